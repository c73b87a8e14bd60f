#pragma once

#include <vector>

#include "models/traffic/routes.hpp"
#include "models/traffic/run/world.hpp"

namespace saltus::traffic {

/// The routes of the vehicles that reroute. They rest on a survey of the queues at the latest
/// multiple of `Rerouting::every`, and are worked out for a destination when first asked for.
class Guide {
 public:
  explicit Guide(const World& world);

  /// Call before anything happens at an instant. A survey needs no event of its own, since what
  /// it would have seen has not changed since.
  void keep_up(double now) {
    if (now >= next_survey_) [[unlikely]] {
      survey(now);
    }
  }

  /// The road to take from `node`. What a detour adds at free flow goes to the vehicle's delay.
  Index choose(Vehicle& vehicle, Index node);

 private:
  void survey(double now);

  const World& world_;
  const Plan& plan_;
  double next_survey_ = unlimited;
  bool is_free_flowing_ = true;
  std::vector<double> times_;
  std::vector<std::vector<Exit>> signposts_;  // By destination; empty until asked for.
};

}  // namespace saltus::traffic
