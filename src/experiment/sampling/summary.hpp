#pragma once

#include <span>

#include "experiment/sampling/sample.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {

/// Samples that are spent give their values to the results, which saves a copy.
enum class Afterwards { kept, spent };

/// Works out the intervals and warnings of each sample, and compares each with the first.
Results summarize(const Experiment& experiment, std::span<Sample* const> samples, bool partial,
                  Afterwards afterwards = Afterwards::kept);

}  // namespace saltus
