#pragma once

#include <limits>

// Elementary functions that give the same bits on every processor, which the C library's do not.
// They treat zeros, infinities and NaN as the standard ones do.
namespace saltus::portable {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// These are accurate to a few units in the last place.
double log(double x);
double log1p(double x);
double exp(double x);
double expm1(double x);

/// Exact for a whole power or a square root whose result a double can hold. Otherwise the relative
/// error is about 2e-16 times (2 + |log of the result|).
double pow(double base, double exponent);

/// The chance that a standard normal value is at most `z`, accurate far into the lower tail.
double normal_cdf(double z);
double normal_quantile(double p);

}  // namespace saltus::portable
