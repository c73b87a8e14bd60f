#include "queueing/resource.hpp"

#include <algorithm>
#include <utility>

namespace saltus::queueing {
namespace {

using State = Claim::State;

// Under the random discipline: the rank of those not yet drawn.
constexpr double undrawn = unlimited;

bool is_plain(const Rules& rules) {
  return rules.shifts.is_constant() && !rules.blocks && rules.preemption == Preemption::none &&
         !rules.interrupts && rules.discipline != Discipline::lifo &&
         rules.discipline != Discipline::random && rules.discipline != Discipline::shared;
}

}  // namespace

Resource::Resource(Allocator& allocator, const Rules& rules, Stream lots,
                   std::optional<Breakdowns> breakdowns)
    : allocator_(allocator),
      // A wait is a difference of times, and may miss an equal target by a rounding error.
      longest_within_target_(rules.target.value_or(0) * (1 + 1e-9)),
      has_target_(rules.target.has_value()),
      is_ranked_(rules.discipline == Discipline::priority ||
                 rules.discipline == Discipline::shortest),
      may_balk_(rules.waiting_room < unlimited && !rules.blocks),
      rules_(rules),
      shift_(rules.shifts),
      lots_(lots) {
  plain_ = is_plain(rules) && !breakdowns;
  if (rules.discipline == Discipline::shared) sharing_ = std::make_unique<Sharing>(allocator);
  if (breakdowns) {
    machines_ = std::make_unique<Machines>(allocator, static_cast<std::size_t>(rules.shifts.most()),
                                           std::move(*breakdowns), [this] {
                                             update_levels();
                                             wake();
                                           });
  }
  shift_timer_.action = &change_shift;
  shift_timer_.resource = this;
  begin_shift();
}

void Resource::request_specially(Claim& claim) {
  if (rules_.blocks) {
    claim.state = State::at_door;
    claim.rank = rules_.discipline == Discipline::priority ? claim.priority : 0;
    door_.add(claim);
    ++at_door_;
    units_wanted_ += claim.units;
  } else {
    rank(claim);
    enter_queue(claim);
  }
  wake();
}

void Resource::rank(Claim& claim) const {
  claim.rank = is_ranked_ ? claim.priority : 0;
  claim.tiebreak = claim.serial;
  if (claim.state == State::evicted && rules_.discipline != Discipline::priority) {
    claim.rank = -unlimited;
  } else if (rules_.discipline == Discipline::lifo) {
    claim.tiebreak = ~claim.serial;
  } else if (rules_.discipline == Discipline::random) {
    claim.rank = undrawn;
    claim.tiebreak = 0;
  }
}

void Resource::release_specially(Claim& claim) {
  claim.state == State::held ? give_back(claim) : leave_queue(claim);
  if (!plain_ || free() > 0) wake();
}

WaitingLine& Resource::line_of(const Claim& claim) {
  return claim.state == State::at_door ? door_ : line_;
}

void Resource::leave_queue(Claim& claim) {
  if (!claim.suspended) {
    line_of(claim).remove(claim);
    units_wanted_ -= claim.units;
  }
  if (claim.state == State::at_door) {
    --at_door_;
  } else {
    statistics_.queue.add(allocator_.now(), -1);
  }
}

void Resource::suspend(Claim& claim) {
  if (claim.state == State::held || std::exchange(claim.suspended, true)) return;
  line_of(claim).remove(claim);
  units_wanted_ -= claim.units;
  wake();
}

void Resource::resume(Claim& claim) {
  if (!std::exchange(claim.suspended, false)) return;
  line_of(claim).add(claim);
  units_wanted_ += claim.units;
  wake();
}

void Resource::requeue(Claim& claim) {
  give_back(claim);
  allocator_.renumber(claim);
  rank(claim);
  enter_queue(claim);
  wake();
}

void Resource::set_blocked(Claim& claim, bool blocked) {
  if (claim.state != State::held || claim.blocked == blocked) return;
  plain_ = false;
  claim.blocked = blocked;
  blocked_ += blocked ? claim.units : -claim.units;
  if (machines_) machines_->note_blocking(claim);
  if (evicts()) {
    blocked ? evictable_.remove(claim) : evictable_.add(claim);
    wake();
  }
  update_levels();
}

void Resource::wake() { allocator_.mark(*this, evicts()); }

void Resource::allot_jointly() {
  measure_busy();
  if (held_ < capacity_) allot();
}

void Resource::allot() {
  if (rules_.interrupts && free() < 0) {
    pick_victims(-free(), nullptr);
    evict_victims(false);
  }
  do {
    admit_from_door();
    draw_lots();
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

void Resource::admit(Claim& claim) {
  leave_queue(claim);
  // Time at the door is the blocking of the server before, and no part of the wait.
  if (claim.since >= 0 || allocator_.now() > 0) claim.since = allocator_.now();
  rank(claim);
  enter_queue(claim);
  bool all_in = true;
  claim.for_each_joint([&](const Claim& joint) { all_in &= joint.state != State::at_door; });
  if (all_in) allocator_.client().admitted(claim);
}

Claim* Resource::head() const {
  Claim* const inside = line_.first();
  Claim* const outside = door_.first();
  if (inside == nullptr || outside == nullptr) return inside != nullptr ? inside : outside;
  const bool comparable =
      rules_.discipline == Discipline::priority || rules_.discipline == Discipline::fifo;
  return comparable && goes_before(*outside, *inside) ? outside : inside;
}

// The one drawn stays at the head until it is served, like any other head.
void Resource::draw_lots() {
  if (rules_.discipline != Discipline::random || line_.empty()) return;
  if (line_.first()->rank != undrawn || free() <= 0) return;
  Claim& drawn =
      line_.any(static_cast<std::size_t>(lots_.uniform() * static_cast<double>(line_.size())));
  line_.remove(drawn);
  drawn.rank = 0;
  line_.add(drawn);
}

bool Resource::try_to_start(Claim& claim) {
  // Joint claims start together, but each that is evicted is restored by itself.
  const bool evicted = claim.state == State::evicted;
  const auto each = [&](auto visit) { evicted ? visit(claim) : claim.for_each_joint(visit); };
  bool possible = true;
  each([&](Claim& joint) {
    Resource& resource = of(joint);
    resource.victims_.clear();
    const double lacking = joint.units - resource.free();
    possible = possible && resource.head() == &joint &&
               (lacking <= 0 || (resource.rules_.preemption != Preemption::none &&
                                 resource.pick_victims(lacking, &joint)));
  });
  if (!possible) return false;
  each([](Claim& joint) { of(joint).start(joint); });
  each([this](Claim& joint) {
    Resource& resource = of(joint);
    if (&resource != this) resource.wake();
  });
  evicted ? allocator_.client().resumed(claim) : allocator_.client().granted(claim);
  return true;
}

void Resource::start(Claim& claim) {
  if (claim.state == State::at_door) admit(claim);
  leave_queue(claim);
  claim.state = State::held;
  evict_victims(rules_.preemption == Preemption::restart);
  held_ += claim.units;
  record_start(claim, allocator_.now());
  if (evicts()) list_as_evictable(claim);
  if (machines_ && !sharing_) machines_->assign(claim);
  update_levels();
}

void Resource::give_back(Claim& claim) {
  held_ -= claim.units;
  if (std::exchange(claim.blocked, false)) {
    blocked_ -= claim.units;
    if (machines_) machines_->note_blocking(claim);
  } else if (evicts()) {
    evictable_.remove(claim);
  }
  if (machines_) machines_->unassign(claim);
  update_levels();
}

void Resource::update_levels() {
  const double down = machines_ ? machines_->down_on_duty() : 0;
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
  statistics_.overtime.set(now, std::max(0.0, busy - on_duty()));
  statistics_.down.set(now, std::min(down, std::max(0.0, on_duty() - busy)));
  statistics_.blocked.set(now, std::min({blocked, busy, on_duty()}));
}

void Resource::note_newcomer(Claim& claim) {
  if (newcomers_time_ != allocator_.now()) newcomers_.clear();
  newcomers_time_ = allocator_.now();
  newcomers_.emplace_back(claim);
  if (queue_length() > room() && !std::exchange(crowded_, true)) allocator_.mark_crowded(*this);
}

// The last to come goes first. Null when the queue fits its room, or all in it came earlier.
Claim* Resource::next_to_balk() {
  while (queue_length() > room() && !newcomers_.empty()) {
    Claim* const claim = newcomers_.back().if_waiting();
    newcomers_.pop_back();
    if (claim == nullptr) continue;
    ++statistics_.balked;
    return claim;
  }
  crowded_ = false;
  return nullptr;
}

}  // namespace saltus::queueing
