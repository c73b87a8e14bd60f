#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "modelling/film_levels.hpp"
#include "models/epidemic/community/sample.hpp"
#include "models/epidemic/metrics.hpp"
#include "models/epidemic/run/world.hpp"

namespace saltus::epidemic {

/// Films what the observer tells it, for src/animation/scenes/epidemic: the counts of the whole
/// community, and all that happens to a `Sample` of it.
class Camera final : public film::Camera {
 public:
  Camera(const Plan& plan, const Gauges& gauges, film::Reel& reel);

  std::unique_ptr<Run> start(const Replication& replication) override;
  film::Film finish() override;

  /// The community has been built.
  void begin(const World& world);
  /// As for the `Observer`.
  void note_infection(const World& world, Index person, Index source, Index place);
  void note_change(const World& world, Index person, bool is_dose);
  void note_policy(double now, Index policy, bool starts);

 private:
  /// Whether the reel is still rolling. If so, the counts are brought up to date.
  bool keep_up(const World& world);

  const Plan& plan_;
  const Gauges& gauges_;
  film::Reel& reel_;
  film::Levels levels_;  // Those in each state, and then the infections in each kind of place.
  film::Tape& set_;      // The sample's places and people.
  film::Tape& events_;
  Sample sample_;
  std::vector<Index> place_counts_;  // For each kind.
  // Before the reel's first instant.
  std::vector<Index> first_states_;    // For each of the sample's people.
  std::vector<Index> first_policies_;  // Those in force.
};

}  // namespace saltus::epidemic
