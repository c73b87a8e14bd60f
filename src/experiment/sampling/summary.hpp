#pragma once

#include <span>

#include "experiment/sampling/sample.hpp"
#include "saltus/experiment/results.hpp"

namespace saltus {

/// Works out the intervals and warnings of each sample, and compares each with the first.
Results summarize(const Experiment& experiment, std::span<Sample* const> samples, bool partial);

}  // namespace saltus
