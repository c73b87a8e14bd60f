#pragma once

#include <span>

#include "fitting/results.hpp"
#include "fitting/wording.hpp"

namespace saltus::fitting {

/// Chooses between a sample's ranked fits and its `empirical`, and says why.
void advise(SampleFit& sample, Unit unit, bool only_one_tried);

/// Notes whether the values are sorted, drift or are correlated.
void note_sequence(SampleFit& sample, std::span<const double> values, Unit unit);

}  // namespace saltus::fitting
