#pragma once

#include <span>

#include "saltus/random/poisson_arrivals.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::detail {

/// Draws many values at once. They are the same as when drawn one at a time, which is slower.
struct Bulk {
  static void fill(Sampler& sampler, std::span<double> values) { sampler.fill(values); }
  static void fill(PoissonArrivals& arrivals, std::span<double> times) { arrivals.fill(times); }
};

}  // namespace saltus::detail
