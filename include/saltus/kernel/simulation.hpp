#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "saltus/kernel/detail/callbacks.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"
#include "saltus/kernel/detail/extension.hpp"
#include "saltus/kernel/phase.hpp"
#include "saltus/kernel/stop.hpp"

namespace saltus {

template <class Time>
class BasicSimulation;

namespace detail {
struct KernelAccess;
}

/// Names a scheduled event. It goes stale, which is harmless, when the event starts or is
/// cancelled; one made by default is stale.
class Event {
 public:
  Event() = default;
  bool operator==(const Event&) const = default;

 private:
  template <class Time>
  friend class BasicSimulation;
  explicit Event(detail::Callback& callback) : callback_(&callback), id_(callback.id) {}

  detail::Callback* callback_ = nullptr;
  std::uint64_t id_ = 0;
};

/// A clock that starts at 0, and the events scheduled on it. Events happen in order of time, then
/// phase, then scheduling. Use it as `Simulation` or `TickSimulation`.
///
/// A time in the past, a negative delay, infinity and NaN throw `std::invalid_argument`. An
/// exception from an event reaches the caller of `run` or `step`, and the run can go on after it.
template <class Time>
class BasicSimulation {
  using EventCalendar = detail::EventCalendar<Time>;

  /// A fraction given to a whole-number clock would be cut off in silence.
  template <class Given>
  static constexpr bool is_time =
      std::is_convertible_v<Given, Time> &&
      (std::is_floating_point_v<Time> || !std::is_floating_point_v<Given>);

 public:
  struct Options {
    /// Fixed-increment advance: an event takes effect at the end of its step. With 0 the clock
    /// jumps to the time of each event.
    Time time_step = 0;
    /// More than this stops the run with `Stop::time_stands_still`.
    std::uint64_t max_events_at_an_instant = 100'000'000;
    /// More than this stops the run with `Stop::limit_reached`.
    std::size_t max_pending = 50'000'000;
  };

  /// Where one call of `run` ends, at the latest.
  struct Limits {
    /// Events at this very time happen, and the clock is left here even if none are left.
    Time until = EventCalendar::never;
    std::uint64_t max_events = std::numeric_limits<std::uint64_t>::max();
  };

  BasicSimulation() : BasicSimulation(Options{}) {}
  explicit BasicSimulation(const Options& options)
      : calendar_({.step = options.time_step}, options.max_events_at_an_instant),
        max_pending_(options.max_pending) {
    if (!(options.time_step >= 0 && options.time_step < EventCalendar::never)) {
      throw std::invalid_argument("time_step must be finite and not negative");
    }
    if (options.max_events_at_an_instant == 0) {
      throw std::invalid_argument("max_events_at_an_instant must be at least 1");
    }
  }
  BasicSimulation(const BasicSimulation&) = delete;
  BasicSimulation& operator=(const BasicSimulation&) = delete;
  ~BasicSimulation() {
    // What a callable owns may schedule more as it is destroyed.
    for (bool found = true; std::exchange(found, false);) {
      if (extension_ != nullptr) extension_->clear();
      callbacks_.for_each_waiting(
          [&](detail::Callback& callback) { found = cancel(Event(callback)); });
    }
    if (extension_ != nullptr) extension_->detach();
  }

  Time now() const { return calendar_.now(); }
  /// How many events have happened.
  std::uint64_t events() const { return calendar_.events(); }
  /// How many events are scheduled.
  std::size_t pending() const { return calendar_.pending(); }

  /// Schedules `action()` at `time`. The action may be of any size, and move-only.
  template <class Given, std::invocable Action>
    requires is_time<Given>
  [[gnu::always_inline]] Event at(Given time, Action&& action, Phase phase = Phase::normal) {
    return schedule(calendar_.checked(static_cast<Time>(time)), std::forward<Action>(action),
                    phase);
  }

  /// Schedules `action()` at `now() + delay`.
  template <class Given, std::invocable Action>
    requires is_time<Given>
  [[gnu::always_inline]] Event after(Given delay, Action&& action, Phase phase = Phase::normal) {
    return schedule(calendar_.checked_after(static_cast<Time>(delay)), std::forward<Action>(action),
                    phase);
  }

  /// When the event will happen; nothing if the handle is stale.
  std::optional<Time> time_of(Event event) const {
    if (!is_current(event)) return std::nullopt;
    return EventCalendar::time_of(*event.callback_);
  }

  /// Withdraws the event and destroys its action. False if the handle is stale.
  bool cancel(Event event) {
    if (!is_current(event)) return false;
    calendar_.cancel(*event.callback_);
    callbacks_.discard(*event.callback_);
    return true;
  }

  /// Moves the event to `time`, as the last of its phase there. The handle stays good. False if it
  /// is stale.
  template <class Given>
    requires is_time<Given>
  bool reschedule(Event event, Given time) {
    const Time checked = calendar_.checked(static_cast<Time>(time));
    if (!is_current(event)) return false;
    const Phase phase = EventCalendar::phase_of(*event.callback_);
    calendar_.cancel(*event.callback_);
    schedule(*event.callback_, checked, phase);
    return true;
  }

  /// The time of the next event; nothing if none is left.
  std::optional<Time> next_time() {
    const detail::Timer* timer = calendar_.next();
    return timer != nullptr ? std::optional(EventCalendar::time_of(*timer)) : std::nullopt;
  }

  /// Lets the next event happen. False if none did: none is left, or there is an anomaly.
  bool step() {
    const std::uint64_t before = events();
    run({.max_events = 1});
    return events() != before;
  }

  /// Runs until no events are left, `stop()` is called, or there is an anomaly.
  Stop run() { return run(Limits{}); }

  /// As `run()`, within `limits`.
  Stop run(const Limits& limits) {
    if constexpr (std::is_floating_point_v<Time>) {
      if (extension_ != nullptr) return extension_->run(limits.until, limits.max_events);
    }
    return run(limits, [] { return false; });
  }

  /// As `run(limits)`, until `condition()` holds. It is asked at the start and after each event.
  template <std::predicate Condition>
  Stop run(const Limits& limits, Condition condition) {
    return loop<false>(limits, std::move(condition), [this](detail::Timer& timer) { fire(timer); });
  }

  /// Short for `run({.until = time})`.
  template <class Given>
    requires(is_time<Given> && !std::predicate<Given>)
  Stop run_until(Given time) {
    return run({.until = static_cast<Time>(time)});
  }

  /// Short for `run({}, condition)`.
  template <std::predicate Condition>
  Stop run_until(Condition condition) {
    return run(Limits{}, std::move(condition));
  }

  /// Ends the run when the present event is over, with `Stop::requested`. Outside a run it does
  /// nothing.
  void stop() {
    stop_requested_ = running_;
    ask_for_attention();
  }

 private:
  friend struct detail::KernelAccess;

  class Running {
   public:
    explicit Running(bool& flag) : flag_(flag) {
      if (flag) throw std::logic_error("run() and step() cannot be called from within an event");
      flag = true;
    }
    Running(const Running&) = delete;
    Running& operator=(const Running&) = delete;
    ~Running() { flag_ = false; }

   private:
    bool& flag_;
  };

  // Shortcuts pass from one event to the next without asking the condition.
  template <bool TakesShortcuts, class Condition, class Fire>
  Stop loop(const Limits& limits, Condition condition, Fire fire_timer) {
    if (limits.until != EventCalendar::never) calendar_.checked(limits.until);
    const Running running(running_);
    const auto end = calendar_.horizon(limits.until, limits.max_events);
    calendar_.end_shortcuts();
    if (TakesShortcuts) calendar_.allow_shortcuts(end, attend_from_);
    for (;;) {
      if (calendar_.scheduled() >= attend_from_) [[unlikely]] {
        const std::optional<Stop> stop = attend(limits);
        if (stop) return *stop == Stop::drained && condition() ? Stop::condition : *stop;
        if (TakesShortcuts && attend_from_ != 0) calendar_.allow_shortcuts(end, attend_from_);
      }
      if (condition()) return Stop::condition;
      detail::Timer* timer = TakesShortcuts ? calendar_.take_express() : nullptr;
      if (timer == nullptr) timer = calendar_.take(end);
      if (timer == nullptr) [[unlikely]] {
        return calendar_.finish(limits.until, end);
      }
      fire_timer(*timer);
    }
  }

  void fire(detail::Timer& timer) { timer.action(timer, &callbacks_); }

  // Has `attend` follow the present event.
  void ask_for_attention() {
    attend_from_ = 0;
    calendar_.end_shortcuts();
  }

  // All the rare reasons to stop, behind one comparison in the loop.
  [[gnu::noinline]] std::optional<Stop> attend(const Limits& limits) {
    calendar_.end_shortcuts();
    if (std::exchange(stop_requested_, false)) return Stop::requested;
    if (pending() > max_pending_) return Stop::limit_reached;
    using enum detail::Extension::Outlook;
    const auto outlook = extension_ != nullptr ? extension_->after_event() : unconcerned;
    // Too many cannot be pending until so many more have been scheduled.
    const std::uint64_t room = max_pending_ - std::min(pending(), max_pending_);
    const std::uint64_t scheduled = calendar_.scheduled();
    attend_from_ = outlook == unconcerned ? scheduled + std::min(room, ~scheduled) : 0;
    if (outlook == idle && limits.until == EventCalendar::never) return Stop::drained;
    return std::nullopt;
  }

  bool is_current(Event event) const { return callbacks_.is_current(event.callback_, event.id_); }

  template <class Action>
  [[gnu::always_inline]] Event schedule(Time time, Action&& action, Phase phase) {
    detail::Callback& callback =
        callbacks_.make<std::decay_t<Action>>(std::forward<Action>(action));
    callback.id = calendar_.scheduled() + 1;
    schedule(callback, time, phase);
    return Event(callback);
  }

  [[gnu::always_inline]] void schedule(detail::Callback& callback, Time time, Phase phase) {
    try {
      calendar_.schedule(callback, time, phase);
    } catch (...) {  // Its step would end beyond the clock.
      calendar_.cancel(callback);
      callbacks_.discard(callback);
      throw;
    }
  }

  detail::Callbacks callbacks_;
  EventCalendar calendar_;
  std::size_t max_pending_;
  detail::Extension* extension_ = nullptr;
  std::uint64_t attend_from_ = 0;  // Once so many are scheduled, attend() follows each event.
  bool running_ = false;
  bool stop_requested_ = false;
};

/// A simulation whose time is a real number.
using Simulation = BasicSimulation<double>;

/// A simulation whose time is a whole number of ticks, so that sums of delays tie exactly.
using TickSimulation = BasicSimulation<std::int64_t>;

}  // namespace saltus
