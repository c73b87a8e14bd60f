#include "saltus/process/resource.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "process/broker.hpp"
#include "process/levels.hpp"

namespace saltus {
namespace {

using detail::asks_for_bulk;
using detail::NeedAccess;

// Each server that is set up is kept by itself.
constexpr double max_servers_with_setups = 1'000'000;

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

void check_servers_with_setups(double servers) {
  if (servers <= max_servers_with_setups) return;
  throw std::invalid_argument(fmt::format(
      "each server is set up by itself, so there can be at most {}", max_servers_with_setups));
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
  rules.bumps = options.when_full == Resource::WhenFull::bump;
  if (rules.bumps && options.discipline != priority)
    throw std::invalid_argument("bump needs the priority discipline");
  rules.has_setups = options.setup != nullptr;
  if (rules.has_setups) check_servers_with_setups(rules.shifts.max());
  if (options.initial_kind && !rules.has_setups)
    throw std::invalid_argument("initial_kind needs a setup");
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
    const int units = NeedAccess::units(need, request.units);
    if (units < 1) throw std::invalid_argument(fmt::format("units is {}, below 1", units));
  }
}

std::span<queueing::Resource* const> members_of(const detail::SetState* set) {
  return set != nullptr ? set->roster.members() : std::span<queueing::Resource* const>();
}

// Whether they could come to the same resource.
bool overlap(const Need& one, const Need& other) {
  const detail::SetState* const set = NeedAccess::set(one);
  const queueing::Resource* const first = &NeedAccess::resource(other).servers;
  if (set == nullptr) {
    return NeedAccess::set(other) != nullptr ? overlap(other, one)
                                             : &NeedAccess::resource(one).servers == first;
  }
  const auto is_in_set = [&](const queueing::Resource* each) {
    return set->positions.contains(each);
  };
  return is_in_set(first) || std::ranges::any_of(members_of(NeedAccess::set(other)), is_in_set);
}

// Queues that disagreed on who is first could each wait for the other's head for ever.
[[gnu::noinline]] void check_joint(std::span<const Need> needs) {
  const queueing::Discipline first = NeedAccess::resource(needs.front()).rules.discipline;
  for (std::size_t i = 0; i < needs.size(); ++i) {
    const detail::SetState* const set = NeedAccess::set(needs[i]);
    if (NeedAccess::resource(needs[i]).rules.discipline != first ||
        first == queueing::Discipline::lifo || (set != nullptr && set->mixes_disciplines)) {
      throw std::invalid_argument("resources acquired together must be all priority or all fifo");
    }
    if (set != nullptr && set->line == ResourceSet::Line::jockey)
      throw std::invalid_argument("one who jockeys waits for one resource: not in acquire_all");
    for (const Need& earlier : needs.first(i)) {
      if (!overlap(earlier, needs[i])) continue;
      throw std::invalid_argument("a resource is listed twice: ask for more units of it");
    }
  }
}

void check_bulk(const Request::Together& together, const detail::SetState* set) {
  if (together.min < 1 || together.max < together.min) {
    throw std::invalid_argument(
        fmt::format("together has a min of {} and a max of {}: it needs 1 <= min <= max",
                    together.min, together.max));
  }
  if (!(together.length >= 0 && std::isfinite(together.length))) {
    throw std::invalid_argument(
        fmt::format("the length of the job is {}: it must be finite, and 0 or more",
                    static_cast<double>(together.length)));
  }
  if (set != nullptr && set->line == ResourceSet::Line::jockey)
    throw std::invalid_argument("one who jockeys waits alone: not together");
}

void check_promotions(std::span<const Request::Promotion> promotions, const Need& first) {
  if (NeedAccess::resource(first).rules.discipline != queueing::Discipline::priority)
    throw std::invalid_argument("promotions need the priority discipline");
  double last = 0;
  for (const Request::Promotion& promotion : promotions) {
    if (!(promotion.after > last && std::isfinite(promotion.after))) {
      throw std::invalid_argument(
          fmt::format("promotions must come after finite times above 0, in order: {} does not",
                      static_cast<double>(promotion.after)));
    }
    if (!std::isfinite(promotion.priority))
      throw std::invalid_argument("the priority of a promotion is not finite");
    last = promotion.after;
  }
}

[[gnu::noinline]] void check_terms(const Request& request, std::span<const Need> needs) {
  if (!request.promotions.empty()) check_promotions(request.promotions, needs.front());
  if (asks_for_bulk(request)) return check_bulk(request.together, NeedAccess::set(needs.front()));
  if (request.kind && std::ranges::none_of(needs, &NeedAccess::with_setups))
    throw std::invalid_argument("a kind needs a resource with a setup, or together");
}

}  // namespace

namespace detail {

ResourceState::ResourceState(Scheduler& owner, Broker& keeper, queueing::Allocator& allocator,
                             queueing::Rules given)
    : scheduler(owner),
      broker(keeper),
      rules(std::move(given)),
      servers(allocator, rules, Stream(0, 0, "unused")) {
  reset_statistics();
}

void ResourceState::reset_statistics() {
  servers.statistics().restart(scheduler.now());
  withdrawn = 0;
}

void AcquireBase::enlist_in_full() {
  const Request& terms = request();
  const std::span<const Need> asked = needs();
  check_request(terms, asked);
  task().require(&NeedAccess::resource(asked.front()).scheduler);
  bool has_terms = terms.kind || asks_for_bulk(terms) || !terms.promotions.empty() ||
                   NeedAccess::set(asked.front()) != nullptr;
  if (asked.size() > 1) [[unlikely]] {
    check_joint(asked);
    for (const Need& need : asked.subspan(1)) {
      task().require(&NeedAccess::resource(need).scheduler);
      has_terms |= NeedAccess::set(need) != nullptr;
    }
  }
  Broker& broker = Runtime::of(task().scheduler).broker();
  if (!has_terms) [[likely]] {
    return broker.ask(await(broker.open(*this)), asked, terms);
  }
  check_terms(terms, asked);
  broker.ask_on_terms(await(broker.open(*this)), asked, terms);
}

[[gnu::flatten]] void AcquireBase::enlist_ordinary() {
  task().require(&ordinary_.resource->scheduler);
  Broker& broker = ordinary_.resource->broker;
  broker.ask_ordinarily(await(broker.open(*this)), ordinary_);
}

}  // namespace detail

Resource::Resource(Simulation& simulation, int servers)
    : Resource(simulation, Options{.servers = servers}) {}

Resource::Resource(Simulation& simulation, const Options& options)
    : scheduler_(&detail::Scheduler::of(simulation)),
      state_(&detail::Runtime::of(simulation).broker().add_resource(rules_of(options))) {
  state_->setup = options.setup;
  state_->initial_kind = options.initial_kind;
}

void Resource::set_servers(int servers) {
  const double count = checked_count(servers, "servers");
  if (state_->setup) check_servers_with_setups(count);
  if (detail::Runtime::of(scheduler_.get()).is_over()) return;
  // So one who chooses a line does not take a closed resource to be closed for ever.
  queueing::Shifts& shifts = state_->rules.shifts;
  if (shifts.is_constant() && shifts.period == queueing::unlimited) shifts.are_set_in_run = true;
  state_->servers.set_servers(count);
}

void Resource::set_waiting_room(int places) {
  const double count = checked_count(places, "waiting_room");
  if (!detail::Runtime::of(scheduler_.get()).is_over()) state_->servers.set_waiting_room(count);
}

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
          .preempted = measured.preempted,
          .moved = measured.moved,
          .setups = measured.setups,
          .setting_up = measured.share_of_duty(measured.setting_up, now)};
}

void Resource::reset_statistics() { state_->reset_statistics(); }

}  // namespace saltus
