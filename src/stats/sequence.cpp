#include "stats/sequence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "random/portable_math.hpp"
#include "random/special.hpp"
#include "stats/goodness.hpp"

namespace saltus::stats {
namespace {

/// From -1/2 to 1/2. Equal values share their mean rank.
std::vector<double> centred_ranks(std::span<const double> values) {
  std::vector<std::pair<double, std::size_t>> order;
  order.reserve(values.size());
  for (const double value : values) order.emplace_back(value, order.size());
  std::ranges::sort(order);
  std::vector<double> ranks(values.size());
  for (std::size_t from = 0, to = 0; from < order.size(); from = to) {
    while (to < order.size() && order[to].first == order[from].first) ++to;
    const double rank = static_cast<double>(from + to) / static_cast<double>(2 * order.size());
    for (std::size_t i = from; i < to; ++i) ranks[order[i].second] = rank - 0.5;
  }
  return ranks;
}

}  // namespace

std::optional<Sequence> examine_sequence(std::span<const double> values) {
  if (values.size() < 30) return std::nullopt;
  const std::vector<double> ranks = centred_ranks(values);
  const auto count = static_cast<double>(values.size());
  Sequence result;
  std::array<double, 5> levels{};
  double between = 0;
  double within = 0;
  double products = 0;
  for (std::size_t part = 0; part < levels.size(); ++part) {
    const std::size_t from = part * values.size() / levels.size();
    const std::size_t to = (part + 1) * values.size() / levels.size();
    const auto size = static_cast<double>(to - from);
    for (std::size_t i = from; i < to; ++i) {
      levels[part] += ranks[i] / size;
      result.means[part] += values[i] / size;
    }
    between += size * levels[part] * levels[part];
    for (std::size_t i = from; i < to; ++i) {
      within += portable::square(ranks[i] - levels[part]);
      if (i > from) products += (ranks[i] - levels[part]) * (ranks[i - 1] - levels[part]);
    }
  }
  if (between + within == 0) return std::nullopt;
  // Taking out five means biases the correlation by -5 / count.
  if (within > 0) result.correlation = std::clamp(products / within + 5 / count, -1.0, 1.0);
  result.correlation_p_value =
      2 * portable::normal_cdf(-std::abs(result.correlation) * std::sqrt(count));
  const double memory = std::clamp(result.correlation, 0.0, 0.99);
  const double statistic = (count - 1) * between / (between + within);
  result.drift_p_value = chi_squared_p_value(statistic * (1 - memory) / (1 + memory), 4);
  result.rank_shift = std::ranges::max(levels) - std::ranges::min(levels);
  return result;
}

}  // namespace saltus::stats
