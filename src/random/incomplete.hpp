#pragma once

#include "random/law.hpp"

namespace saltus::detail {

/// The tails at `x` of a gamma distribution with scale 1.
Tails gamma_tails(double shape, double x);

/// The tails at `x` of a beta distribution on (0, 1).
Tails beta_tails(double alpha, double beta, double x);

}  // namespace saltus::detail
