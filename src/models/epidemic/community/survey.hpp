#pragma once

#include <vector>

#include "experiment/built_tables.hpp"
#include "models/epidemic/plan.hpp"

// One replication's community, for people to read.
namespace saltus::epidemic {

/// What was built, beside what was asked for.
std::vector<SummaryTable> summarize_community(const Plan& plan, const Replication& replication);

/// The tables "people" and "places". They refer to the plan.
std::vector<BuiltTable> community_tables(const Plan& plan);

}  // namespace saltus::epidemic
