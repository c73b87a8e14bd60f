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
#include "saltus/process/detail/wait.hpp"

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

struct KernelAccess {
  static EventCalendar<double>& calendar(Simulation& simulation) { return simulation.calendar_; }
  static Extension*& extension(Simulation& simulation) { return simulation.extension_; }
  static void ask_for_events(Simulation& simulation) { simulation.ask_for_attention(); }

  /// Runs the simulation. An event for which `shortcut(timer)` gives true is taken as done.
  template <class Shortcut>
  static Stop run(Simulation& simulation, const Simulation::Limits& limits, Shortcut shortcut) {
    const auto fire = [&](Timer& timer) {
      if (!shortcut(timer)) simulation.fire(timer);
    };
    return simulation.loop<true>(limits, [] { return false; }, fire);
  }
};

/// All that a simulation keeps for its processes.
class Runtime final : public Scheduler, private Extension {
 public:
  explicit Runtime(Simulation& simulation);
  ~Runtime();

  static Runtime& of(Simulation& simulation) {
    Extension* const extension = KernelAccess::extension(simulation);
    return extension != nullptr ? static_cast<Runtime&>(*extension) : attach_to(simulation);
  }
  static Runtime& of(Scheduler* scheduler) { return static_cast<Runtime&>(*scheduler); }

  Task& new_task();
  /// The event of a task's timer: runs it, if it may go on, until it waits or ends.
  void wake(Task& task);
  /// Destroys any frames that it has, wakes those who wait for it, and recycles it.
  void end_task(Task& task) noexcept;
  std::size_t live_tasks() const { return live_tasks_; }

  void post(Task& task, Notice notice);
  Notice take_notice(Task& task);
  /// Drops any notice that `grant` was lost.
  void forget_loss(Task& task, const Grant& grant);

  /// The present event has more to do after a process has run, which must not move the clock on.
  void hold_clock() { KernelAccess::ask_for_events(simulation_); }

  void watch_condition(Link& condition);
  /// Has each event followed by a look at whether only shifts are left.
  void watch_shifts();

  /// Made on first use.
  Broker& broker() { return broker_ ? *broker_ : make_broker(); }
  Pool<Alarm>& alarms() { return alarms_; }
  /// Whether the simulation is being destroyed, or has been.
  bool is_over() const { return over_; }

 private:
  static Runtime& attach_to(Simulation& simulation);
  Stop run(double until, std::uint64_t max_events) override;
  Outlook after_event() override;
  void clear() noexcept override;
  void detach() noexcept override;
  void drop_belongings(Task& task) noexcept;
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

inline Task& Runtime::new_task() {
  Task& task = *tasks_.take();
  if (task.scheduler == nullptr) [[unlikely]] {
    task.action = &Task::fire;
    task.scheduler = this;
    task.calendar = calendar;
  }
  task.call = nullptr;
  task.id = ++last_id_;
  task.hindrance = {};
  task.state = Task::State::urgent;
  task.owns_name = false;
  task.grants = 0;
  ++live_tasks_;
  return task;
}

inline void Runtime::wake(Task& task) {
  if (task.state <= Task::State::urgent && !task.is_paused()) [[likely]] {
    task.state = Task::State::running;
  } else if (!task.may_go_on()) {
    return;
  }
  current = &task;
  task.active.resume();
  while (task.state == Task::State::running) [[unlikely]] {
    task.pass_control();
    task.active.resume();
  }
  current = nullptr;
  if (task.state != Task::State::ended) return;
  if (failure) [[unlikely]] {
    task.fail();
  }
  end_task(task);
}

inline void Runtime::end_task(Task& task) noexcept {
  if (task.state != Task::State::ended || task.is_scheduled() || task.hindrance.interrupts ||
      task.owns_name) [[unlikely]] {
    drop_belongings(task);
  }
  task.id = 0;
  --live_tasks_;
  while (!task.joiners.is_alone()) [[unlikely]] {
    static_cast<ListedWait*>(task.joiners.next())->complete();
  }
  tasks_.give_back(&task);
}

}  // namespace saltus::detail
