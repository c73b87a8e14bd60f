#include "experiment/replication/pooling.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "stats/combine.hpp"

namespace saltus {

bool Pooling::fits(std::size_t metrics) const {
  const auto is_metric = [&](std::size_t metric) { return metric < metrics; };
  const auto is_share = [](double share) { return share >= 0 && share <= 1; };
  const auto is_sound = [&](const Weight& weight) {
    return is_metric(weight.metric) && std::isfinite(weight.entities) && weight.entities >= 0;
  };
  return std::ranges::all_of(weights, is_sound) &&
         std::ranges::all_of(spreads, [&](const Spread& spread) {
           return std::ranges::all_of(spread.metrics, is_metric) &&
                  std::ranges::all_of(spread.shares, is_share);
         });
}

std::size_t Pooling::bytes() const {
  std::size_t total = weights.capacity() * sizeof(Weight) + spreads.capacity() * sizeof(Spread);
  for (const Spread& spread : spreads) {
    total += 3 * sizeof(Spread);
    for (const auto& counts : spread.sections) total += counts.capacity() * sizeof(BinCount);
  }
  return total;
}

void PoolingRecorder::end_section(const Run& run) {
  pooling_.weights.clear();
  // Enough for a small model, whose replications may be short enough for allocation to matter.
  pooling_.weights.reserve(16);
  pooling_.spreads.reserve(8);
  next_ = 0;
  run.pool(*this);
  if (pooling_.fits(metrics_)) return;
  throw std::logic_error(
      "Run::pool gave a place that is no metric's, a negative number of entities, or a share that "
      "is not from 0 to 1");
}

void PoolingRecorder::weigh(std::size_t metric, double entities) {
  pooling_.weights.push_back({metric, entities});
}

void PoolingRecorder::add(const Histogram& sample, std::span<const Quantile> quantiles) {
  const std::size_t place = next_++;
  std::vector<BinCount> counts = detail::Combine::bin_counts(sample);
  if (place == pooling_.spreads.size()) {
    Pooling::Spread& spread = pooling_.spreads.emplace_back();
    spread.metrics.reserve(quantiles.size());
    spread.shares.reserve(quantiles.size());
    for (const auto& [metric, share] : quantiles) {
      spread.metrics.push_back(metric);
      spread.shares.push_back(share);
    }
    spread.sections.push_back(std::move(counts));
    return;
  }
  auto& sections = pooling_.spreads[place].sections;
  earlier_.resize(pooling_.spreads.size());
  sections.push_back(counts_added(sections.size() == 1 ? sections[0] : earlier_[place], counts));
  earlier_[place] = std::move(counts);
}

}  // namespace saltus
