#include "queueing/machines.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace saltus::queueing {
namespace {

double kind_before(const Machine& machine, const Terms& terms) {
  return std::isnan(machine.kind) ? terms.asked.initial_kind : machine.kind;
}

bool needs_setup(const Machine& machine, const Terms& terms) {
  const double before = kind_before(machine, terms);
  return !std::isnan(before) && !is_tie(before, terms.asked.kind);
}

bool has_kind(const Request& request) {
  return request.terms != nullptr && !std::isnan(request.terms->asked.kind);
}

}  // namespace

Machines::Machines(Allocator& allocator, std::size_t count, std::vector<Breakdown> breakdowns,
                   std::function<void()> changed)
    : allocator_(allocator), breakdowns_(std::move(breakdowns)), changed_(std::move(changed)) {
  while (machines_.size() < count) add_machine();
}

void Machines::add_machine() {
  Machine& machine = store_.emplace_back();
  machine.group = this;
  machine.index = static_cast<std::uint32_t>(machines_.size());
  machines_.push_back(&machine);
  free_.resize(machine.index / 64 + 1);
  set_free(machine, true);
  machine.clocks.resize(breakdowns_.size());
  for (std::size_t i = 0; i < breakdowns_.size(); ++i) {
    Machine::Clock& clock = machine.clocks[i];
    clock.action = &fire;
    clock.machine = &machine;
    clock.breakdown = &breakdowns_[i];
    start_life(clock);
  }
}

void Machines::set_on_duty(std::size_t count) {
  while (machines_.size() < count) add_machine();
  for (; on_duty_ < count; ++on_duty_) down_on_duty_ += machines_[on_duty_]->repairing ? 1 : 0;
  for (; on_duty_ > count; --on_duty_) down_on_duty_ -= machines_[on_duty_ - 1]->repairing ? 1 : 0;
  keep_in_use(0);
}

[[gnu::noinline, gnu::flatten]] void Machines::assign(Request& request) {
  if (request.units != 1 || request.terms != nullptr) return assign_each(request);
  give(first_free(), request);
}

void Machines::give(Machine& machine, Request& request) {
  machine.request = &request;
  machine.next = std::exchange(request.machines, &machine);
  take(machine);
}

[[gnu::noinline, gnu::flatten]] void Machines::assign_each(Request& request) {
  const bool is_choosy = has_kind(request);
  for (auto units = static_cast<std::size_t>(request.units); units > 0; --units) {
    Machine& machine = is_choosy ? best_for(*request.terms) : first_free();
    give(machine, request);
    if (!is_choosy || !needs_setup(machine, *request.terms)) continue;
    if (!std::exchange(request.terms->progress.is_setting_up, true))
      request.terms->progress.previous_kind = kind_before(machine, *request.terms);
  }
  if (is_choosy && !is_setting_up(request)) finish_setup(request);
}

[[gnu::noinline, gnu::flatten]] void Machines::unassign(Request& request) {
  bool any_failed = false;
  for (; request.machines != nullptr; request.machines = request.machines->next) {
    request.machines->request = nullptr;
    if (request.machines->repairing != nullptr) --down_with_jobs_;
    any_failed |= set_idle(*request.machines);
  }
  if (any_failed) changed_();
}

bool Machines::is_on_failing_server(const Request& request) {
  for (const Machine* machine = request.machines; machine != nullptr; machine = machine->next) {
    if (machine->due > 0) return true;
  }
  return false;
}

bool Machines::would_need_setup(const Request& request) const {
  if (!has_kind(request)) return false;
  double lacking = request.units;
  for (std::size_t index = first_free().index; index < on_duty_ && lacking > 0; ++index) {
    const Machine& machine = *machines_[index];
    if (!machine.in_use && machine.repairing == nullptr && !needs_setup(machine, *request.terms))
      --lacking;
  }
  return lacking > 0;
}

void Machines::finish_setup(const Request& request) {
  for (Machine* machine = request.machines; machine != nullptr; machine = machine->next)
    machine->kind = request.terms->asked.kind;
}

double Machines::down_under(const Request& request) {
  double down = 0;
  for (const Machine* machine = request.machines; machine != nullptr; machine = machine->next) {
    down += machine->repairing ? 1 : 0;
  }
  return down;
}

void Machines::keep_in_use(std::size_t count) {
  for (; sharing_.size() > count; sharing_.pop_back()) set_idle(*sharing_.back());
  while (sharing_.size() < count) sharing_.push_back(&take(first_free()));
}

void Machines::fire(Timer& timer, void* /*context*/) {
  auto& clock = static_cast<Machine::Clock&>(timer);
  Machine& machine = *clock.machine;
  Machines& group = *machine.group;
  group.allocator_.background_ended();
  if (clock.is_due) return end_repair(machine);
  clock.is_due = true;
  ++machine.due;
  if (machine.repairing == nullptr && next_to_repair(machine) != nullptr)
    group.fail(machine, clock);
  group.changed_();
}

void Machines::end_repair(Machine& machine) {
  machine.group->repair(machine);
  machine.group->changed_();
}

[[gnu::noinline]] Machine::Clock* Machines::next_to_repair(Machine& machine) {
  const auto found = std::ranges::find_if(machine.clocks, [&](const Machine::Clock& clock) {
    return clock.is_due && (machine.request == nullptr || !clock.breakdown->lets_job_finish);
  });
  return found != machine.clocks.end() ? &*found : nullptr;
}

[[gnu::noinline]] void Machines::fail(Machine& machine, Machine::Clock& clock) {
  stop_busy_clocks(machine);
  machine.repairing = &clock;
  if (machine.request != nullptr) {
    ++down_with_jobs_;
    down_and_blocked_ += machine.request->blocked ? 1 : 0;
    if (down_under(*machine.request) == 1) allocator_.pause(*machine.request, false);
  } else if (std::exchange(machine.in_use, false)) {
    std::erase(sharing_, &machine);
  }
  down_on_duty_ += is_on_duty(machine) ? 1 : 0;
  set_free(machine, false);
  begin_repair(machine, clock);
}

void Machines::begin_repair(Machine& machine, Machine::Clock& clock) {
  machine.repairing = &clock;
  const Breakdown& breakdown = *clock.breakdown;
  breakdown.call_crew ? breakdown.call_crew(machine) : schedule(clock, breakdown.repair_time());
}

void Machines::repair(Machine& machine) {
  machine.repairing->is_due = false;
  --machine.due;
  start_life(*machine.repairing);
  if (Machine::Clock* const next = next_to_repair(machine)) return begin_repair(machine, *next);
  machine.repairing = nullptr;
  down_on_duty_ -= is_on_duty(machine) ? 1 : 0;
  set_free(machine, !machine.in_use);
  if (machine.in_use) start_busy_clocks(machine);
  if (machine.request == nullptr) return;
  --down_with_jobs_;
  down_and_blocked_ -= machine.request->blocked ? 1 : 0;
  if (!is_stalled(*machine.request)) allocator_.resume(*machine.request);
}

void Machines::start_life(Machine::Clock& clock) {
  clock.set_left(clock.breakdown->time_to_failure());
  if (!clock.breakdown->counts_busy_time) schedule(clock, clock.left());
}

void Machines::start_busy_clocks(Machine& machine) {
  for (Machine::Clock& clock : machine.clocks) {
    if (clock.is_scheduled() || clock.is_due) continue;
    EventCalendar& calendar = allocator_.calendar();
    if (calendar.keeps_ties()) {
      schedule(clock, clock.left());
      continue;
    }
    calendar.checked_after(clock.left().value);
    calendar.schedule_lazily(clock, clock.left().value, Phase::allot);
    allocator_.background_scheduled();
  }
}

void Machines::stop_busy_clocks(Machine& machine) {
  for (Machine::Clock& clock : machine.clocks) {
    if (!clock.breakdown->counts_busy_time || !clock.is_scheduled()) continue;
    const PreciseTime left = allocator_.calendar().time_left(clock);
    if (left.value <= 0) continue;
    allocator_.calendar().cancel_lazily(clock);
    allocator_.background_ended();
    clock.set_left(left);
  }
}

// The phase lets a job that ends at the very time of a failure end first.
[[gnu::noinline]] void Machines::schedule(Machine::Clock& clock, PreciseTime delay) {
  allocator_.calendar().checked_after(delay.value);
  allocator_.schedule_remainder(clock, delay, clock.is_due ? Phase::normal : Phase::allot);
  allocator_.background_scheduled();
}

Machine& Machines::first_free() const {
  std::size_t word = 0;
  while (free_[word] == 0) ++word;
  return *machines_[word * 64 + std::countr_zero(free_[word])];
}

// One that is set up for the kind comes before one that has had no job, which may suit any.
[[gnu::noinline]] Machine& Machines::best_for(const Terms& terms) const {
  Machine* best = &first_free();
  for (std::size_t index = best->index; index < on_duty_; ++index) {
    Machine& machine = *machines_[index];
    if (machine.in_use || machine.repairing != nullptr || needs_setup(machine, terms)) continue;
    if (!std::isnan(machine.kind)) return machine;
    if (needs_setup(*best, terms)) best = &machine;
  }
  return *best;
}

Machine& Machines::take(Machine& machine) {
  set_free(machine, false);
  machine.in_use = true;
  start_busy_clocks(machine);
  return machine;
}

bool Machines::set_idle(Machine& machine) {
  machine.in_use = false;
  if (machine.repairing != nullptr) return false;
  if (machine.due > 0) {
    fail(machine, *next_to_repair(machine));
    return true;
  }
  set_free(machine, true);
  stop_busy_clocks(machine);
  return false;
}

void Machines::set_free(const Machine& machine, bool free) {
  const std::uint64_t bit = std::uint64_t{1} << machine.index % 64;
  std::uint64_t& word = free_[machine.index / 64];
  word = free ? word | bit : word & ~bit;
}

}  // namespace saltus::queueing
