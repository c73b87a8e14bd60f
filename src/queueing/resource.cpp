#include "queueing/resource.hpp"

#include <algorithm>
#include <utility>

namespace saltus::queueing {
namespace {

using State = Request::State;

// Under the random discipline: the rank of those not yet drawn.
constexpr double undrawn = unlimited;

bool is_plain(const Rules& rules) {
  return rules.shifts.is_constant() && !rules.blocks && rules.preemption == Preemption::none &&
         !rules.interrupts && rules.discipline != Discipline::lifo &&
         rules.discipline != Discipline::random && rules.discipline != Discipline::shared;
}

// For a level that is 0 most of the time.
void set_rare_level(TimeAverage& average, double now, double level) {
  if (level != 0 || average.level() != 0) average.set(now, level);
}

}  // namespace

Resource::Resource(Allocator& allocator, const Rules& rules, Stream stream,
                   std::optional<Breakdowns> breakdowns)
    : allocator_(allocator),
      longest_within_target_(rules.target.value_or(0) * (1 + 1e-9)),
      has_target_(rules.target.has_value()),
      is_ranked_(rules.discipline == Discipline::priority ||
                 rules.discipline == Discipline::shortest),
      may_balk_(rules.waiting_room < unlimited && !rules.blocks),
      rules_(rules),
      shift_(rules.shifts),
      stream_(stream) {
  plain_ = is_plain(rules) && !breakdowns;
  if (rules.discipline == Discipline::shared) sharing_ = std::make_unique<Sharing>(allocator);
  if (breakdowns) {
    machines_ = std::make_unique<Machines>(allocator, static_cast<std::size_t>(rules.shifts.max()),
                                           std::move(*breakdowns), [this] {
                                             update_levels();
                                             wake();
                                             allocator_.client().servers_changed(*this);
                                           });
  }
  shift_timer_.action = &change_shift;
  shift_timer_.resource = this;
  begin_shift();
}

void Resource::enqueue_specially(Request& request) {
  if (rules_.blocks) {
    request.state = State::at_door;
    request.rank = rules_.discipline == Discipline::priority ? request.priority : 0;
    door_.add(request);
    ++at_door_;
    units_wanted_ += request.units;
  } else {
    rank(request);
    enter_queue(request);
  }
  wake();
}

void Resource::rank(Request& request) const {
  request.rank = is_ranked_ ? request.priority : 0;
  request.tiebreak = request.serial;
  if (request.state == State::preempted && rules_.discipline != Discipline::priority) {
    request.rank = -unlimited;
  } else if (rules_.discipline == Discipline::lifo) {
    request.tiebreak = ~request.serial;
  } else if (rules_.discipline == Discipline::random) {
    request.rank = undrawn;
    request.tiebreak = 0;
  }
}

void Resource::release_specially(Request& request) {
  request.state == State::held ? give_back(request) : leave_queue(request);
  if (!plain_ || free() > 0) wake();
}

WaitingLine& Resource::line_of(const Request& request) {
  return request.state == State::at_door ? door_ : line_;
}

void Resource::leave_queue(Request& request) {
  if (!request.suspended) {
    line_of(request).remove(request);
    units_wanted_ -= request.units;
  }
  if (request.state == State::at_door) {
    --at_door_;
  } else {
    statistics_.queue.add(allocator_.now(), -1);
  }
}

void Resource::suspend(Request& request) {
  if (request.state == State::held || std::exchange(request.suspended, true)) return;
  line_of(request).remove(request);
  units_wanted_ -= request.units;
  wake();
}

void Resource::resume(Request& request) {
  if (!std::exchange(request.suspended, false)) return;
  line_of(request).add(request);
  units_wanted_ += request.units;
  wake();
}

void Resource::requeue(Request& request) {
  give_back(request);
  allocator_.renumber(request);
  rank(request);
  enter_queue(request);
  wake();
}

void Resource::set_blocked(Request& request, bool blocked) {
  if (request.state != State::held || request.blocked == blocked) return;
  plain_ = false;
  request.blocked = blocked;
  blocked_ += blocked ? request.units : -request.units;
  if (machines_) machines_->note_blocking(request);
  if (preempts()) {
    blocked ? preemptible_.remove(request) : preemptible_.add(request);
    wake();
  }
  update_levels();
}

void Resource::wake() { allocator_.mark(*this, preempts()); }

void Resource::allot_jointly() {
  measure_busy();
  if (held_ < capacity_) allot();
}

void Resource::allot() {
  if (rules_.interrupts && free() < 0) {
    pick_victims(-free(), nullptr);
    preempt_victims(false);
  }
  do {
    admit_from_door();
    draw_next_at_random();
  } while (head() != nullptr && try_to_start(*head()));
}

// Under processor sharing the room's places are among those being served, if anyone is.
double Resource::room() const {
  if (!sharing_) return rules_.waiting_room;
  return on_duty() > 0 ? 0 : std::max(0.0, rules_.waiting_room - held_);
}

double Resource::capacity_with(double servers) const {
  return sharing_ && servers > 0 ? servers + rules_.waiting_room : servers;
}

void Resource::admit_from_door() {
  while (!door_.empty() && queue_length() < room()) admit(*door_.first());
}

void Resource::admit(Request& request) {
  leave_queue(request);
  // Time at the door is the blocking of the server before, and no part of the wait.
  if (request.since >= 0 || allocator_.now() > 0) request.since = allocator_.now();
  rank(request);
  enter_queue(request);
  bool all_in = true;
  request.for_each_joint([&](const Request& joint) { all_in &= joint.state != State::at_door; });
  if (all_in) allocator_.client().admitted(request);
}

Request* Resource::head() const {
  Request* const inside = line_.first();
  Request* const outside = door_.first();
  if (inside == nullptr || outside == nullptr) return inside != nullptr ? inside : outside;
  const bool comparable =
      rules_.discipline == Discipline::priority || rules_.discipline == Discipline::fifo;
  return comparable && goes_before(*outside, *inside) ? outside : inside;
}

// The one drawn stays at the head until it is served, like any other head.
void Resource::draw_next_at_random() {
  if (rules_.discipline != Discipline::random || line_.empty()) return;
  if (line_.first()->rank != undrawn || free() <= 0) return;
  Request& drawn =
      line_.any(static_cast<std::size_t>(stream_.uniform() * static_cast<double>(line_.size())));
  line_.remove(drawn);
  drawn.rank = 0;
  line_.add(drawn);
}

bool Resource::try_to_start(Request& request) {
  // Joint requests start together, but each that is preempted is restored by itself.
  const bool preempted = request.state == State::preempted;
  const auto each = [&](auto visit) { preempted ? visit(request) : request.for_each_joint(visit); };
  bool possible = true;
  each([&](Request& joint) {
    Resource& resource = of(joint);
    resource.victims_.clear();
    const double lacking = joint.units - resource.free();
    possible = possible && resource.head() == &joint &&
               (lacking <= 0 || (resource.rules_.preemption != Preemption::none &&
                                 resource.pick_victims(lacking, &joint)));
  });
  if (!possible) return false;
  each([](Request& joint) { of(joint).start(joint); });
  each([this](Request& joint) {
    Resource& resource = of(joint);
    if (&resource != this) resource.wake();
  });
  preempted ? allocator_.client().resumed(request) : allocator_.client().granted(request);
  return true;
}

void Resource::start(Request& request) {
  if (request.state == State::at_door) admit(request);
  leave_queue(request);
  request.state = State::held;
  preempt_victims(rules_.preemption == Preemption::restart);
  held_ += request.units;
  record_start(request, allocator_.now());
  if (preempts()) list_as_preemptible(request);
  if (machines_ && !sharing_) machines_->assign(request);
  update_levels();
}

void Resource::give_back(Request& request) {
  held_ -= request.units;
  if (std::exchange(request.blocked, false)) {
    blocked_ -= request.units;
    if (machines_) machines_->note_blocking(request);
  } else if (preempts()) {
    preemptible_.remove(request);
  }
  if (machines_) machines_->unassign(request);
  update_levels();
}

void Resource::update_levels() {
  const double down = this->down();
  const double stalled = machines_ ? machines_->down_with_jobs() : 0;
  double busy = held_ - stalled;
  double blocked = blocked_ - (machines_ ? machines_->down_and_blocked() : 0);
  capacity_ = on_duty() - down + stalled;
  if (sharing_) {
    busy = std::min(held_, on_duty() - down);
    const double speed = held_ > 0 ? busy / held_ : 1;
    sharing_->set_speed(speed);
    blocked *= speed;
    capacity_ = capacity_with(on_duty());
    if (machines_) machines_->keep_in_use(static_cast<std::size_t>(busy));
  }
  const double now = allocator_.now();
  statistics_.busy.set(now, busy);
  set_rare_level(statistics_.overtime, now, std::max(0.0, busy - on_duty()));
  set_rare_level(statistics_.down, now, std::min(down, std::max(0.0, on_duty() - busy)));
  set_rare_level(statistics_.blocked, now, std::min({blocked, busy, on_duty()}));
}

void Resource::note_newcomer(Request& request) {
  if (newcomers_time_ != allocator_.now()) newcomers_.clear();
  newcomers_time_ = allocator_.now();
  newcomers_.emplace_back(request);
  note_crowding();
}

void Resource::note_crowding() {
  if (queue_length() > room() && !std::exchange(crowded_, true)) allocator_.mark_crowded(*this);
}

// False when the queue fits its room, or all in it came earlier.
bool Resource::is_still_crowded() {
  crowded_ = queue_length() > room();
  while (crowded_ && !newcomers_.empty() && newcomers_.back().if_waiting() == nullptr)
    newcomers_.pop_back();
  crowded_ = crowded_ && !newcomers_.empty();
  return crowded_;
}

// The last to come goes first.
Request& Resource::take_next_to_balk() {
  Request& request = *newcomers_.back().request;
  newcomers_.pop_back();
  ++statistics_.balked;
  return request;
}

}  // namespace saltus::queueing
