#pragma once

#include <array>
#include <limits>
#include <memory>
#include <span>

#include "saltus/random/stream.hpp"

namespace saltus {

namespace detail {
struct Law;
class WeightTable;
}  // namespace detail

/// A probability distribution: an immutable value, cheap to copy and safe to share between threads.
///
/// Bad arguments throw std::invalid_argument, with a message fit to show a user. Arguments that
/// leave only one possible value, such as an `sd` of 0, give a constant. Only `discrete` and
/// `hyperexponential` allocate memory.
class Distribution {
 public:
  /// The comments list each family's parameters().
  enum class Family {
    constant,          ///< value
    uniform,           ///< low, high
    triangular,        ///< low, mode, high
    exponential,       ///< mean
    hyperexponential,  ///< the mean of each phase
    normal,            ///< mean, sd
    lognormal,         ///< mu, sigma
    gamma,             ///< shape, scale; also made by erlang()
    weibull,           ///< shape, scale
    pareto,            ///< shape, scale
    beta,              ///< alpha, beta, low, high; also made by pert()
    integer,           ///< low, high
    binomial,          ///< trials, chance; also made by bernoulli()
    poisson,           ///< mean
    geometric,         ///< chance
    discrete,          ///< the possible values, in order
  };

  /// The constant 0.
  Distribution() = default;

  static Distribution constant(double value);
  static Distribution uniform(double low, double high);
  static Distribution triangular(double low, double mode, double high);
  /// The beta distribution on this range whose mean is (low + 4 mode + high) / 6.
  static Distribution pert(double low, double mode, double high);
  static Distribution exponential_mean(double mean);
  static Distribution exponential_rate(double rate);
  /// An exponential whose mean is picked by weight. Weights need not add up to 1.
  static Distribution hyperexponential(std::span<const double> means,
                                       std::span<const double> weights);
  static Distribution normal(double mean, double sd);
  /// From the mean and standard deviation of the value itself.
  static Distribution lognormal_mean_sd(double mean, double sd);
  /// From the mean and standard deviation of the value's logarithm.
  static Distribution lognormal_mu_sigma(double mu, double sigma);
  static Distribution gamma_shape_scale(double shape, double scale);
  static Distribution gamma_mean_sd(double mean, double sd);
  /// The sum of a whole number `k` of exponentials; `mean` is that of the sum.
  static Distribution erlang(double k, double mean);
  static Distribution weibull(double shape, double scale);
  /// Values from `scale` up, which exceed x with chance (scale / x) ^ shape.
  static Distribution pareto(double shape, double scale);
  static Distribution beta(double alpha, double beta, double low = 0, double high = 1);
  /// Each whole number from `low` to `high`, both included, equally often.
  static Distribution integer(double low, double high);
  /// 1 with this chance, else 0.
  static Distribution bernoulli(double chance);
  static Distribution binomial(double trials, double chance);
  static Distribution poisson(double mean);
  /// The number of failures before the first success: 0, 1, 2 and so on.
  static Distribution geometric(double chance);
  /// One of `values`, in any order and perhaps repeated, picked by weight; with no weights,
  /// equally.
  static Distribution discrete(std::span<const double> values,
                               std::span<const double> weights = {});

  /// This distribution given that the value is from `min` to `max`, both included; either may be
  /// infinite. Throws if the chance of that is zero, or below 1e-280.
  [[nodiscard]] Distribution truncated(double min,
                                       double max = std::numeric_limits<double>::infinity()) const;

  /// One value. It moves the stream on by exactly one position, whatever the distribution.
  double draw(Stream& stream) const;
  /// The same as calling draw() for each element, but much faster.
  void fill(Stream& stream, std::span<double> values) const;

  /// These allow for truncation. Each is infinite where the distribution's is.
  [[nodiscard]] double mean() const;
  [[nodiscard]] double variance() const;
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] double highest() const { return highest_; }

  /// The chance of a value of at most `x`.
  [[nodiscard]] double cdf(double x) const;
  /// The least possible value whose cdf() is at least `p`.
  [[nodiscard]] double quantile(double p) const;

  [[nodiscard]] Family family() const { return family_; }
  /// As listed in Family; valid as long as this object is.
  [[nodiscard]] std::span<const double> parameters() const;
  /// Whether part of the family's range is cut off, so that its usual formulas do not apply.
  [[nodiscard]] bool is_truncated() const { return truncated_; }

 private:
  Distribution(Family family, std::array<double, 4> parameters, double lowest, double highest);
  static Distribution from_table(Family family, detail::WeightTable table);
  [[nodiscard]] Distribution narrowed(double lowest, double highest) const;
  [[nodiscard]] detail::Law law() const;

  Family family_ = Family::constant;
  bool truncated_ = false;
  std::array<double, 4> parameters_{};
  double lowest_ = 0;
  double highest_ = 0;
  // The chances, before truncation, of falling below, within and above the range.
  double below_ = 0;
  double within_ = 1;
  double above_ = 0;
  std::shared_ptr<const detail::WeightTable> table_;
};

}  // namespace saltus
