#include "saltus/random/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "random/law.hpp"
#include "random/portable_math.hpp"

namespace saltus {
namespace {

using detail::Family;

// Any less, and the chances within the range would be too small for doubles to tell apart.
constexpr double least_chance_of_range = 1e-280;

// The weights of a discrete distribution or a hyperexponential's phases, given a narrower range.
detail::WeightTable table_within(const detail::Law& law, double lowest, double highest) {
  const auto values = law.table->values();
  std::vector<double> weights(law.table->chances().begin(), law.table->chances().end());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (law.family == Family::discrete) {
      weights[i] *= values[i] >= lowest && values[i] <= highest ? 1 : 0;
      continue;
    }
    // Survival is measured against the slowest phase, so that not all can underflow.
    weights[i] *= portable::exp((lowest - law.lowest) * (1 / values.back() - 1 / values[i])) *
                  detail::exponential_share(values[i], highest - lowest) /
                  detail::exponential_share(values[i], law.highest - law.lowest);
  }
  return {values, weights};
}

}  // namespace

Distribution::Distribution(Family family, std::array<double, 4> parameters, double lowest,
                           double highest)
    : family_(family), parameters_(parameters), lowest_(lowest), highest_(highest) {}

detail::Law Distribution::law() const {
  return {family_, truncated_, parameters_, lowest_,     highest_,
          below_,  within_,    above_,      table_.get()};
}

std::span<const double> Distribution::parameters() const {
  switch (family_) {
    case Family::discrete:
    case Family::hyperexponential:
      return table_->values();
    case Family::constant:
    case Family::exponential:
    case Family::poisson:
    case Family::geometric:
      return {parameters_.data(), 1};
    case Family::triangular:
      return {parameters_.data(), 3};
    case Family::beta:
      return parameters_;
    default:
      return {parameters_.data(), 2};
  }
}

Distribution Distribution::truncated(double min, double max) const {
  if (!(min <= max)) {
    throw std::invalid_argument(fmt::format("min ({}) must be at most max ({})", min, max));
  }
  const bool whole = detail::is_whole_valued(family_);
  const double lowest = std::max(lowest_, whole ? std::ceil(min) + 0.0 : min);
  const double highest = std::min(highest_, whole ? std::floor(max) : max);
  if (lowest == lowest_ && highest == highest_) {
    return *this;
  }
  if (lowest == highest && std::isfinite(lowest) && family_ != Family::discrete &&
      (whole || min == max)) {
    return constant(lowest);
  }
  if (lowest < highest || (lowest == highest && family_ == Family::discrete)) {
    Distribution result = narrowed(lowest, highest);
    if (result.within_ >= least_chance_of_range) {
      return result;
    }
  }
  throw std::invalid_argument(
      fmt::format("the distribution has no chance, or next to none, of a value from {} to {}: "
                  "widen min and max",
                  min, max));
}

Distribution Distribution::narrowed(double lowest, double highest) const {
  if (family_ == Family::uniform || family_ == Family::integer) {
    return {family_, {lowest, highest}, lowest, highest};
  }
  Distribution result = *this;
  if (table_) {
    detail::WeightTable table = table_within(law(), lowest, highest);
    if (table.values().empty()) {
      result.within_ = 0;
      return result;
    }
    if (family_ == Family::discrete) {
      return from_table(family_, std::move(table));
    }
    result.table_ = std::make_shared<const detail::WeightTable>(std::move(table));
  }
  result.truncated_ = true;
  result.lowest_ = lowest;
  result.highest_ = highest;
  const detail::Law law = result.law();
  const detail::Tails low = tails_at(law, detail::is_whole_valued(family_) ? lowest - 1 : lowest);
  const detail::Tails high = tails_at(law, highest);
  result.below_ = low.below;
  result.within_ = chance_between(low, high);
  result.above_ = high.above;
  return result;
}

double Distribution::cdf(double x) const {
  if (std::isnan(x)) {
    throw std::invalid_argument("a cdf needs a number, not NaN");
  }
  if (x < lowest_ || x >= highest_) {
    return x < lowest_ ? 0 : 1;
  }
  const detail::Tails tails = tails_at(law(), x);
  const double chance =
      truncated_ ? chance_between({below_, above_ + within_}, tails) / within_ : tails.below;
  return std::clamp(chance, 0.0, 1.0);
}

double Distribution::quantile(double p) const {
  if (std::isnan(p) || p < 0 || p > 1) {
    throw std::invalid_argument(fmt::format("a quantile needs a chance from 0 to 1, not {}", p));
  }
  if (p == 0 || p == 1) {
    return p == 0 ? lowest_ : highest_;
  }
  const detail::Law inside = law();
  if (detail::is_whole_valued(family_) || family_ == Family::discrete) {
    // The slack lets a chance that is exactly at a step, but for rounding, count as reaching it.
    return invert_by_search(inside, inside.tails_of_share(p * (1 - 0x1p-48), 1 - p + 0x1p-52));
  }
  return invert(inside, inside.tails_of_share(p, 1 - p));
}

}  // namespace saltus
