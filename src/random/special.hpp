#pragma once

// More functions that give the same bits on every processor and system, built on those of
// portable_math.hpp. The C library's and Boost's differ in the last place.
namespace saltus::portable {

constexpr double square(double x) { return x * x; }

/// The length of (x, y), even where the squares would overflow or vanish.
double hypot(double x, double y);

/// What Stirling's formula leaves out of `log_gamma`. These four are for `x` above 0.
double stirling_error(double x);
double log_gamma(double x);
/// Exact for a whole `x` up to 23.
double gamma(double x);
/// log(x) - digamma(x), which as a difference would lose its digits for large `x`.
double log_less_digamma(double x);

}  // namespace saltus::portable
