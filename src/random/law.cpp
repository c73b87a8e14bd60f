#include "random/law.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "random/incomplete.hpp"
#include "random/portable_math.hpp"

namespace saltus::detail {
namespace {

Tails tails_of_hazard(double hazard) {
  return hazard > 0 ? Tails{-portable::expm1(-hazard), portable::exp(-hazard)} : Tails{0, 1};
}

// The inverse of tails_of_hazard().
double hazard_of(Tails tails) {
  const bool above_is_exact = 1 - tails.above == tails.below;
  return above_is_exact || tails.above < 0.5 ? -portable::log(tails.above)
                                             : -portable::log1p(-tails.below);
}

Tails normal_tails(double z) {
  const double tail = portable::normal_cdf(-std::abs(z));
  return z < 0 ? Tails{tail, 1 - tail} : Tails{1 - tail, tail};
}

double normal_score(Tails tails) {
  return std::copysign(portable::normal_quantile(std::min(tails.below, tails.above)),
                       tails.below - tails.above);
}

Tails tails_of_share(double share) {
  const double below = std::clamp(share, 0.0, 1.0);
  return {below, 1 - below};
}

Tails swapped(Tails tails) { return {tails.above, tails.below}; }

Tails triangular_tails(double low, double mode, double high, double x) {
  if (x <= low || x >= high) {
    return tails_of_share(x <= low ? 0 : 1);
  }
  return x < mode
             ? tails_of_share((x - low) / (high - low) * ((x - low) / (mode - low)))
             : swapped(tails_of_share((high - x) / (high - low) * ((high - x) / (high - mode))));
}

Tails hyperexponential_tails(const Law& law, double x) {
  const double offset = std::clamp(x, law.lowest, law.highest) - law.lowest;
  const double width = law.highest - law.lowest;
  Tails sum{0, 0};
  for (std::size_t i = 0; i < law.table->values().size(); ++i) {
    const double mean = law.table->values()[i];
    const double weight = law.table->chances()[i] / exponential_share(mean, width);
    const Tails phase = tails_of_hazard(offset / mean);
    sum.below += weight * phase.below;
    sum.above +=
        offset < width ? weight * phase.above * exponential_share(mean, width - offset) : 0;
  }
  return sum;
}

Tails binomial_tails(double trials, double chance, double count) {
  if (count < 0 || count >= trials) {
    return tails_of_share(count < 0 ? 0 : 1);
  }
  return swapped(beta_tails(count + 1, trials - count, chance));
}

Tails poisson_tails(double mean, double count) {
  if (count < 0 || std::isinf(count)) {
    return tails_of_share(count < 0 ? 0 : 1);
  }
  return swapped(gamma_tails(count + 1, mean));
}

double invert_in_closed_form(const Law& law, Tails tails) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.family) {
    case Family::uniform:
      return a + (b - a) * tails.below;
    case Family::triangular:
      return Triangle(a, b, c).invert(tails);
    case Family::exponential:
      return law.lowest + a * hazard_of(tails);
    case Family::normal:
      return a + b * normal_score(tails);
    case Family::lognormal:
      return portable::exp(a + b * normal_score(tails));
    case Family::weibull:
      return b * portable::exp(1 / a * portable::log(hazard_of(tails)));
    case Family::pareto:
      return b * portable::exp(1 / a * hazard_of(tails));
    case Family::integer:
      return a + static_cast<double>(static_cast<std::int64_t>((b - a + 1) * tails.below));
    case Family::geometric:
      return law.lowest + std::floor(hazard_of(tails) / b);
    case Family::discrete:
      return law.table->pick(tails.below);
    default:
      return a;
  }
}

// Numbers the doubles in order of value.
std::uint64_t place_of(double x) {
  const auto bits = std::bit_cast<std::uint64_t>(x);
  return bits >> 63 == 0 ? bits | std::uint64_t{1} << 63 : ~bits;
}

double value_at(std::uint64_t place) {
  return std::bit_cast<double>(place >> 63 == 0 ? ~place : place ^ std::uint64_t{1} << 63);
}

}  // namespace

Tails tails_at(const Law& law, double x) {
  const auto [a, b, c, d] = law.parameters;
  switch (law.family) {
    case Family::constant:
      return tails_of_share(x < a ? 0 : 1);
    case Family::uniform:
      return tails_of_share((x - a) / (b - a));
    case Family::triangular:
      return triangular_tails(a, b, c, x);
    case Family::exponential:
      return tails_of_hazard((x - law.lowest) / a);
    case Family::hyperexponential:
      return hyperexponential_tails(law, x);
    case Family::normal:
      return normal_tails((x - a) / b);
    case Family::lognormal:
      return normal_tails((portable::log(std::max(x, 0.0)) - a) / b);
    case Family::gamma:
      return gamma_tails(a, x / b);
    case Family::weibull:
      return tails_of_hazard(portable::pow(std::max(x, 0.0) / b, a));
    case Family::pareto:
      return tails_of_hazard(a * portable::log1p((std::max(x, b) - b) / b));
    case Family::beta:
      return x - c <= d - x ? beta_tails(a, b, (x - c) / (d - c))
                            : swapped(beta_tails(b, a, (d - x) / (d - c)));
    case Family::integer:
      return tails_of_share((std::floor(x) - a + 1) / (b - a + 1));
    case Family::binomial:
      return binomial_tails(a, b, std::floor(x));
    case Family::poisson:
      return poisson_tails(a, std::floor(x));
    case Family::geometric:
      return tails_of_hazard((std::floor(x) - law.lowest + 1) * b);
    case Family::discrete:
      break;
  }
  return tails_of_share(law.table->cdf(x));
}

double invert(const Law& law, Tails tails) {
  if (!is_invertible(law.family)) {
    return invert_by_search(law, tails);
  }
  return std::clamp(invert_in_closed_form(law, tails), law.lowest, law.highest);
}

double invert_by_search(const Law& law, Tails tails) {
  std::uint64_t first = place_of(law.lowest);
  std::uint64_t last = place_of(law.highest);
  while (first < last) {
    const std::uint64_t middle = first + (last - first) / 2;
    const Tails here = tails_at(law, value_at(middle));
    if (tails.above > 1e-3 ? here.below >= tails.below : here.above <= tails.above) {
      last = middle;
    } else {
      first = middle + 1;
    }
  }
  return value_at(first) + 0.0;  // Adding 0 turns -0 into 0.
}

double exponential_share(double mean, double width) {
  return std::isinf(width) ? 1 : -portable::expm1(-width / mean);
}

double cut_exponential_quantile(double mean, double width, double u) {
  return -mean * portable::log1p(-u * exponential_share(mean, width));
}

}  // namespace saltus::detail
