#pragma once

#include <cmath>
#include <limits>
#include <optional>

// Exact steady-state results for queues. A function gives no value if the system has no steady
// state, if nobody ever comes or is served, if an argument is out of range, or if the system is too
// large to solve in about a second.
namespace saltus::theory {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();

/// Long-run means at one station. One that is infinite, or not known exactly, is absent.
struct Measures {
  double throughput = 0;          ///< Services finished in a unit of time.
  double busy = 0;                ///< Servers in use.
  double balked = 0;              ///< The share of arrivals that find no room.
  double reneged = 0;             ///< The share of arrivals that give up waiting.
  std::optional<double> queue;    ///< The number waiting, preempted ones too.
  std::optional<double> present;  ///< The number waiting or in service.
  std::optional<double> wait;     ///< The time to the first start, of those who start.
  std::optional<double> waited;   ///< The share of those who start whose wait is above 0.
  std::optional<double> time;     ///< From arrival to the end of service, of those served.
};

inline bool is_positive(double x) { return x > 0 && x < unlimited; }

inline bool is_zero_or_positive(double x) { return x == 0 || is_positive(x); }

/// Whether `x` is a whole number from 1 up, or unlimited.
inline bool is_count(double x) { return x >= 1 && x == std::floor(x); }

/// Whether servers can keep up with a load. One within rounding of their number is taken as equal.
inline bool is_stable(double load, double servers) { return load < servers * (1 - 1e-12); }

}  // namespace saltus::theory
