#include "theory/delays.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>
#include <numeric>

#include "random/portable_math.hpp"
#include "theory/roots.hpp"

namespace saltus::theory {

Delays Delays::exponential(double service_rate, double waited, double decay) {
  return staged(service_rate, {waited}, decay, 0);
}

Delays Delays::staged(double service_rate, std::vector<double> shares, double total_rate,
                      double patience_rate) {
  Delays delays;
  delays.service_rate_ = service_rate;
  delays.total_rate_ = total_rate;
  delays.patience_rate_ = patience_rate;
  std::partial_sum(shares.rbegin(), shares.rend(), shares.rbegin());
  // Given that one is served in the end, the step from j ahead is exponential with the rate of
  // anything at all happening: a service ending, or any of j + 1 giving up.
  for (std::size_t j = 0; j < shares.size(); ++j) {
    delays.mean_wait_ += shares[j] / (total_rate + static_cast<double>(j + 1) * patience_rate);
  }
  delays.waited_ = shares.empty() ? 0 : std::min(shares.front(), 1.0);
  delays.at_least_ = std::move(shares);
  return delays;
}

// The order of the steps does not change their sum. Taken slowest first, the number done by `time`
// is negative binomial, or Poisson if nobody gives up, and one still waits if it is at most j.
double Delays::wait_above(double time) const {
  if (time < 0 || std::isinf(time)) {
    return time < 0 ? 1 : 0;
  }
  constexpr double rescale_above = 1e100;
  const double exposure =
      patience_rate_ > 0 ? -portable::expm1(-patience_rate_ * time) / patience_rate_ : time;
  double log_scale = -(total_rate_ + patience_rate_) * time;
  if (log_scale < -rescale_above) {
    return 0;
  }
  double chance = 1;
  double sum = 0;
  double steps = 0;
  for (const double share : at_least_) {
    sum += chance * share;
    ++steps;
    chance *= (total_rate_ + steps * patience_rate_) * exposure / steps;
    if (chance > rescale_above) {
      log_scale += portable::log(chance);
      sum /= chance;
      chance = 1;
    } else if (chance < sum / rescale_above) {
      break;
    }
  }
  return std::min(portable::exp(portable::log(sum) + log_scale), waited_);
}

// Service is independent of the wait, so this is a convolution.
double Delays::time_above(double time) const {
  if (time <= 0 || std::isinf(time)) {
    return time <= 0 ? 1 : 0;
  }
  const double in_service = portable::exp(-service_rate_ * time);
  if (mean_wait_ == 0) {
    return in_service;
  }
  // Only the stretch where both factors matter is integrated, lest a narrow peak be missed.
  double longest_wait = mean_wait_ / waited_;
  while (longest_wait < time && wait_above(longest_wait) > 1e-17) {
    longest_wait *= 2;
  }
  const double shortest_service = std::max(time - longest_wait, 0.0);
  const double longest_service = std::min(time, 40 / service_rate_);
  if (shortest_service >= longest_service) {
    return in_service;
  }
  const double width = longest_service - shortest_service;
  const auto density = [&](double share) {
    const double service = shortest_service + share * width;
    return wait_above(std::max(time - service, 0.0)) * portable::exp(-service_rate_ * service);
  };
  using Rule = boost::math::quadrature::gauss_kronrod<double, 31>;
  return in_service + service_rate_ * width * Rule::integrate(density, 0.0, 1.0, 8, 1e-9);
}

std::optional<double> Delays::wait_quantile(double p) const {
  constexpr std::size_t longest_queue = 50'000;
  if (std::isnan(p) || p <= 0 || p >= 1 || at_least_.size() > longest_queue) {
    return std::nullopt;
  }
  if (waited_ <= 1 - p + 1e-14) {
    return 0;
  }
  return falling_root([&](double time) { return wait_above(time) - (1 - p); },
                      mean_wait_ / waited_);
}

std::optional<double> Delays::time_quantile(double p) const {
  constexpr std::size_t longest_queue = 10'000;
  if (std::isnan(p) || p <= 1e-12 || p >= 1 || at_least_.size() > longest_queue) {
    return std::nullopt;
  }
  return falling_root([&](double time) { return time_above(time) - (1 - p); },
                      mean_wait_ + 1 / service_rate_);
}

}  // namespace saltus::theory
