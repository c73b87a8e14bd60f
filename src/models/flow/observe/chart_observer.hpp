#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/activities.hpp"
#include "models/flow/observe/layout.hpp"

namespace saltus::flow {

/// Tells a Recorder what happens in a replication. It only looks.
class ChartObserver {
 public:
  ChartObserver(const World& world, Recorder& recorder);

  /// To be called whenever an instant has been settled.
  void settled();
  /// Takes a request with its partners.
  void granted(Request& request);
  void completed(Index flow, double time_inside);
  void recorded(Index record, double value);
  /// To be called just before the world's statistics are.
  void restart_measuring();
  void finish();

 private:
  struct Seen {
    double present = 0;
    double since = 0;
    std::uint64_t starts = 0;
  };

  void level(Index series, double value);
  void weigh_present(Index resource);

  const World& world_;
  Recorder& recorder_;
  ChartLayout layout_;
  std::vector<double> levels_;  // For each series.
  std::vector<Seen> seen_;      // For each resource that is drawn.
  std::unordered_map<const queueing::Station*, Index> resource_of_;
  std::optional<Activities> activities_;
};

}  // namespace saltus::flow
