#pragma once

#include <string>
#include <vector>

#include "models/flow/plan/plan.hpp"
#include "saltus/experiment/charts.hpp"

// Which of a flow model's metrics the report puts first, and which it sets side by side.
namespace saltus::flow {

/// The model's own metrics lead, a total before its parts.
std::vector<std::string> headlines_of(const Plan& plan);

/// The resources, with each family as one; and then the members of each family of modest size.
std::vector<Ranking> rankings_of(const Plan& plan);

}  // namespace saltus::flow
