#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <optional>
#include <type_traits>

#include "saltus/kernel/detail/event_set.hpp"
#include "saltus/kernel/phase.hpp"
#include "saltus/kernel/stop.hpp"

namespace saltus::detail {

/// An event that lives in its owner's record. It must stay readable for as long as the agenda runs,
/// even when disarmed: keep it in a Pool, or in an object that lasts the whole run.
struct Timer {
  /// `context` is what the caller of `Agenda::run` gave.
  using Action = void (*)(Timer& timer, void* context);

  bool armed() const { return order != 0; }

  std::uint64_t order = 0;  // Phase and sequence number. An entry with another is cancelled.
  std::uint64_t time = 0;
  Action action = nullptr;
};

[[noreturn]] void throw_bad_time(double time, double now);
[[noreturn]] void throw_bad_time(std::int64_t time, std::int64_t now);
[[noreturn]] void throw_bad_delay(double delay, double now);
[[noreturn]] void throw_bad_delay(std::int64_t delay, std::int64_t now);

/// The times at which events can take effect. A size of 0 is not used.
template <class Time>
struct Grid {
  Time tick = 0;  ///< Times are rounded to the nearest multiple of this,
  Time step = 0;  ///< and then up to a multiple of this.

  Time snap(Time time) const;
};
extern template struct Grid<double>;
extern template struct Grid<std::int64_t>;

/// The clock, the pending timers and the run loop: what every kind of model runs on.
template <class Time>
class Agenda {
  static_assert(std::is_same_v<Time, double> || std::is_same_v<Time, std::int64_t>);

 public:
  /// Later than any event.
  static constexpr Time never = std::numeric_limits<Time>::has_infinity
                                    ? std::numeric_limits<Time>::infinity()
                                    : std::numeric_limits<Time>::max();

  Agenda(Grid<Time> grid, std::uint64_t most_at_an_instant)
      : on_grid_(grid.tick > 0 || grid.step > 0),
        most_at_an_instant_(most_at_an_instant),
        grid_(grid) {}

  Time now() const { return now_; }
  std::uint64_t events() const { return events_; }
  std::size_t pending() const { return pending_; }
  static Time time_of(const Timer& timer) { return std::bit_cast<Time>(timer.time); }
  static Phase phase_of(const Timer& timer) { return Phase(timer.order >> phase_shift); }

  /// When an event that is due at `time` takes effect.
  Time snap(Time time) const { return on_grid_ ? grid_.snap(time) : time; }

  /// `time`, unless it is past, infinite or NaN, which throws.
  Time checked(Time time) const {
    if (!(time >= now_ && time < never)) [[unlikely]] {
      throw_bad_time(time, now_);
    }
    return time + Time{0};  // Minus zero would sort last.
  }

  /// The time after `delay`, unless that is negative, infinite or NaN, which throws.
  Time checked_after(Time delay) const {
    const bool fits = std::is_integral_v<Time> ? delay < never - now_ : now_ + delay < never;
    if (!(delay >= 0 && fits)) [[unlikely]] {
      throw_bad_delay(delay, now_);
    }
    return now_ + delay;
  }

  /// `timer` must not be armed, and `time` must be such as `checked` gives.
  void arm(Timer& timer, Time time, Phase phase = Phase::normal) {
    if (on_grid_) [[unlikely]] {
      arm_on_grid(timer, time, phase);
    } else {
      arm_exactly(timer, time, phase);
    }
  }

  /// Does nothing if `timer` is not armed.
  void disarm(Timer& timer) {
    if (!timer.armed()) return;
    timer.order = 0;
    --pending_;
    // Sweeping when most entries are cancelled bounds the memory, at a constant cost for each.
    if (++cancelled_ > pending_ + 16) {
      set_.filter(&is_live);
      cancelled_ = 0;
    }
  }

  /// The timer that is next, or null.
  Timer* next() {
    const EventSet::Entry* entry = front();
    return entry != nullptr ? entry->timer : nullptr;
  }

  /// Whether a timer is due at the present instant.
  bool anything_due() {
    const EventSet::Entry* entry = front();
    return entry != nullptr && entry->time == std::bit_cast<std::uint64_t>(now_);
  }

  std::uint64_t events_at_this_instant() const { return at_this_instant_; }
  void allow_at_an_instant(std::uint64_t events) { most_at_an_instant_ = events; }

  /// Fires the timers up to and including `until`, and leaves the clock there if it is not `never`.
  /// After each, `then()` may give a reason to stop.
  template <class Then>
  Stop run(Time until, std::uint64_t most_events, void* context, Then then) {
    return run(until, most_events, [&](Timer& timer) {
      timer.action(timer, context);
      return then();
    });
  }

  /// The same, for a caller that knows its commonest actions and can inline them. `fire(timer)`
  /// must do the timer's action, and may give a reason to stop.
  template <class Fire>
  Stop run(Time until, std::uint64_t most_events, Fire fire) {
    for (;; --most_events) {
      const EventSet::Entry* entry = front();
      if (entry == nullptr || std::bit_cast<Time>(entry->time) > until) [[unlikely]] {
        if (until != never && until > now_) {
          now_ = until;
          at_this_instant_ = 0;
        }
        return entry == nullptr ? Stop::drained : Stop::time;
      }
      if (most_events == 0) [[unlikely]] {
        return Stop::event_count;
      }
      const bool same_instant = entry->time == std::bit_cast<std::uint64_t>(now_);
      const std::uint64_t earlier = same_instant ? at_this_instant_ : 0;
      if (earlier >= most_at_an_instant_) [[unlikely]] {
        return Stop::time_stands_still;
      }
      at_this_instant_ = earlier + 1;
      if (const std::optional<Stop> stop = fire(take(*entry))) [[unlikely]] {
        return *stop;
      }
    }
  }

 private:
  static constexpr int phase_shift = 62;

  static bool is_live(const EventSet::Entry& entry) { return entry.timer->order == entry.order; }

  void arm_exactly(Timer& timer, Time time, Phase phase) {
    // Times are never negative, so their bits sort as they do.
    const auto bits = std::bit_cast<std::uint64_t>(time);
    const auto order = static_cast<std::uint64_t>(phase) << phase_shift | ++sequence_;
    timer.time = bits;
    timer.order = order;
    ++pending_;
    set_.push(bits, order, &timer);
  }

  // Apart, so that the usual way has no call in its middle, and saves no registers.
  [[gnu::noinline]] void arm_on_grid(Timer& timer, Time time, Phase phase) {
    arm_exactly(timer, std::max(grid_.snap(time), now_), phase);
  }

  const EventSet::Entry* front() {
    for (;;) {
      const EventSet::Entry* entry = set_.front();
      if (entry == nullptr || is_live(*entry)) [[likely]] {
        return entry;
      }
      set_.pop();
      --cancelled_;
    }
  }

  Timer& take(const EventSet::Entry& entry) {
    Timer& timer = *entry.timer;
    now_ = std::bit_cast<Time>(entry.time);
    set_.pop();
    timer.order = 0;
    --pending_;
    ++events_;
    return timer;
  }

  Time now_ = 0;
  std::uint64_t sequence_ = 0;
  std::size_t pending_ = 0;
  bool on_grid_;
  std::uint64_t events_ = 0;
  std::uint64_t most_at_an_instant_;
  std::uint64_t at_this_instant_ = 0;
  std::size_t cancelled_ = 0;  // Entries in the set whose timers have been disarmed.
  Grid<Time> grid_;
  EventSet set_;
};

}  // namespace saltus::detail
