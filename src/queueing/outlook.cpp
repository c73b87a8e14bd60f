#include <algorithm>
#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {
namespace {

// Timetables that have not overlapped in so many changes are taken never to.
constexpr int max_changes_ahead = 100'000;

struct Need {
  const Resource* resource;
  ShiftCursor shift;
  double units;
};

}  // namespace

Resource::Levels Resource::levels_once_allotted() const {
  if (free() <= 0 || head() == nullptr) return {queue_length(), busy(), at_door_};
  const auto fits = [](Request& request, double taken) {
    bool all = true;
    request.for_each_joint([&](const Request& joint) {
      all &= joint.state == Request::State::held || taken + joint.units <= of(joint).free();
    });
    return all;
  };
  double starting = 0;
  double units = 0;
  const auto eligible = static_cast<double>(line_.size() + door_.size());
  if (units_wanted_ == eligible && head()->partner == nullptr) {
    starting = units = std::min(free(), eligible);
  } else if (fits(*head(), 0)) {
    for (Request* request : requests_in_order()) {
      if (!fits(*request, units)) break;
      ++starting;
      units += request->units;
    }
  }
  const double left = backlog() - starting;
  const double queue = rules_.blocks ? std::min(left, room()) : left;
  return {queue, sharing_ ? std::min(busy() + units, on_duty()) : busy() + units, left - queue};
}

std::vector<Request*> Resource::requests_in_order() const {
  std::vector<Request*> requests = line_.in_order();
  const std::vector<Request*> outside = door_.in_order();
  const auto middle = requests.insert(requests.end(), outside.begin(), outside.end());
  if (rules_.discipline == Discipline::priority || rules_.discipline == Discipline::fifo) {
    std::ranges::inplace_merge(
        requests, middle, [](const Request* a, const Request* b) { return goes_before(*a, *b); });
  }
  return requests;
}

double Resource::max_capacity_ahead() const { return capacity_with(shift_.max_ahead()); }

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

// With `beside_holders`, the present holders are taken to keep their units unless preempted.
bool Resource::ever_on_duty_together(Request& request, bool beside_holders) {
  std::vector<Need> needs;
  request.for_each_joint([&](const Request& joint) {
    if (request.state == Request::State::preempted && &joint != &request) return;
    const Resource& resource = of(joint);
    double units = joint.units;
    if (beside_holders) {
      const std::vector<Request*> holders = resource.preemptible_.in_order();
      units += resource.held_ + resource.units_kept_from(joint, {holders.begin(), holders.end()});
      for (const Request* held : holders) units -= held->units;
    }
    needs.push_back({&resource, resource.shift_, units});
  });
  const auto is_ever_met = [](const Need& n) {
    return n.units <= n.resource->max_capacity_ahead();
  };
  if (!std::ranges::all_of(needs, is_ever_met)) return false;
  if (needs.size() == 1) return true;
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
  Request* const request = head();
  if (request == nullptr) return false;
  bool first_everywhere = true;
  if (request->state != Request::State::preempted) {
    request->for_each_joint(
        [&](Request& joint) { first_everywhere &= of(joint).head() == &joint; });
  }
  return first_everywhere && ever_on_duty_together(*request, true);
}

}  // namespace saltus::queueing
