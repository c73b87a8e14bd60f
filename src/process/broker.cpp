#include "process/broker.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "queueing/restoration.hpp"

namespace saltus::detail {
namespace {

using Fate = Grant::Fate;

Grant* grant_of(const queueing::Request& request) { return static_cast<Grant*>(request.owner); }

// A process's number, and not its address, which a later process may have.
const void* identity_of(const TaskReference& holder) {
  return std::bit_cast<const void*>(static_cast<std::uintptr_t>(holder.id));
}

}  // namespace

Broker::Broker(Runtime& runtime) : runtime_(runtime), allocator_(*runtime.calendar, *this) {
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
  return runtime_.calendar->pending() == allocator_.background_timers() &&
         std::ranges::none_of(resources_, [](const ResourceState& resource) {
           return resource.servers.will_progress_by_itself();
         });
}

Grant& Broker::open(Wait& wait) {
  Grant& grant = *grants_.take();
  grant = {.scheduler = &runtime_, .wait = &wait, .holder = {&wait.task(), wait.task().id}};
  return grant;
}

queueing::Request& Broker::new_request(Grant* grant, double units) {
  if (grant == nullptr) return allocator_.new_request(nullptr, nullptr, units);
  queueing::Request& request = allocator_.new_request(grant, identity_of(grant->holder), units);
  request.next_held = std::exchange(grant->requests, &request);
  return request;
}

void Broker::ask(Grant& grant, std::span<const Need> needs, const Request& terms) {
  grant.interrupts = terms.when_preempted == WhenPreempted::interrupt;
  queueing::Request& first =
      new_request(&grant, ResourceState::units_of(needs.front(), terms.units));
  for (const Need& need : needs.subspan(1)) {
    queueing::Request& request = new_request(&grant, ResourceState::units_of(need, terms.units));
    request.tiebreak = request.serial = first.serial;
    first.join(request);
    ResourceState::of(need).servers.enqueue(request, terms.priority);
  }
  ResourceState::of(needs.front()).servers.enqueue(first, terms.priority);
  if (runtime_.now() + terms.patience < queueing::unlimited)
    allocator_.set_patience(first, terms.patience);
}

void Broker::drop(queueing::Request& request) {
  request.owner = nullptr;
  if (allotting_) {
    request.station->suspend(request);
    dropped_.push_back(&request);
  } else {
    request.station->release(request);
  }
}

void Broker::drop_requests(Grant& grant) {
  while (grant.requests != nullptr) drop(*std::exchange(grant.requests, grant.requests->next_held));
}

// Few holders lose two holdings at once, so they are searched for and not listed.
void Broker::review_restoration(const Task* holder) {
  if (holder == nullptr || !holder->is_paused()) return;
  queueing::restore_in_order([&](auto visit) {
    grants_.for_each([&](const Grant& grant) {
      if (grant.preempted == 0 || grant.holder.if_alive() != holder) return;
      for (queueing::Request* request = grant.requests; request != nullptr;
           request = request->next_held)
        visit(*request);
    });
  });
}

void Broker::withdraw(Grant& grant) {
  grant.fate = Fate::withdrawn;
  drop_requests(grant);
}

void Broker::close(Grant& grant) {
  Task* const holder = grant.holder.if_alive();
  const bool was_preempted = grant.preempted > 0;
  if (holder != nullptr) {
    if (grant.fate == Fate::lost) runtime_.forget_loss(*holder, grant);
    for (; grant.preempted > 0; --grant.preempted) holder->unpause();
  }
  drop_requests(grant);
  if (was_preempted) review_restoration(holder);
  grants_.give_back(&grant);
}

void Broker::set_holder(Grant& grant, Task* task) {
  Task* const before = grant.holder.if_alive();
  if (grant.fate != Fate::held || before == task) return;
  grant.holder = {task, task != nullptr ? task->id : 0};
  for (queueing::Request* request = grant.requests; request != nullptr;
       request = request->next_held) {
    request->holder = identity_of(grant.holder);
  }
  for (std::uint32_t i = 0; i < grant.preempted; ++i) {
    if (before != nullptr) before->unpause();
    if (task != nullptr) task->pause(false);
  }
  if (grant.preempted == 0) return;
  for (queueing::Request* request = grant.requests; request != nullptr;
       request = request->next_held) {
    request->station->resume(*request);
  }
  for (const Task* holder : {before, task}) {
    Runtime::of(grant.scheduler).broker().review_restoration(holder);
  }
}

void Broker::granted(queueing::Request& request) {
  Grant* const grant = grant_of(request);
  if (grant == nullptr) {
    drop(request);
    return;
  }
  grant->fate = Fate::held;
  grant->wait->complete();
}

void Broker::paused(queueing::Request& request, bool lose_work) {
  Grant* const grant = grant_of(request);
  if (grant == nullptr) return;
  ++grant->preemptions;
  Task* const holder = grant->holder.if_alive();
  if (grant->interrupts) {
    grant->fate = Fate::lost;
    drop_requests(*grant);
    if (holder != nullptr) runtime_.post(*holder, {"preempted", grant});
  } else {
    ++grant->preempted;
    if (holder == nullptr) return;
    holder->pause(lose_work);
    if (holder->hindrance.pauses > grant->preempted) review_restoration(holder);
  }
}

void Broker::resumed(queueing::Request& request) {
  Grant* const grant = grant_of(request);
  if (grant == nullptr) return;
  --grant->preempted;
  Task* const holder = grant->holder.if_alive();
  if (holder != nullptr) holder->unpause();
  review_restoration(holder);
}

// The process runs at once: what it gives back as it leaves may save the next from reneging.
void Broker::turned_away(queueing::Request& request, queueing::Refusal why) {
  Grant& grant = *grant_of(request);
  grant.fate = why == queueing::Refusal::balked ? Fate::balked : Fate::reneged;
  drop_requests(grant);
  Task& task = grant.wait->task();
  grant.wait->complete(true);
  if (failure_) return;
  runtime_.calendar->cancel(task);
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
  for (queueing::Request* request : broker.dropped_) request->station->release(*request);
  broker.dropped_.clear();
  if (!allotted) broker.allocator_.turn_away();
  if (broker.allocator_.unsettled() && !timer.is_scheduled()) {
    broker.runtime_.calendar->schedule(timer, broker.runtime_.now(), Phase::allot);
  }
  if (broker.failure_) std::rethrow_exception(std::exchange(broker.failure_, nullptr));
}

}  // namespace saltus::detail
