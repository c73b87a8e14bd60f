#include "process/runtime.hpp"

#include <algorithm>
#include <cstring>
#include <functional>
#include <utility>
#include <vector>

#include "process/broker.hpp"
#include "process/frames.hpp"
#include "saltus/process/signal.hpp"

namespace saltus::detail {

Scheduler& Scheduler::of(Simulation& simulation) { return Runtime::of(simulation); }

[[gnu::noinline]] void Scheduler::destroy() noexcept { delete &Runtime::of(this); }

Runtime::Runtime(Simulation& simulation)
    : Scheduler(KernelAccess::calendar(simulation)), simulation_(simulation) {}

Runtime::~Runtime() = default;

[[gnu::noinline]] Runtime& Runtime::attach_to(Simulation& simulation) {
  auto* const runtime = new Runtime(simulation);
  KernelAccess::extension(simulation) = runtime;
  return *runtime;
}

[[gnu::noinline]] Broker& Runtime::make_broker() {
  broker_ = std::make_unique<Broker>(*this);
  return *broker_;
}

[[gnu::flatten]] Stop Runtime::run(double until, std::uint64_t max_events) {
  return KernelAccess::run(simulation_, {until, max_events}, [this](Timer& timer) {
    if (timer.action != &Task::fire) return false;
    wake(static_cast<Task&>(timer));
    return true;
  });
}

[[gnu::noinline]] void Runtime::drop_belongings(Task& task) noexcept {
  calendar->cancel(task);
  if (task.state != Task::State::ended) task.destroy_frames();
  if (std::exchange(task.hindrance.interrupts, false)) notices_.erase(task.id);
  if (task.owns_name) free_block(const_cast<char*>(task.name), std::strlen(task.name) + 1);
}

void Runtime::post(Task& task, Notice notice) {
  notices_.emplace(task.id, std::move(notice));
  task.hindrance.interrupts = true;
  task.break_off();
}

Notice Runtime::take_notice(Task& task) {
  Notice notice = std::move(notices_.extract(notices_.lower_bound(task.id)).mapped());
  task.hindrance.interrupts = notices_.contains(task.id);
  return notice;
}

void Runtime::forget_loss(Task& task, const Grant& grant) {
  if (task.state == Task::State::interrupted) return;  // Its wait is gone, and must throw.
  const auto [first, last] = notices_.equal_range(task.id);
  const auto found =
      std::find_if(first, last, [&](const auto& entry) { return entry.second.lost == &grant; });
  if (found != last) notices_.erase(found);
  task.hindrance.interrupts = notices_.contains(task.id);
}

void Runtime::watch_condition(Link& condition) {
  conditions_.append(condition);
  KernelAccess::ask_for_events(simulation_);
}

void Runtime::watch_shifts() {
  has_shifts_ = true;
  KernelAccess::ask_for_events(simulation_);
}

bool Runtime::instant_has_settled() {
  return !calendar->anything_due() ||
         EventCalendar<double>::phase_of(*calendar->next()) == Phase::late;
}

Extension::Outlook Runtime::after_event() {
  if (conditions_.is_alone() && !has_shifts_) return Outlook::unconcerned;
  if (!conditions_.is_alone() && instant_has_settled()) ConditionBase::review(conditions_);
  return has_shifts_ && broker_->only_idle_shifts_are_left() ? Outlook::idle : Outlook::watching;
}

// The latest go first, like local variables: they may refer to the frames of those that made them.
void Runtime::clear() noexcept {
  over_ = true;
  while (live_tasks_ > 0) {
    std::vector<Task*> live;
    tasks_.for_each([&](Task& task) {
      if (task.id != 0) live.push_back(&task);
    });
    std::ranges::sort(live, std::greater(), &Task::id);
    // Every wait is withdrawn first, so that no destructor can hand anything to a process.
    for (Task* task : live) task->break_off();
    for (Task* task : live) end_task(*task);
  }
}

void Runtime::detach() noexcept {
  ended_at = now();
  calendar = nullptr;
  trim_blocks();
  release();
}

}  // namespace saltus::detail
