#include "queueing/machines.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace saltus::queueing {

Machines::Machines(Allocator& allocator, std::size_t count, Breakdowns breakdowns,
                   std::function<void()> changed)
    : allocator_(allocator),
      breakdowns_(std::move(breakdowns)),
      changed_(std::move(changed)),
      machines_(count),
      free_((count + 63) / 64) {
  for (Machine& machine : machines_) {
    machine.action = &fire;
    machine.group = this;
    set_free(machine, true);
    start_life(machine);
  }
}

void Machines::set_on_duty(std::size_t count) {
  for (; on_duty_ < count; ++on_duty_) down_on_duty_ += machines_[on_duty_].down ? 1 : 0;
  for (; on_duty_ > count; --on_duty_) down_on_duty_ -= machines_[on_duty_ - 1].down ? 1 : 0;
  keep_in_use(0);
}

void Machines::assign(Request& request) {
  for (auto units = static_cast<std::size_t>(request.units); units > 0; --units) {
    Machine& machine = take_free();
    machine.request = &request;
    machine.next = std::exchange(request.machines, &machine);
  }
}

void Machines::unassign(Request& request) {
  for (; request.machines != nullptr; request.machines = request.machines->next) {
    request.machines->request = nullptr;
    down_with_jobs_ -= request.machines->down ? 1 : 0;
    set_idle(*request.machines);
  }
}

double Machines::down_under(const Request& request) {
  double down = 0;
  for (const Machine* machine = request.machines; machine != nullptr; machine = machine->next) {
    down += machine->down ? 1 : 0;
  }
  return down;
}

void Machines::keep_in_use(std::size_t count) {
  for (; sharing_.size() > count; sharing_.pop_back()) set_idle(*sharing_.back());
  while (sharing_.size() < count) sharing_.push_back(&take_free());
}

void Machines::fire(Timer& timer, void* /*context*/) {
  auto& machine = static_cast<Machine&>(timer);
  Machines& group = *machine.group;
  group.allocator_.background_fired();
  machine.down ? group.repair(machine) : group.fail(machine);
  group.changed_();
}

void Machines::fail(Machine& machine) {
  machine.down = true;
  if (machine.request != nullptr) {
    ++down_with_jobs_;
    down_and_blocked_ += machine.request->blocked ? 1 : 0;
    if (down_under(*machine.request) == 1) allocator_.client().paused(*machine.request, false);
  } else if (std::exchange(machine.in_use, false)) {
    std::erase(sharing_, &machine);
  }
  down_on_duty_ += index_of(machine) < on_duty_ ? 1 : 0;
  set_free(machine, false);
  schedule(machine, breakdowns_.repair_time());
}

void Machines::repair(Machine& machine) {
  machine.down = false;
  down_on_duty_ -= index_of(machine) < on_duty_ ? 1 : 0;
  set_free(machine, !machine.in_use);
  start_life(machine);
  if (machine.request == nullptr) return;
  --down_with_jobs_;
  down_and_blocked_ -= machine.request->blocked ? 1 : 0;
  if (!is_stalled(*machine.request)) allocator_.client().resumed(*machine.request);
}

void Machines::start_life(Machine& machine) {
  machine.set_left(breakdowns_.time_to_failure());
  if (machine.in_use || !breakdowns_.counts_busy_time) schedule(machine, machine.left());
}

// The phase lets a job that ends at the very time of a failure end first.
void Machines::schedule(Machine& machine, PreciseTime delay) {
  allocator_.calendar().checked_after(delay.value);
  allocator_.schedule_remainder(machine, delay, machine.down ? Phase::normal : Phase::allot);
  allocator_.background_scheduled();
}

Machine& Machines::take_free() {
  const auto word = std::ranges::find_if(free_, [](std::uint64_t bits) { return bits != 0; });
  Machine& machine = machines_[(word - free_.begin()) * 64 + std::countr_zero(*word)];
  set_free(machine, false);
  machine.in_use = true;
  if (!machine.is_scheduled()) schedule(machine, machine.left());
  return machine;
}

void Machines::set_idle(Machine& machine) {
  machine.in_use = false;
  if (machine.down) return;
  set_free(machine, true);
  if (!breakdowns_.counts_busy_time) return;
  const PreciseTime left = allocator_.calendar().time_left(machine);
  if (left.value <= 0) return;
  allocator_.cancel_background(machine);
  machine.set_left(left);
}

void Machines::set_free(const Machine& machine, bool free) {
  const std::uint64_t bit = std::uint64_t{1} << index_of(machine) % 64;
  std::uint64_t& word = free_[index_of(machine) / 64];
  word = free ? word | bit : word & ~bit;
}

}  // namespace saltus::queueing
