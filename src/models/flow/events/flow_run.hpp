#pragma once

#include <cstdint>

#include "models/flow/events/engine.hpp"
#include "models/flow/metrics/metrics.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow {

/// One replication of a flow model: it drives the engine, and watches for what must end the run.
class FlowRun final : public Run {
 public:
  FlowRun(const Plan& plan, const Gauges& gauges, const Replication& replication);

  Stop advance(double until, std::uint64_t max_events) override;
  double now() const override { return engine_.world().now(); }
  std::uint64_t events() const override { return engine_.world().calendar.events(); }
  void restart_measuring() override { engine_.restart_measuring(); }
  void measure(std::span<std::optional<double>> values) const override;
  std::vector<Warning> finish() override;

 private:
  Stop run_watched(double until, std::uint64_t max_events);
  void inspect();
  void fail_if_going_nowhere();

  const Gauges& gauges_;
  Engine engine_;
  bool can_deadlock_;
  std::uint64_t next_inspection_;
  std::uint64_t comings_and_goings_ = 0;
  std::uint64_t last_progress_ = 0;  // In events.
  bool drained_ = false;
};

}  // namespace saltus::flow
