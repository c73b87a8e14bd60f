#pragma once

#include <span>
#include <vector>

namespace saltus::stats {

/// How values were recorded.
struct Rounding {
  double step = 0;  ///< They are all multiples of this; 0 if they are exact.
  /// Each is the difference of two rounded times, so it may be out by a whole step, not half of
  /// one.
  bool of_both_ends = false;
};

/// The largest round number, decimal or of the clock, of which all values are multiples; or 0.
double find_step(std::span<const double> values);

/// A sample without its order: its different values, rising, and how often each occurs.
struct Observations {
  struct Entry {
    double value = 0;
    double count = 0;
  };

  /// `values` must not be empty. They are moved exactly onto the steps of `how`.
  Observations(std::vector<double> values, Rounding how);

  [[nodiscard]] double lowest() const { return entries.front().value; }
  [[nodiscard]] double highest() const { return entries.back().value; }
  /// The least value that at least this share of the sample does not exceed.
  [[nodiscard]] double quantile(double share) const;
  /// The mean of a function of the values.
  template <class Function>
  [[nodiscard]] double average(Function function) const {
    double sum = 0;
    for (const Entry& entry : entries) sum += entry.count * function(entry.value);
    return sum / count;
  }

  std::vector<Entry> entries;
  Rounding rounding;
  double count = 0;
  double mean = 0;
  double sd = 0;  ///< With `count` as the divisor.
};

}  // namespace saltus::stats
