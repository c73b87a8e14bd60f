#pragma once

#include <bit>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "process/placement.hpp"
#include "process/runtime.hpp"
#include "queueing/allocator.hpp"
#include "queueing/resource.hpp"
#include "queueing/stock.hpp"
#include "saltus/process/resource.hpp"

namespace saltus::detail {

/// The requests of one acquisition, from the asking until its Holding is released.
struct Grant {
  enum class Fate : std::uint8_t { waiting, held, balked, reneged, lost, withdrawn };

  /// While it is waiting for resources.
  AcquireBase& acquisition() const { return static_cast<AcquireBase&>(*wait); }

  Grant* next = nullptr;  ///< In the pool, or among those passed to a coroutine.
  Scheduler* scheduler = nullptr;
  Wait* wait = nullptr;  ///< While it is waiting.
  TaskReference holder;
  Fate fate = Fate::waiting;
  bool interrupts = false;
  bool being_passed = false;
  bool is_ordinary = false;  ///< It has one request, with no terms, on a resource.

  // These are 0 in the pool.
  queueing::Request* requests = nullptr;  ///< Linked by `next_held`.
  std::uint32_t preempted = 0;  ///< Requests, each of which is one of the holder's pauses.
  std::uint32_t preemptions = 0;
  std::uint32_t setups = 0;  ///< In progress, each of which is one of the holder's pauses too.
  BulkQueue* bulk_queue = nullptr;
  double job_length = 0;
};

/// Null for a request that has been dropped, for a delivery, and for the job that riders share.
inline Grant* grant_of(const queueing::Request& request) {
  return static_cast<Grant*>(request.owner);
}

struct ResourceState {
  ResourceState(Scheduler& owner, Broker& keeper, queueing::Allocator& allocator,
                queueing::Rules given);

  void reset_statistics();

  Scheduler& scheduler;
  Broker& broker;
  queueing::Rules rules;
  queueing::Resource servers;
  std::uint64_t withdrawn = 0;
  std::function<double(int, int)> setup;
  std::optional<int> initial_kind;
};

struct NeedAccess {
  /// Of a set, the first.
  static ResourceState& resource(const Need& need) { return *need.resource_; }
  static SetState* set(const Need& need) { return need.set_; }
  static int units(const Need& need, int usual) { return need.units_.value_or(usual); }
  /// One of its resources that has setups, or null.
  static const ResourceState* with_setups(const Need& need) {
    if (need.set_ != nullptr) return need.set_->with_setups;
    return need.resource_->setup ? need.resource_ : nullptr;
  }
};

struct ContainerState {
  ContainerState(Scheduler& of, queueing::Allocator& allocator, double initial, double capacity);

  Scheduler& scheduler;
  queueing::Stock stock;
};

/// Stands between the processes of a simulation and the rules of queueing: makes their requests,
/// settles each instant, and passes on what became of them.
class Broker final : private queueing::Client, private Timer {
 public:
  explicit Broker(Runtime& runtime);

  ResourceState& add_resource(queueing::Rules rules);
  ContainerState& add_container(double initial, double capacity);
  void reset_statistics();
  bool only_idle_shifts_are_left() const;
  /// Made on first use.
  Placement& placement();

  /// A grant with no requests yet. It retains the scheduler, for its Holding to release.
  Grant& open(Wait& wait);
  /// The commonest case of `ask`.
  void ask_ordinarily(Grant& grant, const OrdinaryRequest& terms);
  /// `needs` and `terms` have been checked.
  void ask(Grant& grant, std::span<const Need> needs, const Request& terms);
  /// The same for a request that names a set, a kind, promotions or bulk service.
  void ask_on_terms(Grant& grant, std::span<const Need> needs, const Request& terms);
  /// For a grant or for nobody.
  queueing::Request& new_request(Grant* grant, double units);
  void withdraw(Grant& grant);
  /// Gives back what it holds, and recycles it.
  void close(Grant& grant);
  /// `task` may be null.
  static void set_holder(Grant& grant, Task* task);

  /// The resource in whose queue it counts, or would if it chose no other. Null for a container.
  ResourceState* counted_at(const queueing::Request& request);
  /// The requests that have been granted to a process that is now waiting.
  std::vector<const queueing::Request*> held_by(const Task& task) const;

 private:
  void granted(queueing::Request& request) override;
  void paused(queueing::Request& request, bool lose_work) override;
  void resumed(queueing::Request& request) override;
  void admitted(queueing::Request& /*request*/) override {}  // No resource here has a door,
  void finished(queueing::Request& /*request*/) override {}  // or is shared.
  void turned_away(queueing::Request& request, queueing::Refusal why) override;
  void boarded(queueing::Request& job) override;
  void emptied(queueing::Request& job) override;
  void set_up(queueing::Request& request, bool is_done) override;
  double cost(const queueing::Request& request, const queueing::Station& member) override;

  static void settle(Timer& timer, void* context);
  void ask_for_partners(queueing::Request& first, std::span<const Need> needs,
                        const Request& terms);
  void set_patience(queueing::Request& first, double patience);
  void begin_first_setups(queueing::Request& lead);
  void begin_setup(queueing::Request& request);
  /// Calls a user's function. If that throws, it gives 0, and the run fails after the allotment.
  template <class Call>
  double call_for(const Grant& grant, Call call);
  void lose(Grant& grant);
  void close_in_full(Grant& grant);
  void end_round(bool allotted);
  void review_restoration(const Task* holder);
  void drop_requests(Grant& grant);
  void drop(queueing::Request& request);

  Runtime& runtime_;
  queueing::Allocator allocator_;
  Pool<Grant> grants_;
  std::deque<ResourceState> resources_;
  std::deque<ContainerState> containers_;
  std::unique_ptr<Placement> placement_;
  bool allotting_ = false;
  std::vector<queueing::Request*> dropped_;  // To be released when the allotment is over.
  std::exception_ptr failure_;  // Of a process that was turned away, a cost or a setup.
};

/// A process's number, and not its address, which a later process may have.
inline const void* identity_of(const TaskReference& holder) {
  return std::bit_cast<const void*>(static_cast<std::uintptr_t>(holder.id));
}

inline Grant& Broker::open(Wait& wait) {
  Task& task = wait.task();
  Grant& grant = *grants_.take();
  grant.scheduler = &runtime_;
  grant.wait = &wait;
  grant.holder = {&task, task.id};
  grant.fate = Grant::Fate::waiting;
  grant.interrupts = grant.being_passed = grant.is_ordinary = false;
  ++task.grants;
  runtime_.retain();
  return grant;
}

inline void Broker::ask_ordinarily(Grant& grant, const OrdinaryRequest& terms) {
  grant.interrupts = terms.when_preempted == WhenPreempted::interrupt;
  grant.is_ordinary = true;
  queueing::Request& request = new_request(&grant, terms.units);
  terms.resource->servers.enqueue(request, terms.priority);
  set_patience(request, terms.patience);
}

inline queueing::Request& Broker::new_request(Grant* grant, double units) {
  if (grant == nullptr) return allocator_.new_request(nullptr, nullptr, units);
  queueing::Request& request = allocator_.new_request(grant, identity_of(grant->holder), units);
  request.next_held = std::exchange(grant->requests, &request);
  return request;
}

inline void Broker::set_patience(queueing::Request& first, double patience) {
  if (allocator_.now() + patience < queueing::unlimited) allocator_.set_patience(first, patience);
}

inline void Broker::close(Grant& grant) {
  const bool is_untroubled = grant.fate == Grant::Fate::held && grant.preemptions == 0;
  if (!grant.is_ordinary || !is_untroubled || allotting_) [[unlikely]] {
    return close_in_full(grant);
  }
  if (Task* const holder = grant.holder.if_alive()) --holder->grants;
  queueing::Request& request = *std::exchange(grant.requests, nullptr);
  queueing::Resource::of(request).release(request);
  grants_.give_back(&grant);
}

}  // namespace saltus::detail
