#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <vector>

namespace saltus::epidemic {

inline constexpr double forever = std::numeric_limits<double>::infinity();

/// Days and weeks in the model's time unit. Day 0 is the Monday at or before time 0.
struct Clock {
  double day = 1;
  double offset = 0;  ///< From that Monday's midnight to time 0.

  [[nodiscard]] double week() const { return 7 * day; }
  [[nodiscard]] double start_of(std::int64_t number) const {
    return tidy(static_cast<double>(number) * day - offset);
  }
  /// The last day whose `start_of` is not after `time`.
  [[nodiscard]] std::int64_t day_at(double time) const;

  /// The whole millisecond that `time` is but for rounding errors, if any. Every way of adding up
  /// to one gives the same double, so fixed times tie in any unit, and their errors never build up.
  [[nodiscard]] std::optional<double> round_time_near(double time) const;
  [[nodiscard]] double tidy(double time) const { return round_time_near(time).value_or(time); }
  /// How far a few roundings may have moved a time. `round_time_near` allows for several times
  /// more.
  [[nodiscard]] double blur(double time) const { return 2e-15 * std::max(std::abs(time), day); }
};

/// Part of a week, from Monday's midnight. It starts within the week, and may end in the next.
struct Stretch {
  double from = 0;
  double to = 0;
};

/// A set of times that repeats every week.
class Hours {
 public:
  /// All the time.
  explicit Hours(const Clock& clock = {});
  /// The stretches may overlap.
  Hours(const Clock& clock, std::span<const Stretch> stretches);

  [[nodiscard]] Hours without(const Hours& other) const;

  /// Apart, in order, and cut at the end of the week.
  [[nodiscard]] const std::vector<Stretch>& stretches() const { return stretches_; }
  [[nodiscard]] double per_week() const { return per_week_; }

  /// The first time from `time` on that is within these hours. There must be some hours.
  [[nodiscard]] double next_from(double time) const;
  /// A clock that runs only during these hours, read at `time`. There must be some hours.
  [[nodiscard]] double elapsed(double time) const { return always_ ? time : count_up_to(time); }
  /// The latest time at which that clock reads `reading`.
  [[nodiscard]] double time_at(double reading) const { return always_ ? reading : find(reading); }

 private:
  [[nodiscard]] double count_up_to(double time) const;
  [[nodiscard]] double find(double reading) const;

  Clock clock_;
  std::vector<Stretch> stretches_;
  double per_week_ = 0;
  bool always_ = false;
};

}  // namespace saltus::epidemic
