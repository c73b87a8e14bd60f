#pragma once

#include <memory>

#include "modelling/film.hpp"
#include "models/flow/metrics/metrics.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// It runs the replication event by event. All three must outlive it.
std::unique_ptr<film::Camera> make_camera(const Plan& plan, const Metrics& metrics,
                                          film::Reel& reel);

}  // namespace saltus::flow
