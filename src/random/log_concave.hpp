#pragma once

#include "random/law.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::detail {

/// A gamma, beta, Poisson or binomial law, in a coordinate in which the logarithm of its density is
/// concave: the logarithm of a gamma value over its mean, the logit of a beta value, or the count.
class LogConcaveForm {
 public:
  explicit LogConcaveForm(const Law& law);

  /// The logarithm of the density, plus a constant.
  [[nodiscard]] double log_weight(double y) const;
  /// The law's value at a coordinate.
  [[nodiscard]] double value(double y) const;

  [[nodiscard]] bool is_whole() const { return is_whole_valued(law_.family); }
  /// The likeliest coordinate in the law's range.
  [[nodiscard]] double mode() const { return mode_; }
  /// How far the range reaches from the mode, downwards for a negative `direction`.
  [[nodiscard]] double room(double direction) const {
    return direction < 0 ? mode_ - first_ : last_ - mode_;
  }
  /// About one standard deviation.
  [[nodiscard]] double spread() const { return spread_; }

 private:
  Law law_;
  double first_;
  double last_;
  double mode_;
  double spread_;
};

/// Draws from such a law, at a cost that depends neither on its parameters nor on how it is
/// truncated. It rejects from a hat that is flat round the mode and has exponential tails: Devroye,
/// Non-Uniform Random Variate Generation, 1986, section VII.2.
class LogConcaveSampler {
 public:
  explicit LogConcaveSampler(const Law& law);

  /// The first try rises with `u`. All else that is needed comes from `extra`.
  double draw(double u, Stream extra) const;

 private:
  struct Side {
    double flat;       // The width of the flat part.
    double drop;       // How far the log density has fallen at its end.
    double tail_area;  // 0 if the flat part reaches the end of the range.
  };

  [[nodiscard]] Side fit_side(double direction) const;

  LogConcaveForm form_;
  double peak_;
  Side left_;
  Side right_;
};

}  // namespace saltus::detail
