#pragma once

#include "modelling/gauges.hpp"
#include "models/epidemic/plan.hpp"

namespace saltus::epidemic {

class Tallies;
struct World;

using Gauges = modelling::Gauges<World, Tallies>;

Gauges make_gauges(const Plan& plan);

/// Whether any policy names the kind of place to be closed.
bool can_close(const Plan& plan, Index kind);

}  // namespace saltus::epidemic
