#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "models/flow/recurrence/block.hpp"

namespace saltus::flow::recurrence {

/// The number of an event in `Causes`. Blocks keep it in a column like any other.
using Event = std::uint32_t;

/// Tells the order in which the event calendar would take events of one instant. That is the order
/// in which they were scheduled, and so follows from the order of the events that caused them. It
/// also adds times as the calendar does: on its grid, or without drift.
class Causes {
 public:
  /// Before all that are of any concern.
  static constexpr Event long_ago = 0;

  /// The calendar takes all that is due, and then servers are allotted. That is one round.
  enum class Stage : std::uint8_t { at_once, at_allotment };

  explicit Causes(const Plan& plan);

  double time(Event event) const { return events_[event].time; }
  /// How far apart the bits of two times of one instant can be.
  std::int64_t tie_width() const { return tie_width_; }
  bool is_later(double time, double other) const {
    return std::bit_cast<std::int64_t>(time) > std::bit_cast<std::int64_t>(other) + tie_width_;
  }
  bool is_tie(double time, double other) const {
    const auto apart = std::bit_cast<std::uint64_t>(time) - std::bit_cast<std::uint64_t>(other);
    return apart + tie_width_ <= static_cast<std::uint64_t>(2 * tie_width_);
  }

  // Of events with one cause and stage, those that are made first are scheduled first.

  /// What schedules an event before the run starts.
  Event start() { return part_of(long_ago); }
  Event at(Event cause, detail::PreciseTime time) { return add(cause, Stage::at_once, time); }
  Event after(Event cause, Stage stage, double delay) {
    const double now = events_[cause].time;
    if (has_grid_) return add(cause, stage, std::max(grid_.snap(now + delay), now));
    if (tie_width_ == 0) return add(cause, stage, now + delay);
    const double residual = events_[cause].residual;
    const double time = now + (delay + residual);
    return add(cause, stage, {time, ((now - time) + delay) + residual});
  }
  /// A later part of the same event.
  Event part_of(Event event) {
    const Event part = make_event();
    events_[part] = events_[event];
    return part;
  }

  bool comes_before(Event one, Event other) {
    if (is_tie(time(one), time(other))) [[unlikely]] {
      return is_scheduled_before(one, other);
    }
    return time(one) < time(other);
  }
  bool are_of_one_round(Event one, Event other) const {
    return is_tie(time(one), time(other)) && events_[one].round == events_[other].round;
  }

  /// Puts those of `rows` in order that are of one instant. They must be in order of time, up to
  /// the first that is after `latest`.
  void order_ties(std::span<const double> times, std::span<const double> events,
                  std::span<Row> rows, double latest);

  /// Forgets the events up to `time`, but for the order that they give to later ones. All events
  /// that are held must then be `renumbered`.
  void forget_until(double time);
  Event renumbered(Event event) const { return new_numbers_[event]; }
  void renumber(std::span<double> events) const;

 private:
  struct Record {
    double time = -1;
    double residual = 0;
    Event cause = long_ago;
    std::uint32_t round = 0;
    Event known_later = long_ago;  // Saves going back along two chains that keep in step.
    Stage stage = Stage::at_once;
  };

  Event make_event() {
    if (count_ == events_.size()) [[unlikely]] {
      make_room();
    }
    return count_++;
  }
  void make_room();

  Event add(Event cause, Stage stage, detail::PreciseTime time) {
    const Event event = make_event();
    const Record& before = events_[cause];
    Record& added = events_[event];
    const bool is_new_instant = is_later(time.value, before.time);
    added.time = is_new_instant ? time.value : before.time;
    added.residual = is_new_instant ? time.residual : before.residual;
    added.cause = cause;
    added.round = is_new_instant ? 0 : before.round + (stage == Stage::at_allotment ? 1 : 0);
    added.known_later = long_ago;
    added.stage = stage;
    return event;
  }

  bool is_scheduled_before(Event one, Event other);

  std::vector<Record> events_{256};
  Event count_ = 1;  // Of those in use.
  // For pairs whose order took long to find, as when more than two chains keep in step.
  std::unordered_map<std::uint64_t, Event> earlier_;
  std::vector<Event> new_numbers_;
  detail::Grid<double> grid_;
  bool has_grid_;
  std::int64_t tie_width_;
};

}  // namespace saltus::flow::recurrence
