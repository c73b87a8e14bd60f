#include "saltus/process/delay.hpp"

#include <utility>

#include "process/runtime.hpp"

namespace saltus::detail {

double TimeWait::due() const {
  const Agenda<double>& agenda = *task().agenda;
  if (kind_ == Kind::limit && time_ == Agenda<double>::never) return time_;
  return kind_ == Kind::clock ? agenda.checked(time_) : agenda.checked_after(time_);
}

void TimeWait::enlist() {
  const double time = due();
  if (time == Agenda<double>::never) return;
  Runtime& runtime = Runtime::of(task().scheduler);
  alarm_ = runtime.alarms().take();
  alarm_->action = &ring;
  alarm_->wait = this;
  runtime.agenda->arm(*alarm_, time, kind_ == Kind::limit ? Phase::late : Phase::normal);
}

void TimeWait::withdraw() {
  if (alarm_ == nullptr) return;
  Runtime& runtime = Runtime::of(task().scheduler);
  runtime.agenda->disarm(*alarm_);
  runtime.alarms().give_back(std::exchange(alarm_, nullptr));
}

void TimeWait::pause(bool lose_work) {
  if (kind_ != Kind::work || alarm_ == nullptr) return;
  Agenda<double>& agenda = *task().agenda;
  if (alarm_->armed()) remaining_ = Agenda<double>::time_of(*alarm_) - agenda.now();
  if (lose_work) remaining_ = time_;
  agenda.disarm(*alarm_);
}

void TimeWait::resume() {
  if (kind_ != Kind::work || alarm_ == nullptr) return;
  Agenda<double>& agenda = *task().agenda;
  agenda.arm(*alarm_, agenda.now() + remaining_);
}

void TimeWait::ring(Timer& timer, void* /*context*/) {
  TimeWait& wait = *static_cast<Alarm&>(timer).wait;
  Task& task = wait.task();
  wait.complete(wait.kind_ == Kind::limit);
  if (task.state == Task::State::waiting) return;
  // It goes on within this event, and so keeps its place in the order of scheduling.
  task.agenda->disarm(task);
  Task::fire(task, nullptr);
}

}  // namespace saltus::detail
