#include "saltus/process/delay.hpp"

#include <utility>

#include "process/runtime.hpp"

namespace saltus::detail {

double TimeWait::due() const {
  const EventCalendar<double>& calendar = *task().calendar;
  if (kind_ == Kind::limit && time_ == EventCalendar<double>::never) return time_;
  return kind_ == Kind::clock ? calendar.checked(time_) : calendar.checked_after(time_);
}

void TimeWait::enlist() {
  const double time = due();
  if (time == EventCalendar<double>::never) return;
  Runtime& runtime = Runtime::of(task().scheduler);
  alarm_ = runtime.alarms().take();
  alarm_->action = &ring;
  alarm_->wait = this;
  runtime.calendar->schedule(*alarm_, time, kind_ == Kind::limit ? Phase::late : Phase::normal);
}

void TimeWait::withdraw() {
  if (alarm_ == nullptr) return;
  Runtime& runtime = Runtime::of(task().scheduler);
  runtime.calendar->cancel(*alarm_);
  runtime.alarms().give_back(std::exchange(alarm_, nullptr));
}

void TimeWait::pause(bool lose_work) {
  if (kind_ != Kind::work || alarm_ == nullptr) return;
  EventCalendar<double>& calendar = *task().calendar;
  if (alarm_->is_scheduled()) remaining_ = EventCalendar<double>::time_of(*alarm_) - calendar.now();
  if (lose_work) remaining_ = time_;
  calendar.cancel(*alarm_);
}

void TimeWait::resume() {
  if (kind_ != Kind::work || alarm_ == nullptr) return;
  EventCalendar<double>& calendar = *task().calendar;
  calendar.schedule(*alarm_, calendar.now() + remaining_);
}

void TimeWait::ring(Timer& timer, void* /*context*/) {
  TimeWait& wait = *static_cast<Alarm&>(timer).wait;
  Task& task = wait.task();
  wait.complete(wait.kind_ == Kind::limit);
  if (task.state == Task::State::waiting) return;
  // It goes on within this event, and so keeps its place in the order of scheduling.
  task.calendar->cancel(task);
  Task::fire(task, nullptr);
}

}  // namespace saltus::detail
