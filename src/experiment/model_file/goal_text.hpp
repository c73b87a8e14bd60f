#pragma once

#include "experiment/model_file/model_file.hpp"
#include "expression/scope.hpp"

namespace saltus {

/// Compiles a search's expressions for one candidate, whose parameters are in `scope`.
Goal compile_goal(const GoalText& text, const Model& model, const expression::Scope& scope,
                  Diagnostics& diagnostics);

}  // namespace saltus
