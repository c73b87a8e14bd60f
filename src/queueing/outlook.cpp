#include <algorithm>
#include <utility>

#include "queueing/rehearsal.hpp"
#include "queueing/resource.hpp"
#include "queueing/roster.hpp"

namespace saltus::queueing {
namespace {

// Timetables that have not overlapped in so many changes are taken never to.
constexpr int max_changes_ahead = 100'000;

struct Need {
  ShiftCursor shift;
  double units;
};

// One in a line may find a server at any member.
bool may_have_servers(const Request& request) {
  const Line* const line = line_of(request);
  return line != nullptr ? line->roster().free().first_from(0) != PositionSet::none
                         : request.units <= Resource::of(request).free();
}

bool may_start(Request* request) {
  if (request == nullptr) return false;
  if (request->state == Request::State::preempted) return may_have_servers(*request);
  bool all = true;
  request->for_each_joint([&](const Request& joint) { all = all && may_have_servers(joint); });
  return all;
}

}  // namespace

Resource::Levels Resource::levels_once_allotted() const {
  if (allocator_.shows_present_levels) return {queue_length(), busy(), at_door_};
  if (lines().empty()) {
    if (free() <= 0 || head() == nullptr) return {queue_length(), busy(), at_door_};
    const auto eligible = static_cast<double>(line_.size() + door_.size());
    const double starting = std::min(free(), eligible);
    if (units_wanted_ == eligible && !has_joint_requests_) return levels_after(starting, starting);
    if (!may_start(head())) return levels_after(0, 0);
  } else if (!may_start(head()) &&
             std::ranges::none_of(lines(), [](Line* line) { return may_start(line->head()); })) {
    return {queue_length(), busy(), at_door_};
  }
  Rehearsal rehearsal;
  rehearsal.include(*this);
  rehearsal.allot();
  return levels_after(rehearsal.starting_from(*this), rehearsal.units_taken_at(*this));
}

Resource::Levels Resource::levels_once_allotted(std::span<Resource* const> resources) {
  Rehearsal rehearsal;
  for (const Resource* resource : resources) {
    if (resource->free() > 0 && may_start(resource->head()) &&
        !resource->allocator_.shows_present_levels)
      rehearsal.include(of(*resource->head()));
  }
  rehearsal.allot();
  Levels sums{};
  for (const Resource* resource : resources) {
    const Levels own = resource->levels_after(rehearsal.starting_from(*resource),
                                              rehearsal.units_taken_at(*resource));
    sums = {sums.queue + own.queue, sums.busy + own.busy, sums.at_door + own.at_door};
  }
  return sums;
}

Resource::Levels Resource::levels_after(double starting, double units) const {
  const double left = backlog() - starting;
  // A room that has shrunk keeps those who are in it.
  const double places =
      waiting_room_ < rules_.waiting_room ? std::max(room(), queue_length() - starting) : room();
  const double queue = rules_.blocks ? std::min(left, places) : left;
  return {queue, sharing_ ? std::min(busy() + units, on_duty()) : busy() + units, left - queue};
}

std::vector<Request*> Resource::requests_in_order() const { return in_order(line_, door_); }

std::vector<Request*> Resource::in_order(const WaitingLine& inside, const WaitingLine& door) const {
  std::vector<Request*> requests = inside.in_order();
  const std::vector<Request*> outside = door.in_order();
  const auto middle = requests.insert(requests.end(), outside.begin(), outside.end());
  if (rules_.discipline == Discipline::priority || rules_.discipline == Discipline::fifo) {
    std::ranges::inplace_merge(
        requests, middle, [](const Request* a, const Request* b) { return goes_before(*a, *b); });
  }
  return requests;
}

double Resource::max_capacity_ahead() const { return capacity_with(shift_.max_ahead()); }

double Resource::max_capacity_for(const Request& request) {
  if (line_of(request) == nullptr) return of(request).max_capacity_ahead();
  double most = 0;
  for (const Resource* member : line_of(request)->roster().members())
    most = std::max(most, member->max_capacity_ahead());
  return most;
}

double Resource::units_kept_from(const Request& waiting,
                                 const std::vector<const Request*>& holders) const {
  // One who is sent back to the queue by the end of a shift may come to stand behind `waiting`.
  const bool unseats = rules_.interrupts && rules_.discipline == Discipline::priority &&
                       shift_.next_change() < unlimited;
  double all = 0;
  double safe = 0;
  for (const Request* held : holders) {
    if (could_preempt(waiting, *held)) continue;
    all += held->units;
    const bool behind =
        std::pair(waiting.priority, waiting.serial) < std::pair(held->priority, held->serial);
    if (!unseats || !behind || held->blocked || held->holder == waiting.holder) safe += held->units;
  }
  return std::max(safe, std::min(all, rules_.shifts.min()));
}

bool Resource::can_ever_serve(Request& request) { return ever_on_duty_together(request, false); }

// With `beside_holders`, the request must head the queue, and the present holders are taken to keep
// their units unless preempted. It sets the `units` that must be on duty.
bool Resource::could_ever_fit(const Request& request, bool beside_holders, double& units) const {
  units = request.units;
  if (beside_holders) {
    if (head() == nullptr || head()->serial != request.serial) return false;
    const std::vector<Request*> holders = preemptible_.in_order();
    units += held_ + units_kept_from(request, {holders.begin(), holders.end()});
    for (const Request* held : holders) units -= held->units;
  }
  return units <= max_capacity_ahead();
}

bool Resource::ever_on_duty_together(Request& request, bool beside_holders) {
  std::vector<Need> needs;
  bool are_all_met = true;
  request.for_each_joint([&](const Request& joint) {
    if (request.state == Request::State::preempted && &joint != &request) return;
    const Line* const line = line_of(joint);
    Resource* const own = &of(joint);
    const auto members = line != nullptr ? line->roster().members() : std::span(&own, 1);
    double units = 0;
    const auto found = std::ranges::find_if(members, [&](const Resource* member) {
      return member->could_ever_fit(joint, beside_holders, units);
    });
    are_all_met &= found != members.end();
    // Of several members, any may be the one that is on duty with the other resources.
    if (found != members.end() && members.size() == 1) needs.push_back({(*found)->shift_, units});
  });
  if (!are_all_met) return false;
  if (needs.size() <= 1) return true;
  const auto next_change = [](const Need& need) { return need.shift.next_change(); };
  for (int changes = 0; changes < max_changes_ahead; ++changes) {
    if (std::ranges::all_of(needs, [](const Need& n) { return n.units <= n.shift.servers(); })) {
      return true;
    }
    const double time = next_change(std::ranges::min(needs, {}, next_change));
    if (time == unlimited) break;
    for (Need& need : needs) {
      if (next_change(need) == time) need.shift.advance();
    }
  }
  return false;
}

bool Resource::will_progress_by_itself() const {
  if (machines_ && machines_->down_with_jobs() > 0) return true;
  if (sharing_ && sharing_->is_stalled() && shift_.max_ahead() > 0) return true;
  const auto will_draw_a_jockey = [&](const Extras::Seat& seat) {
    return seat.roster->will_jockey_to(*this);
  };
  if (extras_ && std::ranges::any_of(extras_->seats, will_draw_a_jockey)) return true;
  Request* const request = head();
  return request != nullptr && ever_on_duty_together(*request, true);
}

}  // namespace saltus::queueing
