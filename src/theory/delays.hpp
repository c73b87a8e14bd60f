#pragma once

#include <optional>
#include <vector>

namespace saltus::theory {

/// The distribution of the wait, and of the time in the station, of those who are served, when the
/// order is first come, first served and service is exponential.
class Delays {
 public:
  /// A share `waited` wait at all, for an exponential time with rate `decay`.
  static Delays exponential(double service_rate, double waited, double decay);

  /// A share `shares[j]` find every server busy and j waiting ahead. Services end at `total_rate`,
  /// and each who waits gives up at `patience_rate`.
  static Delays staged(double service_rate, std::vector<double> shares, double total_rate,
                       double patience_rate);

  [[nodiscard]] double waited() const { return waited_; }
  [[nodiscard]] double mean_wait() const { return mean_wait_; }

  /// The share who wait longer than `time`.
  [[nodiscard]] double wait_above(double time) const;
  /// The share who are in the station longer than `time`.
  [[nodiscard]] double time_above(double time) const;

  /// These are absent unless `p` is between 0 and 1, or if the queue can be very long.
  [[nodiscard]] std::optional<double> wait_quantile(double p) const;
  [[nodiscard]] std::optional<double> time_quantile(double p) const;

 private:
  Delays() = default;

  double service_rate_ = 0;
  double total_rate_ = 0;
  double patience_rate_ = 0;
  double waited_ = 0;
  double mean_wait_ = 0;
  std::vector<double> at_least_;  // The shares who find at least j waiting ahead.
};

}  // namespace saltus::theory
