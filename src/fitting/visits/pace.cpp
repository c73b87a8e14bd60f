#include "fitting/visits/pace.hpp"

#include <algorithm>
#include <cmath>

#include "random/special.hpp"

namespace saltus::fitting {
namespace {

/// Successive parts of the day that share a factor.
struct PaceBlock {
  std::size_t parts = 1;
  double count = 0;
  double sum = 0;

  [[nodiscard]] double mean() const { return count > 0 ? sum / count : 1; }
};

/// How plainly two blocks differ: it is 1 at three and a half standard errors, or at 5%.
double contrast(const PaceBlock& a, const PaceBlock& b, double variance) {
  if (a.count < 30 || b.count < 30) return 0;
  const double gap = std::abs(a.mean() - b.mean());
  return std::min(gap / (3.5 * std::sqrt(variance * (1 / a.count + 1 / b.count))), gap / 0.05);
}

}  // namespace

std::vector<double> find_pace(Visits visits, std::size_t kinds, const Calendar& calendar) {
  if (!calendar.repeats) return {};
  std::vector<PaceBlock> by_kind(kinds);
  for (const Visit& visit : visits) {
    by_kind[visit.kind].count += visit.is_served() ? 1 : 0;
    by_kind[visit.kind].sum += visit.service;
  }
  std::vector<PaceBlock> blocks(calendar.parts());
  double count = 0;
  double squares = 0;
  for (const Visit& visit : visits) {
    const std::optional<std::size_t> part = calendar.part_of(visit.arrival);
    if (!visit.is_served() || !part || by_kind[visit.kind].sum == 0) continue;
    const double ratio = visit.service / by_kind[visit.kind].mean();
    ++blocks[*part].count;
    blocks[*part].sum += ratio;
    ++count;
    squares += (ratio - 1) * (ratio - 1);
  }
  if (squares == 0) return {};
  while (blocks.size() > 1) {
    std::pair<double, std::size_t> least{HUGE_VAL, 0};
    for (std::size_t i = 0; i + 1 < blocks.size(); ++i)
      least = std::min(least, {contrast(blocks[i], blocks[i + 1], squares / count), i});
    if (least.first >= 1) break;
    PaceBlock& first = blocks[least.second];
    const PaceBlock& second = blocks[least.second + 1];
    first = {first.parts + second.parts, first.count + second.count, first.sum + second.sum};
    blocks.erase(blocks.begin() + static_cast<std::ptrdiff_t>(least.second) + 1);
  }
  std::vector<double> factors;
  double between = 0;
  for (const PaceBlock& block : blocks) {
    factors.insert(factors.end(), block.parts,
                   std::max(std::round(100 * block.mean()) / 100, 0.01));
    between += block.count * portable::square(block.mean() - 1);
  }
  // The blocks were chosen to differ, so they are held to the freedom that all the parts have.
  const double p_value = stats::chi_squared_p_value(between / (squares / count),
                                                    static_cast<double>(factors.size()) - 1);
  const auto [low, high] = std::ranges::minmax(factors);
  return blocks.size() > 1 && p_value < 0.01 && high > 1.1 * low ? factors : std::vector<double>();
}

}  // namespace saltus::fitting
