#include "random/weight_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace saltus::detail {

WeightTable::WeightTable(std::span<const double> values, std::span<const double> weights) {
  // Scaling by a power of two is exact, and stops a sum of huge weights from overflowing.
  int exponent = 0;
  std::frexp(weights.empty() ? 1 : std::ranges::max(weights), &exponent);
  std::vector<std::pair<double, double>> entries;
  entries.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double weight = weights.empty() ? 1 : std::ldexp(weights[i], -exponent);
    if (weight > 0) {
      entries.emplace_back(values[i] + 0.0, weight);  // Adding 0 turns -0 into 0.
    }
  }
  std::ranges::sort(entries);
  for (const auto& [value, weight] : entries) {
    if (values_.empty() || values_.back() != value) {
      values_.push_back(value);
      chances_.push_back(0);
    }
    chances_.back() += weight;
  }
  if (!values_.empty()) {
    build_guide();
  }
}

void WeightTable::build_guide() {
  cumulative_.resize(chances_.size());
  std::partial_sum(chances_.begin(), chances_.end(), cumulative_.begin());
  const double total = cumulative_.back();
  // Spare cells in a small table mean that most picks need no search at all.
  cells_ = static_cast<double>(
      std::max(values_.size(), std::min<std::size_t>(16 * values_.size(), 256)));
  guide_.reserve(cell_of(1) + 1);
  for (std::size_t i = 0; i < values_.size(); ++i) {
    chances_[i] /= total;
    cumulative_[i] /= total;
    guide_.resize(cell_of(cumulative_[i]) + 1, static_cast<std::uint32_t>(i));
  }
}

double WeightTable::cdf(double x) const {
  const auto count = std::ranges::upper_bound(values_, x) - values_.begin();
  return count == 0 ? 0 : cumulative_[count - 1];
}

}  // namespace saltus::detail
