#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "modelling/arrivals.hpp"
#include "saltus/kernel/detail/precise_time.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::modelling {

/// The times of arrivals by `rate` or `every`, when a factor speeds them up or slows them down. A
/// gap that runs past a change of the factor is spent at each pace in turn, so each arrival still
/// uses one random number.
class ScaledTimes {
 public:
  enum class Next { arrival, new_factor, nothing };

  /// A new factor is due at time 0, and at each multiple of `every`, which may be infinite.
  ScaledTimes(const Arrivals& arrivals, Stream stream, double every);

  /// Answers `Next::new_factor`.
  void set_factor(double factor) { factor_ = factor; }
  /// The last arrival did not come, and does not count against the limit.
  void skip() { --count_; }

  /// Moves on. `gap()` gives a value of `every`.
  template <class Gap>
  Next advance(Gap gap) {
    if (static_cast<double>(count_) >= arrivals_->limit) return Next::nothing;
    if (std::isnan(left_)) left_ = unit_gaps_ ? (*unit_gaps_)() : gap();
    return spend_gap();
  }

  [[nodiscard]] detail::PreciseTime due() const { return time_; }

 private:
  Next spend_gap();
  /// The arrivals to be expected by a time if the factor is 1, and its inverse.
  [[nodiscard]] double expected_by(double time) const;
  [[nodiscard]] double time_of(double expected) const;

  const Arrivals* arrivals_;
  double every_;
  std::optional<Sampler> unit_gaps_;
  std::vector<double> expected_;  // Before each change of the rate, and lastly in a whole period.
  detail::PreciseTime time_;
  double left_ = NAN;  // Of the present gap, at a factor of 1.
  double factor_ = 0;
  double factors_ = 1;  // How many there have been.
  std::int64_t count_ = 0;
};

}  // namespace saltus::modelling
