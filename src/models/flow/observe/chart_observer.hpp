#pragma once

#include <cstdint>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/layout.hpp"

namespace saltus::flow {

/// Tells a Recorder the levels, waits and times of a replication.
class ChartObserver final : public Observer {
 public:
  ChartObserver(const World& world, Recorder& recorder);

  void settled() override;
  void started(const Request& request) override;
  void left(const Token& entity, Index outcome) override;
  void recorded(Index record, double value) override;
  void restart_measuring() override;
  void finish() override;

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
};

}  // namespace saltus::flow
