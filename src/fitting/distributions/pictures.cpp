#include "fitting/distributions/pictures.hpp"

#include <algorithm>
#include <cmath>

#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

// Far outliers are counted apart. A bin holds a whole number of steps, or some would stand out.
void add_histogram(const stats::Observations& data, Pictures& pictures) {
  const double reach = 5 * (data.quantile(0.9) - data.quantile(0.1));
  const double step = data.rounding.step;
  double low = data.lowest();
  double high = data.highest();
  if (reach > 0 && data.quantile(0.01) - low > reach) low = data.quantile(0.01);
  if (reach > 0 && high - data.quantile(0.99) > reach) high = data.quantile(0.99);
  low -= step / 2;
  high += step / 2;
  int wanted = 5;  // Twice the cube root of the count, which is Rice's rule.
  while (wanted < 60 && wanted * wanted * wanted < 8 * data.count) ++wanted;
  double width = (high - low) / wanted;
  if (step > 0) width = std::ceil(width / step - 1e-9) * step;
  const double bins = std::max(1.0, std::ceil((high - low) / width - 1e-9));
  pictures.counts.resize(static_cast<std::size_t>(bins));
  for (std::size_t i = 0; i <= pictures.counts.size(); ++i)
    pictures.edges.push_back(low + static_cast<double>(i) * width);
  for (const auto& [value, count] : data.entries) {
    if (value < low) {
      pictures.below += count;
    } else if (value > std::max(high, pictures.edges.back())) {
      pictures.above += count;
    } else {
      pictures.counts[static_cast<std::size_t>(std::min((value - low) / width, bins - 1))] += count;
    }
  }
}

}  // namespace

Pictures picture_data(const stats::Observations& data) {
  Pictures pictures;
  add_histogram(data, pictures);
  constexpr int points = 120;
  for (int i = 0; i < points; ++i) {
    pictures.density_at.push_back(
        std::lerp(pictures.edges.front(), pictures.edges.back(), (i + 0.5) / points));
  }
  const auto quantiles = static_cast<int>(std::min(data.count, 200.0));
  auto entry = data.entries.begin();
  double passed = entry->count;
  for (int i = 0; i < quantiles; ++i) {
    pictures.shares.push_back((i + 0.5) / quantiles);
    while (passed < pictures.shares.back() * data.count) passed += (++entry)->count;
    pictures.quantiles.push_back(entry->value);
  }
  return pictures;
}

void picture_curve(const stats::Curve& curve, const Pictures& pictures, Fit& fit) {
  for (const double x : pictures.density_at)
    fit.density.push_back(portable::exp(curve.log_density(x)));
  const Distribution distribution = curve.distribution();
  for (const double share : pictures.shares) fit.quantiles.push_back(distribution.quantile(share));
}

}  // namespace saltus::fitting
