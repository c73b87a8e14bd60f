#pragma once

#include <optional>
#include <string>
#include <vector>

#include "models/flow/plan/plan.hpp"

// What can be told about a plan by following its steps, without running it.
namespace saltus::flow {

/// The steps that can come straight after this one. After a fork these are its branches, and a
/// join leads on to what follows the fork.
std::vector<const Step*> successors(const Plan& plan, const Step& step);

/// Whether an entity that has just been served is still at its servers while it takes this step.
bool keeps_servers_through(const Plan& plan, const Step& step);

/// Whether the step asks for a resource that turns entities away when it is full.
bool can_balk(const Plan& plan, const Step& step);

/// Whether the step asks for a resource that drops those whom it preempts.
bool can_be_dropped(const Plan& plan, const Step& step);

/// Whether the step asks for a resource that blocks when it is full.
bool can_block(const Plan& plan, const Step& step);

/// Whether an entity can go from the end of this step to one that can block, keeping its servers.
bool leads_to_blocking(const Plan& plan, const Step& step);

/// Whether the flow has a way out at all.
bool can_be_left(const Plan& plan, const FlowPlan& flow);

/// Whether entities stop arriving by themselves. Not so for a population.
bool runs_dry(const Plan& plan, const FlowPlan& flow);

/// Why the model would never end without a duration, if that is so.
std::optional<std::string> why_endless(const Plan& plan);

}  // namespace saltus::flow
