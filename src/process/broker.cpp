#include "process/broker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "queueing/restoration.hpp"

namespace saltus::detail {
namespace {

using Fate = Grant::Fate;

// Visits the grant of a request, or those of the riders if it is part of their job. False if there
// is none.
template <class Visit>
bool for_each_served(const queueing::Request& request, Visit visit) {
  bool any = false;
  const auto serve = [&](const queueing::Request* each) {
    if (each == nullptr || grant_of(*each) == nullptr) return;
    any = true;
    visit(*grant_of(*each));
  };
  if (request.terms != nullptr && request.terms->progress.is_job) {
    for (const queueing::Request* rider : request.terms->progress.lead->terms->riders) serve(rider);
  } else {
    serve(&request);
  }
  return any;
}

}  // namespace

Broker::Broker(Runtime& runtime) : runtime_(runtime), allocator_(*runtime.calendar, *this) {
  action = &settle;
  allocator_.set_alarm(*this);
}

ResourceState& Broker::add_resource(queueing::Rules rules) {
  if (!rules.shifts.is_constant()) runtime_.watch_shifts();
  ResourceState& resource = resources_.emplace_back(runtime_, *this, allocator_, std::move(rules));
  resource.servers.number = static_cast<std::uint32_t>(resources_.size() - 1);
  return resource;
}

Placement& Broker::placement() {
  if (!placement_) placement_ = std::make_unique<Placement>(*this, allocator_);
  return *placement_;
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

void Broker::ask(Grant& grant, std::span<const Need> needs, const Request& terms) {
  grant.interrupts = terms.when_preempted == WhenPreempted::interrupt;
  queueing::Request& first = new_request(&grant, NeedAccess::units(needs.front(), terms.units));
  if (needs.size() > 1) ask_for_partners(first, needs, terms);
  NeedAccess::resource(needs.front()).servers.enqueue(first, terms.priority);
  set_patience(first, terms.patience);
}

[[gnu::noinline]] void Broker::ask_for_partners(queueing::Request& first,
                                                std::span<const Need> needs, const Request& terms) {
  for (const Need& need : needs) NeedAccess::resource(need).servers.expect_joint_requests();
  for (const Need& need : needs.subspan(1)) {
    queueing::Request& request = new_request(grant_of(first), NeedAccess::units(need, terms.units));
    request.tiebreak = request.serial = first.serial;
    first.join(request);
    NeedAccess::resource(need).servers.enqueue(request, terms.priority);
  }
}

void Broker::ask_on_terms(Grant& grant, std::span<const Need> needs, const Request& terms) {
  grant.interrupts = terms.when_preempted == WhenPreempted::interrupt;
  set_patience(placement().ask(grant, needs, terms), terms.patience);
}

ResourceState* Broker::counted_at(const queueing::Request& request) {
  const queueing::Station* station = request.station;
  if (station == placement_.get()) {
    station = request.terms->progress.chosen;
    if (station == nullptr) return &Placement::set_of(request)->first;
  }
  return station->number != queueing::Station::unnumbered ? &resources_[station->number] : nullptr;
}

// Few who choose a line hold anything, so their holdings are searched for and not listed.
std::vector<const queueing::Request*> Broker::held_by(const Task& task) const {
  std::vector<const queueing::Request*> held;
  if (task.grants <= 1) return held;
  grants_.for_each([&](const Grant& grant) {
    if (grant.fate != Fate::held || grant.holder.if_alive() != &task) return;
    for (auto* request = grant.requests; request != nullptr; request = request->next_held)
      held.push_back(request);
  });
  return held;
}

[[gnu::noinline]] void Broker::drop(queueing::Request& request) {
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
  for (auto* request = grant.requests; request != nullptr; request = request->next_held) {
    ResourceState* const resource = counted_at(*request);
    if (resource != nullptr && !request->started) ++resource->withdrawn;
  }
  drop_requests(grant);
}

[[gnu::noinline]] void Broker::close_in_full(Grant& grant) {
  Task* const holder = grant.holder.if_alive();
  const bool was_preempted = grant.preempted > 0;
  if (holder != nullptr) {
    if (grant.fate == Fate::lost) runtime_.forget_loss(*holder, grant);
    for (; grant.preempted > 0; --grant.preempted) holder->unpause();
    for (; grant.setups > 0; --grant.setups) holder->unpause();
    --holder->grants;
  }
  if (grant.bulk_queue != nullptr) --grant.bulk_queue->grants;
  drop_requests(grant);
  if (was_preempted) review_restoration(holder);
  grant = {};
  grants_.give_back(&grant);
}

void Broker::set_holder(Grant& grant, Task* task) {
  Task* const before = grant.holder.if_alive();
  if (grant.fate != Fate::held || before == task) return;
  grant.holder = {task, task != nullptr ? task->id : 0};
  if (before != nullptr) --before->grants;
  if (task != nullptr) ++task->grants;
  for (queueing::Request* request = grant.requests; request != nullptr;
       request = request->next_held) {
    request->holder = identity_of(grant.holder);
  }
  for (std::uint32_t i = 0; i < grant.preempted + grant.setups; ++i) {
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
  if (grant == nullptr) [[unlikely]] {
    return drop(request);
  }
  grant->fate = Fate::held;
  grant->wait->announce();
  if (request.terms != nullptr) [[unlikely]] {
    begin_first_setups(request);
  }
}

// A rider may have been withdrawn, by losing what it held to this very job.
void Broker::boarded(queueing::Request& job) {
  const double length = grant_of(job)->job_length;
  job.for_each_joint([&](queueing::Request& part) {
    part.owner = nullptr;
    part.holder = &job;
  });
  for_each_served(job, [&](Grant& grant) {
    grant.job_length = length;
    grant.fate = Fate::held;
    grant.wait->complete();
  });
  begin_first_setups(job);
}

void Broker::emptied(queueing::Request& job) {
  job.for_each_joint([](queueing::Request& part) { part.station->release(part); });
}

template <class Call>
double Broker::call_for(const Grant& grant, Call call) {
  try {
    try {
      return call();
    } catch (...) {
      if (const Task* const holder = grant.holder.if_alive()) holder->throw_failure();
      throw;
    }
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
  }
  return 0;
}

double Broker::cost(const queueing::Request& request, const queueing::Station& member) {
  const Grant& grant = *grant_of(request);
  const std::size_t index = Placement::set_of(request)->positions.at(&member);
  return call_for(grant, [&] {
    const double value = grant.acquisition().cost(index);
    if (std::isfinite(value)) return value;
    throw std::invalid_argument(
        fmt::format("the cost of member {} is {}, not a finite number", index, value));
  });
}

// The wait is won, so that any race is over, but the process has yet to be given its holding.
[[gnu::noinline]] void Broker::begin_first_setups(queueing::Request& lead) {
  queueing::for_each_part(lead, [&](queueing::Request& part) {
    if (queueing::awaits_setup(part)) begin_setup(part);
  });
  for_each_served(lead, [](const Grant& grant) {
    if (grant.setups > 0) grant.wait->task().state = Task::State::setting_up;
  });
}

void Broker::begin_setup(queueing::Request& request) {
  const Grant* first = nullptr;
  for_each_served(request, [&](Grant& grant) {
    if (first == nullptr) first = &grant;
    ++grant.setups;
    if (Task* const holder = grant.holder.if_alive()) holder->pause(false);
  });
  if (first == nullptr) return;
  ResourceState& resource = resources_[request.station->number];
  const int previous = static_cast<int>(request.terms->progress.previous_kind);
  const int kind = static_cast<int>(request.terms->asked.kind);
  const double duration = call_for(*first, [&] {
    const double value = resource.setup(previous, kind);
    if (value >= 0 && std::isfinite(runtime_.now() + value)) return value;
    throw std::invalid_argument(
        fmt::format("the setup from kind {} to kind {} takes {}: it must be finite, and 0 or more",
                    previous, kind, value));
  });
  resource.servers.begin_setup(request, duration);
}

void Broker::set_up(queueing::Request& request, bool /*is_done*/) {
  for_each_served(request, [](Grant& grant) {
    --grant.setups;
    if (Task* const holder = grant.holder.if_alive()) holder->unpause();
  });
}

void Broker::lose(Grant& grant) {
  grant.fate = Fate::lost;
  drop_requests(grant);
  Task* const holder = grant.holder.if_alive();
  if (holder == nullptr) return;
  runtime_.post(*holder, {"preempted", &grant});
  for (; grant.setups > 0; --grant.setups) holder->unpause();
}

void Broker::paused(queueing::Request& request, bool lose_work) {
  for_each_served(request, [&](Grant& grant) {
    ++grant.preemptions;
    if (grant.interrupts) return lose(grant);
    ++grant.preempted;
    Task* const holder = grant.holder.if_alive();
    if (holder == nullptr) return;
    holder->pause(lose_work);
    if (holder->hindrance.pauses > grant.preempted) review_restoration(holder);
  });
  // A job that has lost all its riders must not be restored before it is released.
  if (request.terms != nullptr && !for_each_served(request, [](const Grant& /*grant*/) {}))
    request.station->suspend(request);
}

void Broker::resumed(queueing::Request& request) {
  if (queueing::awaits_setup(request)) begin_setup(request);
  for_each_served(request, [&](Grant& grant) {
    --grant.preempted;
    Task* const holder = grant.holder.if_alive();
    if (holder != nullptr) holder->unpause();
    review_restoration(holder);
  });
}

// The process runs at once: what it gives back as it leaves may save the next from reneging.
void Broker::turned_away(queueing::Request& request, queueing::Refusal why) {
  Grant& grant = *grant_of(request);
  grant.fate = why == queueing::Refusal::balked ? Fate::balked : Fate::reneged;
  drop_requests(grant);
  Task& task = grant.wait->task();
  task.hindrance.ignored_refusal = true;  // Until it asks the holding.
  grant.wait->complete(true);
  if (failure_) return;
  runtime_.calendar->cancel(task);
  runtime_.hold_clock();
  try {
    Task::fire(task, nullptr);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

// One round. Those it wakes are in an earlier phase, so they run before the next.
[[gnu::flatten]] void Broker::settle(Timer& timer, void* /*context*/) {
  Broker& broker = static_cast<Broker&>(timer);
  queueing::Allocator& allocator = broker.allocator_;
  broker.allotting_ = true;
  const bool allotted = allocator.allot([&](queueing::Request& each) { broker.granted(each); });
  broker.allotting_ = false;
  if (!allotted || allocator.unsettled() || !broker.dropped_.empty() || broker.failure_)
      [[unlikely]] {
    broker.end_round(allotted);
  }
}

[[gnu::noinline]] void Broker::end_round(bool allotted) {
  for (queueing::Request* request : dropped_) request->station->release(*request);
  dropped_.clear();
  if (!allotted) allocator_.turn_away();
  if (allocator_.unsettled() && !is_scheduled())
    runtime_.calendar->schedule_now(*this, Phase::allot);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

}  // namespace saltus::detail
