#include "random/log_concave.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "random/portable_math.hpp"

namespace saltus::detail {
namespace {

// log k! - (k log k - k), by Stirling's series unless k is small.
double stirling_rest(double k) {
  if (k < 16) {
    double factorial = 1;
    for (int factor = 2; factor <= k; ++factor) {
      factorial *= factor;
    }
    return portable::log(factorial / portable::pow(k, k)) + k;
  }
  const double x = 1 / (k * k);
  return portable::log(2 * std::numbers::pi * k) / 2 +
         (1.0 / 12 - x * (1.0 / 360 - x * (1.0 / 1260 - x / 1680))) / k;
}

// Loader's form (2000), which has no large terms to cancel.
double log_poisson_chance(double mean, double k) {
  if (k == 0) {
    return -mean;
  }
  return (k - mean) - k * portable::log1p((k - mean) / mean) - stirling_rest(k);
}

double softplus(double y) {
  return std::max(y, 0.0) + portable::log1p(portable::exp(-std::abs(y)));
}

}  // namespace

LogConcaveForm::LogConcaveForm(const Law& law) : law_(law), first_(law.lowest), last_(law.highest) {
  const auto [a, b, low, high] = law.parameters;
  if (law.family == Family::gamma) {
    first_ = portable::log(law.lowest / (a * b));
    last_ = portable::log(law.highest / (a * b));
    mode_ = 0;
    spread_ = 1 / std::sqrt(a);
  } else if (law.family == Family::beta) {
    first_ = portable::log((law.lowest - low) / (high - law.lowest));
    last_ = portable::log((law.highest - low) / (high - law.highest));
    mode_ = portable::log(a) - portable::log(b);
    spread_ = std::sqrt(1 / a + 1 / b);
  } else {
    const bool is_poisson = law.family == Family::poisson;
    mode_ = std::floor(is_poisson ? a : (a + 1) * b);
    spread_ = std::ceil(std::sqrt(is_poisson ? a : a * b * (1 - b)));
  }
  mode_ = std::max(first_, std::min(mode_, last_));
}

double LogConcaveForm::log_weight(double y) const {
  const double a = law_.parameters[0];
  const double b = law_.parameters[1];
  switch (law_.family) {
    case Family::gamma:
      return a * (y - portable::expm1(y));
    case Family::beta:
      return -a * softplus(-y) - b * softplus(y);
    case Family::poisson:
      return log_poisson_chance(a, y);
    default:
      return log_poisson_chance(a * b, y) + log_poisson_chance(a * (1 - b), a - y);
  }
}

double LogConcaveForm::value(double y) const {
  const auto [a, b, low, high] = law_.parameters;
  if (is_whole()) {
    return y;
  }
  const double x = law_.family == Family::gamma ? a * b * portable::exp(y)
                                                : low + (high - low) / (1 + portable::exp(-y));
  return std::clamp(x, law_.lowest, law_.highest);
}

LogConcaveSampler::LogConcaveSampler(const Law& law)
    : form_(law), peak_(form_.log_weight(form_.mode())), left_(fit_side(-1)), right_(fit_side(1)) {}

// The hat fits well if the flat part ends where the log density has fallen by about 1.
LogConcaveSampler::Side LogConcaveSampler::fit_side(double direction) const {
  const double room = form_.room(direction);
  const auto drop_at = [&](double distance) {
    return peak_ - form_.log_weight(form_.mode() + direction * distance);
  };
  const double narrowest = form_.is_whole() ? 1 : 0;
  double flat = std::min(form_.spread(), room);
  double drop = drop_at(flat);
  while (drop > 2 && flat > narrowest) {
    flat = form_.is_whole() ? std::ceil(flat / 2) : flat / 2;
    drop = drop_at(flat);
  }
  while (drop < 0.25 && flat < room) {
    flat = std::min(2 * flat, room);
    drop = drop_at(flat);
  }
  return {flat, drop, flat < room ? portable::exp(-drop) * flat / drop : 0};
}

double LogConcaveSampler::draw(double u, Stream extra) const {
  // A count takes the unit of distance that ends at it, and the mode has a unit to itself.
  const double centre = form_.is_whole() ? 1 : 0;
  const double left_area = left_.tail_area + left_.flat;
  const double area = left_area + centre + right_.flat + right_.tail_area;
  for (;; u = extra.uniform()) {
    const double place = u * area - left_area;
    if (place >= 0 && place <= centre) {
      return form_.value(form_.mode());
    }
    const double direction = place < 0 ? -1 : 1;
    const Side& side = place < 0 ? left_ : right_;
    double distance = place < 0 ? -place : place - centre;
    double log_hat = 0;
    if (distance > side.flat) {
      const double depth = -portable::log1p((side.flat - distance) / side.tail_area);
      distance = side.flat + depth * side.flat / side.drop;
      log_hat = -side.drop - depth;
    }
    distance = form_.is_whole() ? std::ceil(distance) : distance;
    const double y = form_.mode() + direction * distance;
    if (distance <= form_.room(direction) &&
        portable::log(extra.uniform()) + log_hat < form_.log_weight(y) - peak_) {
      return form_.value(y);
    }
  }
}

}  // namespace saltus::detail
