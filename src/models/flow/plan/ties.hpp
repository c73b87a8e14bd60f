#pragma once

#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// Whether its arrivals can fall at any instant, and so keep to no schedule.
bool comes_at_random(const Plan& plan, const FlowPlan& flow);

/// Whether two events could reach one instant by different sums, so that rounding might part them.
/// Most models of random times cannot, and are spared the cost of keeping ties.
bool can_tie(const Plan& plan);

}  // namespace saltus::flow
