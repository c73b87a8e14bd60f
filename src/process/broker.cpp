#include "process/broker.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "queueing/restoration.hpp"

namespace saltus::detail {
namespace {

using queueing::Claim;
using Fate = Grant::Fate;

Grant* grant_of(const Claim& claim) { return static_cast<Grant*>(claim.owner); }

// A process's number, and not its address, which a later process may have.
const void* identity_of(const TaskReference& holder) {
  return std::bit_cast<const void*>(static_cast<std::uintptr_t>(holder.id));
}

}  // namespace

Broker::Broker(Runtime& runtime) : runtime_(runtime), allocator_(*runtime.agenda, *this) {
  action = &settle;
  allocator_.set_alarm(*this);
}

ResourceState& Broker::add_resource(queueing::Rules rules) {
  if (!rules.shifts.is_constant()) runtime_.watch_shifts();
  return resources_.emplace_back(runtime_, allocator_, std::move(rules));
}

ContainerState& Broker::add_container(double initial, double capacity) {
  return containers_.emplace_back(runtime_, allocator_, initial, capacity);
}

void Broker::reset_statistics() {
  for (ResourceState& resource : resources_) resource.reset_statistics();
  for (ContainerState& container : containers_)
    container.stock.statistics().restart(runtime_.now());
}

bool Broker::only_idle_shifts_are_left() const {
  return runtime_.agenda->pending() == allocator_.background_timers() &&
         std::ranges::none_of(resources_, [](const ResourceState& resource) {
           return resource.servers.will_progress_by_itself();
         });
}

Grant& Broker::open(Wait& wait) {
  Grant& grant = *grants_.take();
  grant = {.scheduler = &runtime_, .wait = &wait, .holder = {&wait.task(), wait.task().id}};
  return grant;
}

Claim& Broker::new_claim(Grant* grant, double units) {
  if (grant == nullptr) return allocator_.new_claim(nullptr, nullptr, units);
  Claim& claim = allocator_.new_claim(grant, identity_of(grant->holder), units);
  claim.next_held = std::exchange(grant->claims, &claim);
  return claim;
}

void Broker::ask(Grant& grant, std::span<const Need> needs, const Request& request) {
  grant.interrupts = request.when_preempted == WhenPreempted::interrupt;
  Claim& first = new_claim(&grant, ResourceState::units_of(needs.front(), request.units));
  for (const Need& need : needs.subspan(1)) {
    Claim& claim = new_claim(&grant, ResourceState::units_of(need, request.units));
    claim.tiebreak = claim.serial = first.serial;
    first.join(claim);
    ResourceState::of(need).servers.request(claim, request.priority);
  }
  ResourceState::of(needs.front()).servers.request(first, request.priority);
  const double end = runtime_.now() + request.patience;
  if (end < queueing::unlimited) allocator_.set_patience(first, end);
}

void Broker::drop(Claim& claim) {
  claim.owner = nullptr;
  if (allotting_) {
    claim.station->suspend(claim);
    dropped_.push_back(&claim);
  } else {
    claim.station->release(claim);
  }
}

void Broker::drop_claims(Grant& grant) {
  while (grant.claims != nullptr) drop(*std::exchange(grant.claims, grant.claims->next_held));
}

// Few holders lose two holdings at once, so they are searched for and not listed.
void Broker::review_restoration(const Task* holder) {
  if (holder == nullptr || !holder->is_paused()) return;
  queueing::restore_in_order([&](auto visit) {
    grants_.for_each([&](const Grant& grant) {
      if (grant.evicted == 0 || grant.holder.if_alive() != holder) return;
      for (Claim* claim = grant.claims; claim != nullptr; claim = claim->next_held) visit(*claim);
    });
  });
}

void Broker::withdraw(Grant& grant) {
  grant.fate = Fate::withdrawn;
  drop_claims(grant);
}

void Broker::close(Grant& grant) {
  Task* const holder = grant.holder.if_alive();
  const bool was_evicted = grant.evicted > 0;
  if (holder != nullptr) {
    if (grant.fate == Fate::lost) runtime_.forget_loss(*holder, grant);
    for (; grant.evicted > 0; --grant.evicted) holder->unpause();
  }
  drop_claims(grant);
  if (was_evicted) review_restoration(holder);
  grants_.give_back(&grant);
}

void Broker::set_holder(Grant& grant, Task* task) {
  Task* const before = grant.holder.if_alive();
  if (grant.fate != Fate::held || before == task) return;
  grant.holder = {task, task != nullptr ? task->id : 0};
  for (Claim* claim = grant.claims; claim != nullptr; claim = claim->next_held) {
    claim->holder = identity_of(grant.holder);
  }
  for (std::uint32_t i = 0; i < grant.evicted; ++i) {
    if (before != nullptr) before->unpause();
    if (task != nullptr) task->pause(false);
  }
  if (grant.evicted == 0) return;
  for (Claim* claim = grant.claims; claim != nullptr; claim = claim->next_held) {
    claim->station->resume(*claim);
  }
  for (const Task* holder : {before, task}) {
    Runtime::of(grant.scheduler).broker().review_restoration(holder);
  }
}

void Broker::granted(Claim& claim) {
  Grant* const grant = grant_of(claim);
  if (grant == nullptr) {
    drop(claim);
    return;
  }
  grant->fate = Fate::held;
  grant->wait->complete();
}

void Broker::paused(Claim& claim, bool lose_work) {
  Grant* const grant = grant_of(claim);
  if (grant == nullptr) return;
  ++grant->preemptions;
  Task* const holder = grant->holder.if_alive();
  if (grant->interrupts) {
    grant->fate = Fate::lost;
    drop_claims(*grant);
    if (holder != nullptr) runtime_.post(*holder, {"preempted", grant});
  } else {
    ++grant->evicted;
    if (holder == nullptr) return;
    holder->pause(lose_work);
    if (holder->hindrance.pauses > grant->evicted) review_restoration(holder);
  }
}

void Broker::resumed(Claim& claim) {
  Grant* const grant = grant_of(claim);
  if (grant == nullptr) return;
  --grant->evicted;
  Task* const holder = grant->holder.if_alive();
  if (holder != nullptr) holder->unpause();
  review_restoration(holder);
}

// The process runs at once: what it gives back as it leaves may save the next from reneging.
void Broker::turned_away(Claim& claim, queueing::Refusal why) {
  Grant& grant = *grant_of(claim);
  grant.fate = why == queueing::Refusal::balked ? Fate::balked : Fate::reneged;
  drop_claims(grant);
  Task& task = grant.wait->task();
  grant.wait->complete(true);
  if (failure_) return;
  runtime_.agenda->disarm(task);
  try {
    Task::fire(task, nullptr);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

// One round. Those it wakes are in an earlier phase, so they run before the next.
void Broker::settle(Timer& timer, void* /*context*/) {
  Broker& broker = static_cast<Broker&>(timer);
  broker.allotting_ = true;
  const bool allotted = broker.allocator_.allot();
  broker.allotting_ = false;
  for (Claim* claim : broker.dropped_) claim->station->release(*claim);
  broker.dropped_.clear();
  if (!allotted) broker.allocator_.turn_away();
  if (broker.allocator_.unsettled() && !timer.armed()) {
    broker.runtime_.agenda->arm(timer, broker.runtime_.now(), Phase::allot);
  }
  if (broker.failure_) std::rethrow_exception(std::exchange(broker.failure_, nullptr));
}

}  // namespace saltus::detail
