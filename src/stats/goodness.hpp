#pragma once

#include <optional>

#include "saltus/random/stream.hpp"
#include "stats/curve.hpp"
#include "stats/likelihood.hpp"
#include "stats/observations.hpp"

// Tests of whether data could have come from a distribution.
namespace saltus::stats {

struct Test {
  double statistic = 0;
  std::optional<double> p_value;  ///< Absent where there are too few values to say.
};

struct Goodness {
  Test kolmogorov_smirnov;  ///< The largest gap between the two distribution functions.
  Test anderson_darling;
};

/// The least p-value that `test_fit` gives.
inline constexpr double least_p_value = 0.005;

/// The statistics alone. Rounded data is compared with the curve rounded in the same way.
Goodness measure_fit(const Curve& curve, const Observations& data);

/// The statistics, with p-values that allow for `curve` having been fitted to this very data:
/// samples are drawn from it, then rounded, fitted and measured as the data was.
Goodness test_fit(const Curve& curve, const Observations& data, Likelihood likelihood,
                  Stream stream);

/// The p-value of a Kolmogorov-Smirnov statistic where nothing was estimated.
double kolmogorov_p_value(double statistic, double count);

/// The chance that a chi-squared variable is above `statistic`.
double chi_squared_p_value(double statistic, double degrees_of_freedom);

}  // namespace saltus::stats
