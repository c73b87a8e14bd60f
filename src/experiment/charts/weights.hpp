#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "saltus/experiment/charts.hpp"

namespace saltus::charts {

/// Weighted values, in bins that are under 1% wide. Unlike a Histogram it can be merged.
class Weights {
 public:
  explicit Weights(const SpreadPlan& plan) : plan_(&plan) {}

  void add(double value, double weight);
  void add(const Weights& others);
  void clear() { *this = Weights(*plan_); }

  /// In a few dozen bins with round edges.
  [[nodiscard]] Spread spread() const;

 private:
  struct Bin {
    double least;
    double most;
    double weight;
  };

  void add(const Bin& bin);
  [[nodiscard]] std::vector<Bin> sorted() const;
  [[nodiscard]] std::vector<double> edges_for(double least, double most) const;

  const SpreadPlan* plan_;
  std::unordered_map<std::uint32_t, Bin> bins_;
  double within_target_ = 0;
};

}  // namespace saltus::charts
