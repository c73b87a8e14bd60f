#pragma once

#include "random/law.hpp"

namespace saltus::detail {

/// The tails at `x` of a gamma distribution with scale 1.
Tails gamma_tails(double shape, double x);

/// The tails at `x` of a beta distribution on (0, 1).
Tails beta_tails(double alpha, double beta, double x);

/// The same, for a caller who knows `rest`, which is 1 - x, to more digits than that would have.
Tails beta_tails(double alpha, double beta, double x, double rest);

}  // namespace saltus::detail
