#include "stats/observations.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "random/portable_math.hpp"

namespace saltus::stats {
namespace {

/// Largest first. Values may be in any unit of time, so each clock step is listed in all of them.
std::vector<double> round_steps(double largest) {
  std::vector<double> steps;
  const int top = static_cast<int>(std::floor(std::log10(largest)));
  for (int power = top; power > top - 8; --power) {
    for (const double digits : {5.0, 2.5, 2.0, 1.0})
      steps.push_back(digits * portable::pow(10, power));
  }
  for (const double seconds : {1, 5, 10, 15, 30, 60, 300, 600, 900, 1800, 3600, 86400}) {
    for (const double unit : {1, 60, 3600, 86400}) steps.push_back(seconds / unit);
  }
  std::erase_if(steps, [&](double step) { return step > largest || step < largest * 1e-8; });
  std::ranges::sort(steps, std::greater());
  return steps;
}

}  // namespace

double find_step(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  if (largest == 0) return 0;
  for (const double step : round_steps(largest)) {
    const auto is_multiple = [&](double value) {
      const double steps = std::round(value / step);
      return steps == 0 ? value == 0 : std::abs(value / step - steps) < 1e-6;
    };
    if (std::ranges::all_of(values, is_multiple)) return step;
  }
  return 0;
}

Observations::Observations(std::vector<double> values, Rounding how)
    : rounding(how), count(static_cast<double>(values.size())) {
  std::ranges::sort(values);
  for (double value : values) {
    if (how.step > 0) value = std::round(value / how.step) * how.step;
    if (entries.empty() || value != highest()) entries.push_back({value, 0});
    ++entries.back().count;
  }
  mean = lowest() + average([&](double value) { return value - lowest(); });
  sd = std::sqrt(average([&](double value) { return (value - mean) * (value - mean); }));
}

double Observations::quantile(double share) const {
  double passed = 0;
  for (const Entry& entry : entries) {
    passed += entry.count;
    if (passed >= share * count) return entry.value;
  }
  return highest();
}

}  // namespace saltus::stats
