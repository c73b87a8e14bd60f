#pragma once

#include <memory>
#include <vector>

#include "models/traffic/plan.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::traffic {

class Camera;

/// One replication. `charted` are the roads whose queues are drawn over time. The camera may be
/// null.
std::unique_ptr<Run> start_run(const Plan& plan, const std::vector<Index>& charted,
                               const Replication& replication, Camera* camera);

}  // namespace saltus::traffic
