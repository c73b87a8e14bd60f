#pragma once

#include <algorithm>
#include <limits>
#include <optional>

namespace saltus {

namespace detail {
struct Combine;
}

/// The mean and maximum, over time, of a level that changes in steps, such as a queue's length.
/// It starts at level 0 at time 0. `now` must never go back. A level that lasts no time is not
/// measured.
class TimeAverage {
 public:
  void set(double now, double level) {
    area_ += level_ * (now - changed_);
    // Records are rare, so this costs less than an unconditional maximum would.
    if (level_ > max_ && now > changed_) [[unlikely]] {
      max_ = level_;
    }
    changed_ = now;
    level_ = level;
  }

  void add(double now, double change) { set(now, level_ + change); }

  [[nodiscard]] double level() const { return level_; }

  /// The integral of the level over the measured time.
  [[nodiscard]] double area(double now) const { return area_ + level_ * (now - changed_); }

  /// Absent until some time has been measured.
  [[nodiscard]] std::optional<double> mean(double now) const {
    if (now <= start_) {
      return std::nullopt;
    }
    // The sum of many rounded areas can stray just past a level that never changed.
    return std::min(area(now) / (now - start_), *max(now));
  }

  /// Absent until some time has been measured.
  [[nodiscard]] std::optional<double> max(double now) const {
    if (now <= start_) {
      return std::nullopt;
    }
    return now > changed_ ? std::max(max_, level_) : max_;
  }

  /// Starts measuring anew, and keeps the level.
  void reset(double now) {
    start_ = changed_ = now;
    area_ = 0;
    max_ = -std::numeric_limits<double>::infinity();
  }

 private:
  friend struct detail::Combine;

  double level_ = 0;
  double changed_ = 0;
  double area_ = 0;
  double max_ = -std::numeric_limits<double>::infinity();
  double start_ = 0;
};

}  // namespace saltus
