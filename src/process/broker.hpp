#pragma once

#include <cstdint>
#include <deque>
#include <exception>
#include <span>
#include <vector>

#include "process/runtime.hpp"
#include "queueing/allocator.hpp"
#include "queueing/resource.hpp"
#include "queueing/stock.hpp"
#include "saltus/process/resource.hpp"

namespace saltus::detail {

/// The requests of one acquisition, from the asking until its Holding is released.
struct Grant {
  enum class Fate : std::uint8_t { waiting, held, balked, reneged, lost, withdrawn };

  Grant* next = nullptr;  ///< In the pool, or among those passed to a coroutine.
  Scheduler* scheduler = nullptr;
  queueing::Request* requests = nullptr;  ///< Linked by `next_held`.
  Wait* wait = nullptr;                   ///< While it is waiting.
  TaskReference holder;
  std::uint32_t preempted = 0;  ///< Requests, each of which is one of the holder's pauses.
  std::uint32_t preemptions = 0;
  Fate fate = Fate::waiting;
  bool interrupts = false;
  bool being_passed = false;
};

struct ResourceState {
  ResourceState(Scheduler& owner, queueing::Allocator& allocator, queueing::Rules given);

  static ResourceState& of(const Need& need) { return *need.resource_; }
  static int units_of(const Need& need, int usual) { return need.units_.value_or(usual); }
  void reset_statistics();

  Scheduler& scheduler;
  queueing::Rules rules;
  queueing::Resource servers;
  std::uint64_t withdrawn = 0;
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

  Grant& open(Wait& wait);
  /// `needs` and `terms` have been checked.
  void ask(Grant& grant, std::span<const Need> needs, const Request& terms);
  /// A request on a container, for a grant or for nobody.
  queueing::Request& new_request(Grant* grant, double units);
  void withdraw(Grant& grant);
  /// Gives back what it holds, and recycles it.
  void close(Grant& grant);
  /// `task` may be null.
  static void set_holder(Grant& grant, Task* task);

 private:
  void granted(queueing::Request& request) override;
  void paused(queueing::Request& request, bool lose_work) override;
  void resumed(queueing::Request& request) override;
  void admitted(queueing::Request& /*request*/) override {}  // No resource here has a door,
  void finished(queueing::Request& /*request*/) override {}  // or is shared.
  void turned_away(queueing::Request& request, queueing::Refusal why) override;

  static void settle(Timer& timer, void* context);
  void review_restoration(const Task* holder);
  void drop_requests(Grant& grant);
  void drop(queueing::Request& request);

  Runtime& runtime_;
  queueing::Allocator allocator_;
  Pool<Grant> grants_;
  std::deque<ResourceState> resources_;
  std::deque<ContainerState> containers_;
  bool allotting_ = false;
  std::vector<queueing::Request*> dropped_;  // To be released when the allotment is over.
  std::exception_ptr failure_;               // Of a process that was turned away.
};

}  // namespace saltus::detail
