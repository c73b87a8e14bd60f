#pragma once

#include <vector>

#include "study/request.hpp"

// Which replay outputs there are, and which of them are asked for.
namespace saltus::study {

/// The animation, and those of every kind of model. Where kinds share a keyword, it has the first
/// one's words and the options of all.
std::vector<ReplayOutput> all_replay_outputs();

struct ChosenOutput {
  const ReplayOutput* output;  ///< The animation, or one of the study's.
  ReplayOptions options;       ///< Only its own.
};

/// The outputs that have a path, checked against every scenario. Throws std::invalid_argument for
/// an output or an option that the study's kind lacks, and for an option without its output.
std::vector<ChosenOutput> choose_replay_outputs(const Study& study,
                                                const Destinations& destinations);

}  // namespace saltus::study
