#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <optional>
#include <type_traits>

#include "saltus/kernel/detail/event_set.hpp"
#include "saltus/kernel/detail/precise_time.hpp"
#include "saltus/kernel/detail/timer.hpp"
#include "saltus/kernel/phase.hpp"
#include "saltus/kernel/stop.hpp"

namespace saltus::detail {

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

/// Times whose bits differ by no more than this are one instant, on a calendar that keeps ties.
inline constexpr std::uint64_t tie_width = 32;

/// Moves the timers that tie with the first in the set, which is live, to one time.
void merge_ties(EventSet& set, std::uint64_t& dropped);

/// A timer that is stopped and started many times before it fires, and so keeps moving later. The
/// event set has only a reminder, from before its time, and gets the timer when that is reached.
struct LazyTimer : PreciseTimer {
  static constexpr std::uint64_t no_reminder = std::numeric_limits<std::uint64_t>::max();

  std::uint64_t reminder = no_reminder;  ///< Its time, as bits.
};

/// The clock, the pending timers and the run loop: what every kind of model runs on.
template <class Time>
class EventCalendar {
  static_assert(std::is_same_v<Time, double> || std::is_same_v<Time, std::int64_t>);

 public:
  /// Later than any event.
  static constexpr Time never = std::numeric_limits<Time>::has_infinity
                                    ? std::numeric_limits<Time>::infinity()
                                    : std::numeric_limits<Time>::max();

  EventCalendar(Grid<Time> grid, std::uint64_t max_at_an_instant)
      : adjusts_times_(grid.tick > 0 || grid.step > 0),
        max_at_an_instant_(max_at_an_instant),
        grid_(grid) {}

  Time now() const { return now_; }
  std::uint64_t events() const { return events_; }
  /// How often a timer has been scheduled.
  std::uint64_t scheduled() const { return sequence_; }
  std::size_t pending() const { return sequence_ - events_ - cancelled_; }
  static Time time_of(const Timer& timer) { return std::bit_cast<Time>(timer.time); }
  static Phase phase_of(const Timer& timer) { return Phase(timer.order >> phase_shift); }

  /// When an event that is due at `time` takes effect.
  Time snap(Time time) const { return adjusts_times_ ? grid_.snap(time) : time; }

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

  /// `timer` must not be scheduled, and `time` must be such as `checked` gives.
  [[gnu::always_inline]] void schedule(Timer& timer, Time time, Phase phase = Phase::normal) {
    if (adjusts_times_) [[unlikely]] {
      schedule_on_grid(timer, time, phase);
    } else {
      schedule_exactly(timer, time, phase);
    }
  }

  /// Does nothing if `timer` is not scheduled.
  void cancel(Timer& timer) {
    if (!timer.is_scheduled()) return;
    timer.order = 0;
    ++cancelled_;
    // Sweeping when most entries are cancelled bounds the memory, at a constant cost for each.
    if (cancelled_ - dropped_ > pending() + sweep_slack) [[unlikely]] {
      sweep();
    }
  }

  /// The timer that is next, or null.
  Timer* next() {
    file_express();
    if (set_.has_any_at_hand() && set_.at_hand().is_live()) return set_.at_hand().timer;
    const EventSet::Entry* entry = front();
    return entry != nullptr ? entry->timer : nullptr;
  }

  /// Whether a timer is due at the present instant.
  bool anything_due() {
    file_express();
    if (set_.has_any_at_hand() && set_.at_hand().time != bits_of(now_)) return false;
    const EventSet::Entry* entry = front();
    return entry != nullptr && entry->time == bits_of(now_);
  }

  std::uint64_t events_at_this_instant() const { return events_ - before_this_instant_; }
  void allow_at_an_instant(std::uint64_t events) { max_at_an_instant_ = events; }

  /// Fires the timers up to and including `until`, and leaves the clock there if it is not `never`.
  /// After each, `then()` may give a reason to stop.
  template <class Then>
  Stop run(Time until, std::uint64_t max_events, void* context, Then then) {
    return run(until, max_events, [&](Timer& timer) {
      timer.action(timer, context);
      return then();
    });
  }

  /// The same, for a caller that knows its commonest actions and can inline them. `fire(timer)`
  /// must do the timer's action, and may give a reason to stop.
  template <class Fire>
  Stop run(Time until, std::uint64_t max_events, Fire fire) {
    const Horizon end = horizon(until, max_events);
    while (Timer* const timer = take(end)) {
      if (const std::optional<Stop> stop = fire(*timer)) [[unlikely]] {
        return *stop;
      }
    }
    return finish(until, end);
  }

  // Ties. Six times 10 s is 1 min, but not in doubles. A calendar that keeps ties adds without
  // drift, and takes times that differ only by rounding for one instant. Otherwise the functions
  // here do plain arithmetic, at no extra cost.

  /// From now on only the functions below may schedule. A grid has exact ties already.
  void keep_ties() {
    keeps_ties_ = !adjusts_times_;
    adjusts_times_ = true;
  }
  bool keeps_ties() const { return keeps_ties_; }

  void schedule_at(PreciseTimer& timer, PreciseTime time, Phase phase = Phase::normal) {
    if (adjusts_times_) [[unlikely]] {
      return schedule_adjusted(timer, time, phase);
    }
    schedule_exactly(timer, time.value, phase);
  }

  void schedule_after(PreciseTimer& timer, double delay, Phase phase = Phase::normal) {
    if (adjusts_times_) [[unlikely]] {
      return schedule_adjusted_after(timer, delay, phase);
    }
    schedule_exactly(timer, now_ + delay, phase);
  }

  /// As `schedule_after` and `cancel`, but most calls leave the event set alone. A timer that has
  /// been scheduled in this way must not be given to the others until it has fired.
  void schedule_lazily(LazyTimer& timer, double delay, Phase phase) {
    const double time = now_ + delay;
    if (bits_of(time) <= timer.reminder && !set_reminder(timer, time)) [[unlikely]] {
      return schedule_after(timer, delay, phase);
    }
    stamp(timer, time, phase);
  }

  void cancel_lazily(LazyTimer& timer) {
    if (timer.reminder == LazyTimer::no_reminder || !timer.is_scheduled()) return cancel(timer);
    timer.order = 0;
    ++cancelled_;
    ++dropped_;
  }

  PreciseTime precise_now() const { return {now_, residual_}; }

  PreciseTime time_left(const PreciseTimer& timer) const {
    const double left = time_of(timer) - now_;
    if (!keeps_ties_ || left == 0) return left;
    return {left, ((time_of(timer) - left) - now_) + (timer.residual - residual_)};
  }

  /// To keep ties, call this whenever nothing more will be scheduled before the next event.
  void gather_ties() {
    const EventSet::Entry& first = set_.at_hand();
    if (first.time == bits_of(now_) || !set_.has_any_at_hand() || !first.is_live() ||
        set_.has_any_within(tie_width)) [[unlikely]] {
      return gather_ties_slowly();
    }
    residual_ = static_cast<const PreciseTimer*>(first.timer)->residual;
  }

  // The parts of a run, for a caller with a loop of its own.

  /// The first time, as bits, and the first count of events, at which nothing may be taken.
  struct Horizon {
    std::uint64_t time;
    std::uint64_t events;
  };

  Horizon horizon(Time until, std::uint64_t max_events) const {
    return {until < 0 ? 0 : bits_of(until + Time{0}) + 1, events_ + std::min(max_events, ~events_)};
  }

  /// Moves the clock to the next timer and unschedules it, or gives null if the run must end.
  [[gnu::always_inline]] Timer* take(Horizon end) {
    if (set_.at_hand().time >= end.time || !set_.at_hand().is_live()) [[unlikely]] {
      const EventSet::Entry* const next = front();
      if (next == nullptr || next->time >= end.time) return nullptr;
    }
    const std::uint64_t time = set_.at_hand().time;
    Timer* const timer = set_.at_hand().timer;
    const std::uint64_t events = events_;
    if (events == end.events) [[unlikely]] {
      return nullptr;
    }
    if (time != bits_of(now_)) [[likely]] {
      now_ = std::bit_cast<Time>(time);
      before_this_instant_ = events;
    } else if (events - before_this_instant_ >= max_at_an_instant_) {
      return nullptr;
    }
    set_.pop();
    events_ = events + 1;
    timer->order = 0;
    return timer;
  }

  /// Says why `take` gave null, and moves the clock to `until` if nothing is left before it.
  Stop finish(Time until, Horizon end) {
    const EventSet::Entry* const entry = front();
    if (entry != nullptr && entry->time < end.time) {
      return events_ == end.events ? Stop::event_count : Stop::time_stands_still;
    }
    if (until != never && until > now_) {
      now_ = until;
      before_this_instant_ = events_;
    }
    return entry == nullptr ? Stop::drained : Stop::time;
  }

  // Shortcuts. An event that is sure to be the next need not go through the event set. It is
  // counted like any other, so nothing can tell.

  /// Allows them until `end`, while fewer than `max_scheduled` have been scheduled. Until they are
  /// ended, the run loop must try `take_express` before `take`, and do nothing else between events.
  void allow_shortcuts(Horizon end, std::uint64_t max_scheduled) {
    if (adjusts_times_) return;
    const auto sum = [](std::uint64_t a, std::uint64_t b) { return a + std::min(b, ~a); };
    // Each event has been scheduled and not cancelled, so one count can stand for all the limits.
    const auto events = std::min(end.events, sum(before_this_instant_, max_at_an_instant_));
    shortcuts_until_ = std::min(max_scheduled, sum(events, cancelled_));
    shortcuts_before_ = std::min(end.time, bits_of(never));
  }

  void end_shortcuts() {
    shortcuts_until_ = 0;
    file_express();
  }

  /// Ends the present event and begins one after `delay`, if that is sure to be the next.
  [[gnu::always_inline]] bool skip_ahead(Time delay) {
    const std::uint64_t time = bits_of(now_ + delay);
    if (express_ != nullptr || !set_.is_all_after(time)) return false;
    if (time <= bits_of(now_) || time >= shortcuts_before_ || sequence_ + 1 >= shortcuts_until_)
        [[unlikely]] {
      return false;
    }
    now_ = std::bit_cast<Time>(time);
    ++sequence_;
    before_this_instant_ = events_++;
    return true;
  }

  /// As `schedule` at `now()`. One such timer at a time is kept aside, as the express.
  [[gnu::always_inline]] void schedule_now(Timer& timer, Phase phase = Phase::normal) {
    if (express_ != nullptr || sequence_ >= shortcuts_until_) [[unlikely]] {
      return schedule_now_in_set(timer, phase);
    }
    stamp(timer, now_, phase);
    express_ = &timer;
    express_order_ = timer.order;
  }

  /// As `take`, if the express is sure to be next. Otherwise it gives null, and leaves it to that.
  [[gnu::always_inline]] Timer* take_express() {
    Timer* const timer = express_;
    if (timer == nullptr) return nullptr;
    if (timer->order != express_order_ || !set_.is_all_after(bits_of(now_)) ||
        sequence_ >= shortcuts_until_) [[unlikely]] {
      move_express_to_set();
      return nullptr;
    }
    express_ = nullptr;
    ++events_;
    timer->order = 0;
    return timer;
  }

 private:
  static constexpr int phase_shift = 62;
  // Enough that a small set is not swept at every turn.
  static constexpr std::size_t sweep_slack = 64;

  // Times are never negative, so their bits sort as they do.
  static std::uint64_t bits_of(Time time) { return std::bit_cast<std::uint64_t>(time); }

  void stamp(Timer& timer, Time time, Phase phase) {
    timer.time = bits_of(time);
    timer.order = static_cast<std::uint64_t>(phase) << phase_shift | ++sequence_;
  }

  [[gnu::always_inline]] void schedule_exactly(Timer& timer, Time time, Phase phase) {
    stamp(timer, time, phase);
    set_.push(timer.time, timer.order, &timer);
  }

  // False if the timer itself must go into the set.
  [[gnu::noinline]] bool set_reminder(LazyTimer& timer, Time time) {
    // Rounding may move the timer a little earlier, which should not call for another reminder.
    constexpr std::uint64_t margin = 1 << 16;
    timer.reminder = LazyTimer::no_reminder;
    if (adjusts_times_ || bits_of(time) <= bits_of(now_) + margin) return false;
    timer.reminder = bits_of(time) - margin;
    set_.push(timer.reminder, EventSet::reminder_mark | (sequence_ + 1), &timer);
    return true;
  }

  [[gnu::noinline]] void remind(LazyTimer& timer, std::uint64_t time) {
    if (time != timer.reminder) return;
    timer.reminder = LazyTimer::no_reminder;
    if (timer.is_scheduled()) set_.push(timer.time, timer.order, &timer);
  }

  [[gnu::noinline]] void schedule_now_in_set(Timer& timer, Phase phase) {
    schedule(timer, now_, phase);
  }

  void file_express() {
    if (express_ != nullptr) [[unlikely]] {
      move_express_to_set();
    }
  }

  [[gnu::noinline]] void move_express_to_set() {
    set_.push(bits_of(now_), express_order_, express_);
    express_ = nullptr;
  }

  [[gnu::noinline]] void sweep() {
    file_express();
    set_.sweep();
    dropped_ = cancelled_;
  }

  // Apart, so that the usual way has no call in its middle, and saves no registers.
  [[gnu::noinline]] void schedule_on_grid(Timer& timer, Time time, Phase phase) {
    schedule_exactly(timer, std::max(grid_.snap(time), now_), phase);
  }

  [[gnu::noinline]] void schedule_adjusted(PreciseTimer& timer, PreciseTime time, Phase phase) {
    if (!keeps_ties_) return schedule_on_grid(timer, time.value, phase);
    timer.residual = time.residual;
    schedule_tied(timer, time.value, phase);
  }

  // The event set need not wait for the residual, as it would with the sum of two PreciseTimes.
  [[gnu::noinline]] void schedule_adjusted_after(PreciseTimer& timer, double delay, Phase phase) {
    if (!keeps_ties_) return schedule_on_grid(timer, now_ + delay, phase);
    const double time = now_ + (delay + residual_);
    timer.residual = ((now_ - time) + delay) + residual_;
    schedule_tied(timer, time, phase);
  }

  void schedule_tied(Timer& timer, double time, Phase phase) {
    if (bits_of(time) <= bits_of(now_) + tie_width) [[unlikely]] {
      return schedule_exactly(timer, now_ > 0 ? now_ : time, phase);  // 0 has no rounding.
    }
    schedule_exactly(timer, time, phase);
  }

  [[gnu::noinline]] void gather_ties_slowly() {
    const EventSet::Entry* const first = front();
    if (first == nullptr || first->time == bits_of(now_)) return;
    if (set_.has_any_within(tie_width)) merge_ties(set_, dropped_);
    residual_ = static_cast<const PreciseTimer*>(front()->timer)->residual;
  }

  [[gnu::noinline]] const EventSet::Entry* front() {
    for (;;) {
      const EventSet::Entry* entry = set_.front();
      if (entry == nullptr || entry->is_live()) return entry;
      set_.pop();
      entry->is_reminder() ? remind(static_cast<LazyTimer&>(*entry->timer), entry->time)
                           : void(++dropped_);
    }
  }

  Time now_ = 0;
  std::uint64_t sequence_ = 0;
  std::uint64_t events_ = 0;
  bool adjusts_times_;  // It has a grid, or keeps ties.
  bool keeps_ties_ = false;
  std::uint64_t before_this_instant_ = 0;  // Events.
  std::uint64_t max_at_an_instant_;
  std::uint64_t cancelled_ = 0;
  std::uint64_t dropped_ = 0;  // Entries of cancelled timers that have left the set.
  double residual_ = 0;        // Of the present instant or, once ties are gathered, of the next.
  Timer* express_ = nullptr;
  std::uint64_t express_order_ = 0;     // If its own differs, it has been cancelled.
  std::uint64_t shortcuts_until_ = 0;   // Of `sequence_`.
  std::uint64_t shortcuts_before_ = 0;  // A time, as bits.
  Grid<Time> grid_;
  EventSet set_;
};

}  // namespace saltus::detail
