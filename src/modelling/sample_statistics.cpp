#include "modelling/sample_statistics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "stats/combine.hpp"

namespace saltus::modelling {

std::string SampleStatistic::name() const {
  if (kind == Kind::percentile) return fmt::format("p{}", percent);
  return kind == Kind::mean ? "mean" : "max";
}

std::string SampleStatistic::label(std::string_view noun, Quantity quantity) const {
  if (kind == Kind::mean) return fmt::format("Mean {}", noun);
  if (kind == Kind::max) {
    return fmt::format("{} {}", quantity == Quantity::time ? "Longest" : "Largest", noun);
  }
  if (percent == 50) return fmt::format("Median {}", noun);
  return fmt::format("{}th percentile {}", percent, noun);
}

void measure_sample(std::span<std::optional<double>> values, const Histogram& sample) {
  values = values.first(sample_statistics.size());
  if (sample.count() == 0) {
    std::ranges::fill(values, std::nullopt);
    return;
  }
  std::array<double, reported_percentiles.size()> shares{};
  for (std::size_t i = 0; i < shares.size(); ++i) shares[i] = reported_percentiles[i] / 100.0;
  const auto [tally, quantiles] = detail::Combine::describe(sample, shares);
  values.front() = tally.mean();
  std::ranges::copy(quantiles, values.begin() + 1);
  values.back() = tally.max();
}

void pool_sample(Pool& pool, std::size_t first, const Histogram& sample) {
  pool.weigh(first, static_cast<double>(sample.count()));
  std::array<Pool::Quantile, reported_percentiles.size()> quantiles{};
  for (std::size_t i = 0; i < quantiles.size(); ++i)
    quantiles[i] = {first + 1 + i, reported_percentiles[i] / 100.0};
  pool.add(sample, quantiles);
}

}  // namespace saltus::modelling
