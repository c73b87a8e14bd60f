#pragma once

#include <string>
#include <vector>

#include "experiment/model_file/model_file.hpp"
#include "saltus/experiment/detail/sensitivity.hpp"

namespace saltus {

/// A sensitivity analysis that is ready to run.
struct SensitivityPlan {
  struct Ranked {
    std::string metric;
    bool is_overall = false;  ///< It was asked for so, whatever the kind of run.
  };

  /// It has no rankings yet, and a move's `scenario` is a place in the experiment.
  detail::SensitivityResults outline;
  std::vector<Ranked> metrics;
  bool are_named = false;  ///< Otherwise they are the model's headlines, to pick a few from.
};

/// Gives the study its plan, and for scenarios its first and then each valid move of a parameter.
/// Throws an InputError if what is asked is faulty, or nothing can be moved.
void plan_sensitivity(const SensitivityText& asked, Study& study);

/// A move that fails is marked so, and the others go on. Only the base throws a RunFailure.
Results run_sensitivity(const Study& study, const Control& control);

}  // namespace saltus
