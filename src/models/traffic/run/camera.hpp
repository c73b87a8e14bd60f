#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <queue>
#include <string>
#include <utility>
#include <vector>

#include "modelling/film_levels.hpp"
#include "models/traffic/run/world.hpp"

namespace saltus::traffic {

/// Films what the observer tells it, for src/animation/scenes/traffic. It follows whole trips: all
/// of them, or in a crowded network those of one vehicle in 2, 4, 8 and so on.
class Camera final : public film::Camera {
 public:
  /// Throws std::invalid_argument if the reel has no room for the map.
  Camera(const Plan& plan, const std::vector<Index>& charted, film::Reel& reel);

  std::unique_ptr<Run> start(const Replication& replication) override;
  film::Film finish() override;

  /// The vehicle's `ahead` is its first road.
  void started(double now, const Vehicle& vehicle);
  void entered(double now, Index road, const Vehicle& vehicle);
  /// A vehicle has left a road or a driveway.
  void left(double now);
  void arrived(double now, const Vehicle& vehicle);

 private:
  enum Level : std::size_t { present, queuing, level_count };

  /// Whether the reel is still rolling. If so, the levels are brought up to `now`.
  bool keep_up(double now);
  void join_queues(double now);
  void keep_within_bounds(double now);
  void thin_out();

  const Plan& plan_;
  const std::vector<Index>& charted_;
  film::Reel& reel_;
  film::Data map_;
  film::Levels levels_;
  std::priority_queue<double, std::vector<double>, std::greater<>> joining_;  // Times.
  double last_ = 0;  // When a level last changed.

  std::uint64_t one_in_ = 1;
  std::map<std::uint64_t, film::Tape> on_their_way_;  // By number.
  std::vector<std::pair<std::uint64_t, std::string>> completed_;
  // In bytes.
  std::size_t on_their_way_size_ = 0;
  std::size_t completed_size_ = 0;
  std::size_t max_on_their_way_size_ = 0;
  std::size_t paid_ = 0;
};

}  // namespace saltus::traffic
