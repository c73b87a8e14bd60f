#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>

#include "saltus/kernel/detail/extension.hpp"
#include "saltus/kernel/detail/pool.hpp"
#include "saltus/kernel/simulation.hpp"
#include "saltus/process/detail/task.hpp"

namespace saltus::detail {

class Broker;
class TimeWait;

/// The timer of a wait. It cannot be in the wait, as the calendar may read it after the frame is
/// gone.
struct Alarm : Timer {
  TimeWait* wait = nullptr;
  Alarm* next = nullptr;
};

/// An interrupt that has yet to be thrown.
struct Notice {
  std::string reason;
  const Grant* lost = nullptr;  ///< Set if it tells of preemption.
};

/// All that a simulation keeps for its processes.
class Runtime final : public Scheduler, private Extension {
 public:
  explicit Runtime(Simulation& simulation);
  ~Runtime();

  static Runtime& of(Simulation& simulation);
  static Runtime& of(Scheduler* scheduler) { return static_cast<Runtime&>(*scheduler); }

  Task& new_task();
  /// Destroys its frames, wakes those who wait for it, and recycles it.
  void end_task(Task& task) noexcept;
  std::size_t live_tasks() const { return live_tasks_; }

  void post(Task& task, Notice notice);
  Notice take_notice(Task& task);
  /// Drops any notice that `grant` was lost.
  void forget_loss(Task& task, const Grant& grant);

  void watch_condition(Link& condition);
  /// Has each event followed by a look at whether only shifts are left.
  void watch_shifts();

  /// Made on first use.
  Broker& broker() { return broker_ ? *broker_ : make_broker(); }
  Pool<Alarm>& alarms() { return alarms_; }
  /// Whether the simulation is being destroyed, or has been.
  bool is_over() const { return over_; }

 private:
  Outlook after_event() override;
  void clear() noexcept override;
  void detach() noexcept override;
  Broker& make_broker();
  bool instant_has_settled();

  Simulation& simulation_;
  bool has_shifts_ = false;
  bool over_ = false;
  Pool<Task> tasks_;
  std::uint64_t last_id_ = 0;
  std::size_t live_tasks_ = 0;
  Pool<Alarm> alarms_;
  std::multimap<std::uint64_t, Notice> notices_;  // By task, and then in the order posted.
  Link conditions_;
  std::unique_ptr<Broker> broker_;
};

}  // namespace saltus::detail
