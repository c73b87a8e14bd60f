#include "saltus/process/resource.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "process/broker.hpp"
#include "process/levels.hpp"

namespace saltus {
namespace {

using detail::ResourceState;

double checked_count(int count, const char* what) {
  if (count < 0) throw std::invalid_argument(fmt::format("{} is {}, below 0", what, count));
  return count == Resource::unlimited ? queueing::unlimited : count;
}

queueing::Shifts shifts_of(const Resource::Options& options) {
  if (options.shifts.empty()) {
    if (options.repeat) throw std::invalid_argument("repeat needs shifts to repeat");
    return {{{0, checked_count(options.servers.value_or(1), "servers")}}};
  }
  if (options.servers) throw std::invalid_argument("give servers or shifts, not both");
  queueing::Shifts shifts{{}, options.repeat.value_or(queueing::unlimited)};
  for (const Resource::Shift& shift : options.shifts) {
    if (shifts.changes.empty() ? shift.time != 0 : !(shift.time > shifts.changes.back().time)) {
      throw std::invalid_argument(fmt::format(
          "shifts must start at time 0 and be in order of time: {} is not", shift.time));
    }
    if (!(shift.time < shifts.period)) {
      throw std::invalid_argument(fmt::format("the shift at time {} is not within the period of {}",
                                              shift.time, shifts.period));
    }
    shifts.changes.push_back({shift.time, checked_count(shift.servers, "a shift's servers")});
  }
  return shifts;
}

queueing::Rules rules_of(const Resource::Options& options) {
  using enum Resource::Discipline;
  queueing::Rules rules{shifts_of(options), checked_count(options.waiting_room, "waiting_room")};
  if (options.discipline == priority) rules.discipline = queueing::Discipline::priority;
  if (options.discipline == lifo) rules.discipline = queueing::Discipline::lifo;
  if (options.preempt != Resource::Preemption::none) {
    if (options.discipline != priority) {
      throw std::invalid_argument("preempt needs the priority discipline");
    }
    rules.preemption = options.preempt == Resource::Preemption::resume
                           ? queueing::Preemption::resume
                           : queueing::Preemption::restart;
  }
  rules.interrupts = options.shift_end == Resource::ShiftEnd::interrupt;
  return rules;
}

void check_request(const Request& request, std::span<const Need> needs) {
  if (needs.empty()) throw std::invalid_argument("acquire_all needs at least one resource");
  if (!std::isfinite(request.priority)) throw std::invalid_argument("the priority is not finite");
  if (!(request.patience >= 0)) {
    throw std::invalid_argument(
        fmt::format("the patience is {}, not 0 or more", static_cast<double>(request.patience)));
  }
  for (const Need& need : needs) {
    const int units = ResourceState::units_of(need, request.units);
    if (units < 1) throw std::invalid_argument(fmt::format("units is {}, below 1", units));
  }
}

// Queues that disagreed on who is first could each wait for the other's head for ever.
void check_joint(std::span<const Need> needs) {
  const queueing::Discipline first = ResourceState::of(needs.front()).rules.discipline;
  for (std::size_t i = 1; i < needs.size(); ++i) {
    const ResourceState& resource = ResourceState::of(needs[i]);
    if (resource.rules.discipline != first || first == queueing::Discipline::lifo) {
      throw std::invalid_argument("resources acquired together must be all priority or all fifo");
    }
    for (const Need& earlier : needs.first(i)) {
      if (&ResourceState::of(earlier) != &resource) continue;
      throw std::invalid_argument("a resource is listed twice: ask for more units of it");
    }
  }
}

}  // namespace

namespace detail {

ResourceState::ResourceState(Scheduler& owner, queueing::Allocator& allocator,
                             queueing::Rules given)
    : scheduler(owner), rules(std::move(given)), servers(allocator, rules, Stream(0, 0, "unused")) {
  reset_statistics();
}

void ResourceState::reset_statistics() {
  servers.statistics().restart(scheduler.now());
  withdrawn = 0;
}

void AcquireBase::enlist() {
  const std::span<const Need> asked = needs();
  check_request(request_, asked);
  check_joint(asked);
  for (const Need& need : asked) task().require(&ResourceState::of(need).scheduler);
  Runtime::of(task().scheduler).broker().ask(open_grant(), asked, request_);
}

void AcquireBase::count_withdrawal() {
  for (const Need& need : needs()) ++ResourceState::of(need).withdrawn;
}

}  // namespace detail

Need::Need(Resource& resource) : resource_(resource.state_) {}
Need::Need(Resource& resource, int units) : resource_(resource.state_), units_(units) {}

Resource::Resource(Simulation& simulation, int servers)
    : Resource(simulation, Options{.servers = servers}) {}

Resource::Resource(Simulation& simulation, const Options& options)
    : scheduler_(&detail::Scheduler::of(simulation)),
      state_(&detail::Runtime::of(simulation).broker().add_resource(rules_of(options))) {}

int Resource::on_duty() const {
  const double servers = state_->servers.on_duty();
  return servers == queueing::unlimited ? unlimited : static_cast<int>(servers);
}

std::int64_t Resource::busy() const { return static_cast<std::int64_t>(state_->servers.busy()); }

std::size_t Resource::queue_length() const {
  return static_cast<std::size_t>(state_->servers.queue_length());
}

ResourceStatistics Resource::statistics() const {
  const queueing::ResourceStatistics& measured = state_->servers.statistics();
  const double now = scheduler_->now();
  return {.wait = measured.waits,
          .waited = measured.share_that_waited(),
          .queue = detail::summarize(measured.queue, now),
          .busy = detail::summarize(measured.busy, now),
          .utilization = measured.utilization(now),
          .overtime = measured.overtime.area(now),
          .balked = measured.balked,
          .reneged = measured.reneged,
          .withdrawn = state_->withdrawn,
          .preempted = measured.preempted};
}

void Resource::reset_statistics() { state_->reset_statistics(); }

}  // namespace saltus
