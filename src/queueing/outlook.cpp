#include <algorithm>
#include <deque>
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

const Resource& resource_of(const Request& request) {
  return static_cast<const Resource&>(*request.station);
}

// Joint requests start together, but each that is preempted is restored by itself.
template <class Test>
bool all_needed(Request& request, Test test) {
  if (request.state == Request::State::preempted) return test(request);
  bool all = true;
  request.for_each_joint([&](const Request& joint) { all = all && test(joint); });
  return all;
}

bool has_servers(const Request& request) { return request.units <= resource_of(request).free(); }

// An allotment of free servers on paper, at one resource and those that its joint requests draw in.
class Rehearsal {
 public:
  struct Line {
    const Resource* resource;
    std::vector<Request*> requests;
    std::size_t started = 0;
    double units = 0;
  };

  const Line& allot(const Resource& resource) {
    const Line& own = line_at(resource);
    for (std::size_t i = 0; i < lines_.size();) i = start_head(lines_[i]) ? 0 : i + 1;
    return own;
  }

 private:
  Line& line_at(const Resource& resource) {
    const auto found = std::ranges::find(lines_, &resource, &Line::resource);
    if (found != lines_.end()) return *found;
    lines_.push_back({&resource, resource.requests_in_order()});
    return lines_.back();
  }

  bool start_head(const Line& line) {
    if (line.started == line.requests.size()) return false;
    Request& head = *line.requests[line.started];
    const auto can_start = [this](const Request& joint) {
      const Line& at = line_at(resource_of(joint));
      return at.started < at.requests.size() && at.requests[at.started] == &joint &&
             at.units + joint.units <= at.resource->free();
    };
    const auto start = [this](const Request& joint) {
      Line& at = line_at(resource_of(joint));
      ++at.started;
      at.units += joint.units;
      return true;
    };
    return all_needed(head, can_start) && all_needed(head, start);
  }

  std::deque<Line> lines_;
};

}  // namespace

Resource::Levels Resource::levels_once_allotted() const {
  if (free() <= 0 || head() == nullptr) return {queue_length(), busy(), at_door_};
  double starting = 0;
  double units = 0;
  const auto eligible = static_cast<double>(line_.size() + door_.size());
  if (units_wanted_ == eligible && !has_joint_requests_) {
    starting = units = std::min(free(), eligible);
  } else if (all_needed(*head(), has_servers)) {
    Rehearsal rehearsal;
    const Rehearsal::Line& line = rehearsal.allot(*this);
    starting = static_cast<double>(line.started);
    units = line.units;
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
