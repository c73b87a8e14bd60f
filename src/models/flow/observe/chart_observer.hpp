#pragma once

#include <cstdint>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/layout.hpp"

namespace saltus::flow {

/// Tells a Recorder the levels, waits and times of a replication. At each instant it looks only at
/// those members of a family to which something has happened.
class ChartObserver final : public Observer {
 public:
  ChartObserver(const World& world, Recorder& recorder);

  void started(const Request& request) override;
  void paused(const Request& request) override { touch(request); }
  void resumed(const Request& request) override { touch(request); }
  void released(const Request& request) override { touch(request); }
  void servers_changed(Index resource) override;
  void left(const Token& entity, Index outcome) override;
  void recorded(Index record, double value) override;
  void settled() override;
  void restart_measuring() override;
  void finish() override;

 private:
  struct Servers {
    double on_duty = 0;
    double held = 0;
  };
  struct SeenResource : Servers {
    std::uint64_t starts = 0;
  };
  struct SeenStation : Servers {
    double present = 0;
    double since = 0;
  };

  void touch(const Request& request);
  void level(Index series, double value);
  void weigh_present(Index station);

  const World& world_;
  Recorder& recorder_;
  ChartLayout layout_;
  std::vector<double> levels_;  // For each series.
  std::vector<SeenResource> resources_;
  std::vector<SeenStation> stations_;
  std::vector<Index> touched_;  // Resources, at this instant.
};

}  // namespace saltus::flow
