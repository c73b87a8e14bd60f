#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace saltus::detail {

/// Distinct values in order, each with a chance above 0.
class WeightTable {
 public:
  /// Values may repeat. Weights are finite and not negative; with none, all are equal.
  /// The table is empty if no weight is positive.
  WeightTable(std::span<const double> values, std::span<const double> weights);

  [[nodiscard]] std::span<const double> values() const { return values_; }
  [[nodiscard]] std::span<const double> chances() const { return chances_; }
  [[nodiscard]] double cdf(double x) const;

  /// Inverts the cdf at `u`, which is below 1, in constant expected time: Chen and Asau's guide
  /// table (AIIE Transactions 6, 1974).
  [[nodiscard]] double pick(double u) const {
    std::size_t index = guide_[cell_of(u)];
    while (cumulative_[index] < u) {
      ++index;
    }
    return values_[index];
  }

 private:
  [[nodiscard]] std::size_t cell_of(double u) const {
    return static_cast<std::size_t>(static_cast<std::int64_t>(u * cells_));
  }
  void build_guide();

  std::vector<double> values_;
  std::vector<double> chances_;
  std::vector<double> cumulative_;
  std::vector<std::uint32_t> guide_;
  double cells_ = 0;
};

}  // namespace saltus::detail
