#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "random/portable_math.hpp"
#include "random/weight_table.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus {
namespace {

using portable::infinity;

// Doubles count exactly far beyond this, and the mathematics of counts stays accurate up to it.
constexpr double largest_count = 1e12;

// Checks the arguments of the distribution with this name.
struct Arguments {
  const char* distribution;

  [[noreturn]] void refuse(const char* name, double value, const char* rule) const {
    throw std::invalid_argument(
        fmt::format("{}: {} must be {}, not {}", distribution, name, rule, value));
  }

  void require(bool holds, const char* name, double value, const char* rule) const {
    if (!holds) [[unlikely]] {
      refuse(name, value, rule);
    }
  }

  void finite(const char* name, double value) const {
    require(std::isfinite(value), name, value, "a finite number");
  }

  void positive(const char* name, double value) const {
    finite(name, value);
    require(value > 0, name, value, "above 0");
  }

  void not_negative(const char* name, double value) const {
    finite(name, value);
    require(value >= 0, name, value, "0 or more");
  }

  void chance(double value) const {
    require(value >= 0 && value <= 1, "the chance", value, "from 0 to 1");
  }

  void whole(const char* name, double value) const {
    finite(name, value);
    require(value == std::floor(value), name, value, "a whole number");
    require(std::abs(value) <= largest_count, name, value, "at most 1e12 in size");
  }

  void range(double low, double high) const {
    finite("low", low);
    finite("high", high);
    if (low > high) {
      throw std::invalid_argument(
          fmt::format("{}: low ({}) must be at most high ({})", distribution, low, high));
    }
    finite("high - low", high - low);
  }

  void peaked_range(double low, double mode, double high) const {
    if (low > mode || mode > high) {
      throw std::invalid_argument(
          fmt::format("{}: the order is low, mode, high, so {}, {}, {} must not go down",
                      distribution, low, mode, high));
    }
    finite("mode", mode);
    range(low, high);
  }

  // Returns the squared coefficient of variation of a quantity that cannot be negative.
  [[nodiscard]] double spread(double mean, double sd) const {
    not_negative("sd", sd);
    if (sd == 0) {
      not_negative("mean", mean);
      return 0;
    }
    positive("mean", mean);
    const double ratio = sd / mean;
    require(ratio < 1e150, "sd / mean", ratio, "below 1e150");
    return ratio < 1e-17 ? 0 : ratio * ratio;
  }

  [[nodiscard]] detail::WeightTable table(const char* name, std::span<const double> values,
                                          std::span<const double> weights) const {
    if (values.empty()) {
      throw std::invalid_argument(fmt::format("{}: the list of {} is empty", distribution, name));
    }
    if (!weights.empty() && weights.size() != values.size()) {
      throw std::invalid_argument(fmt::format("{}: there are {} {} but {} weights", distribution,
                                              values.size(), name, weights.size()));
    }
    for (const double weight : weights) {
      not_negative("each weight", weight);
    }
    detail::WeightTable result(values, weights);
    if (result.values().empty()) {
      throw std::invalid_argument(
          fmt::format("{}: at least one weight must be above 0", distribution));
    }
    return result;
  }
};

}  // namespace

Distribution Distribution::constant(double value) {
  Arguments{"constant"}.require(!std::isnan(value), "the value", value, "a number");
  return {Family::constant, {value}, value, value};
}

Distribution Distribution::uniform(double low, double high) {
  Arguments{"uniform"}.range(low, high);
  return low == high ? constant(low) : Distribution(Family::uniform, {low, high}, low, high);
}

Distribution Distribution::triangular(double low, double mode, double high) {
  Arguments{"triangular"}.peaked_range(low, mode, high);
  return low == high ? constant(low)
                     : Distribution(Family::triangular, {low, mode, high}, low, high);
}

Distribution Distribution::pert(double low, double mode, double high) {
  Arguments{"pert"}.peaked_range(low, mode, high);
  if (low == high) {
    return constant(low);
  }
  const double width = high - low;
  return beta(1 + 4 * ((mode - low) / width), 1 + 4 * ((high - mode) / width), low, high);
}

Distribution Distribution::exponential_mean(double mean) {
  Arguments{"exponential"}.require(mean >= 0, "mean", mean, "0 or more");
  if (mean == 0 || mean == infinity) {
    return constant(std::abs(mean));
  }
  return {Family::exponential, {mean}, 0, infinity};
}

Distribution Distribution::exponential_rate(double rate) {
  Arguments{"exponential"}.require(rate >= 0, "rate", rate, "0 or more");
  return exponential_mean(rate == 0 ? infinity : 1 / rate);
}

Distribution Distribution::hyperexponential(std::span<const double> means,
                                            std::span<const double> weights) {
  const Arguments check{"hyperexponential"};
  for (const double mean : means) {
    check.positive("each mean", mean);
  }
  return from_table(Family::hyperexponential, check.table("means", means, weights));
}

Distribution Distribution::normal(double mean, double sd) {
  const Arguments check{"normal"};
  check.finite("mean", mean);
  check.not_negative("sd", sd);
  return sd == 0 ? constant(mean) : Distribution(Family::normal, {mean, sd}, -infinity, infinity);
}

Distribution Distribution::lognormal_mean_sd(double mean, double sd) {
  const double sigma_squared = portable::log1p(Arguments{"lognormal"}.spread(mean, sd));
  if (sigma_squared == 0) {
    return constant(mean);
  }
  return lognormal_mu_sigma(portable::log(mean) - sigma_squared / 2, std::sqrt(sigma_squared));
}

Distribution Distribution::lognormal_mu_sigma(double mu, double sigma) {
  const Arguments check{"lognormal"};
  check.finite("mu", mu);
  check.not_negative("sigma", sigma);
  return sigma == 0 ? constant(portable::exp(mu))
                    : Distribution(Family::lognormal, {mu, sigma}, 0, infinity);
}

Distribution Distribution::gamma_shape_scale(double shape, double scale) {
  const Arguments check{"gamma"};
  check.positive("shape", shape);
  check.not_negative("scale", scale);
  if (shape == 1 || scale == 0) {
    return exponential_mean(scale);
  }
  return {Family::gamma, {shape, scale}, 0, infinity};
}

Distribution Distribution::gamma_mean_sd(double mean, double sd) {
  const double spread = Arguments{"gamma"}.spread(mean, sd);
  return spread == 0 ? constant(mean) : gamma_shape_scale(1 / spread, mean * spread);
}

Distribution Distribution::erlang(double k, double mean) {
  const Arguments check{"erlang"};
  check.whole("k", k);
  check.positive("k", k);
  check.not_negative("mean", mean);
  return gamma_shape_scale(k, mean / k);
}

Distribution Distribution::weibull(double shape, double scale) {
  const Arguments check{"weibull"};
  check.positive("shape", shape);
  check.not_negative("scale", scale);
  if (shape == 1 || scale == 0) {
    return exponential_mean(scale);
  }
  return {Family::weibull, {shape, scale}, 0, infinity};
}

Distribution Distribution::pareto(double shape, double scale) {
  const Arguments check{"pareto"};
  check.positive("shape", shape);
  check.not_negative("scale", scale);
  return scale == 0 ? constant(0) : Distribution(Family::pareto, {shape, scale}, scale, infinity);
}

Distribution Distribution::beta(double alpha, double beta, double low, double high) {
  const Arguments check{"beta"};
  check.positive("alpha", alpha);
  check.positive("beta", beta);
  check.range(low, high);
  return low == high ? constant(low)
                     : Distribution(Family::beta, {alpha, beta, low, high}, low, high);
}

Distribution Distribution::integer(double low, double high) {
  const Arguments check{"integer"};
  check.whole("low", low);
  check.whole("high", high);
  check.range(low, high);
  return low == high ? constant(low) : Distribution(Family::integer, {low, high}, low, high);
}

Distribution Distribution::bernoulli(double chance) {
  Arguments{"bernoulli"}.chance(chance);
  return binomial(1, chance);
}

Distribution Distribution::binomial(double trials, double chance) {
  const Arguments check{"binomial"};
  check.not_negative("the number of trials", trials);
  check.whole("the number of trials", trials);
  check.chance(chance);
  if (trials == 0 || chance == 0 || chance == 1) {
    return constant(trials * chance);
  }
  return {Family::binomial, {trials, chance}, 0, trials};
}

Distribution Distribution::poisson(double mean) {
  const Arguments check{"poisson"};
  check.not_negative("mean", mean);
  check.require(mean <= largest_count, "mean", mean, "at most 1e12");
  return mean == 0 ? constant(0) : Distribution(Family::poisson, {mean}, 0, infinity);
}

Distribution Distribution::geometric(double chance) {
  Arguments{"geometric"}.require(chance > 0 && chance <= 1, "the chance", chance,
                                 "above 0 and at most 1");
  // It is the whole part of an exponential, whose rate is kept as a second parameter.
  return chance == 1
             ? constant(0)
             : Distribution(Family::geometric, {chance, -portable::log1p(-chance)}, 0, infinity);
}

Distribution Distribution::discrete(std::span<const double> values,
                                    std::span<const double> weights) {
  const Arguments check{"discrete"};
  for (const double value : values) {
    check.finite("each value", value);
  }
  return from_table(Family::discrete, check.table("values", values, weights));
}

Distribution Distribution::from_table(Family family, detail::WeightTable table) {
  const double first = table.values().front();
  const double last = table.values().back();
  const bool is_discrete = family == Family::discrete;
  if (first == last) {
    return is_discrete ? constant(first) : exponential_mean(first);
  }
  Distribution result(family, {}, is_discrete ? first : 0, is_discrete ? last : infinity);
  result.table_ = std::make_shared<const detail::WeightTable>(std::move(table));
  return result;
}

}  // namespace saltus
