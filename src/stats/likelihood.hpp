#pragma once

#include <optional>

#include "stats/curve.hpp"
#include "stats/observations.hpp"

// Fitting by maximum likelihood.
namespace saltus::stats {

enum class Likelihood {
  exact,     ///< Each value counts with the density there.
  interval,  ///< Each counts with the chance of all that would be rounded to it.
};

/// `rough` is enough for a statistic of fit, and several times quicker.
enum class Effort { rough, full };

/// An interval's chance is divided by the step, so that both likelihoods are on one scale.
double log_likelihood(const Curve& curve, const Observations& data, Likelihood likelihood);

/// The likeliest member of the family, or nothing if none could have given the data.
std::optional<Curve> fit_curve(Family family, const Observations& data, Likelihood likelihood,
                               Effort effort = Effort::full);

}  // namespace saltus::stats
