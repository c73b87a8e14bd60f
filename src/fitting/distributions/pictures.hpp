#pragma once

#include "fitting/results.hpp"
#include "stats/curve.hpp"

namespace saltus::fitting {

/// At most 60 bins, 120 points of density and 200 quantiles. `data` has two or more different
/// values.
Pictures picture_data(const stats::Observations& data);

/// Fills in the fit's density and quantiles.
void picture_curve(const stats::Curve& curve, const Pictures& pictures, Fit& fit);

}  // namespace saltus::fitting
