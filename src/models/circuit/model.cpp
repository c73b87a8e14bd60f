#include "models/circuit/model.hpp"

#include <utility>

#include "experiment/waveforms.hpp"
#include "models/circuit/charts.hpp"
#include "models/circuit/metrics.hpp"
#include "models/circuit/read/reader.hpp"
#include "models/circuit/run/circuit_run.hpp"
#include "models/circuit/summary.hpp"

namespace saltus::circuit {
namespace {

class CircuitModel final : public WaveformModel {
 public:
  explicit CircuitModel(std::unique_ptr<const Plan> plan)
      : plan_(std::move(plan)), gauges_(make_gauges(*plan_)) {}

  std::vector<Metric> metrics() const override { return gauges_.metrics; }

  std::unique_ptr<Run> start(const Replication& replication) const override {
    return start_run(*plan_, gauges_, replication);
  }

  std::optional<std::string> endless() const override {
    if (plan_->clock_period > 0) return "the clock never stops";
    if (plan_->stimulus.laps == Stimulus::unlimited) return "the stimulus never stops";
    return std::nullopt;
  }

  double cycle() const override { return std::max(plan_->clock_period, plan_->stimulus.period); }
  std::vector<SummaryTable> summary() const override { return summarize(*plan_); }
  ChartPlan charts() const override { return plan_charts(*plan_, gauges_.metrics); }

  Waveforms waveforms() const override {
    Waveforms all{.tick = plan_->ticks.time(1), .wires = plan_->netlist->names};
    if (plan_->clock_period > 0) all.wires.push_back(plan_->clock_name);
    for (const auto& [name, wires] : plan_->buses) {
      all.buses.push_back({name, {wires.begin(), wires.end()}});
    }
    return all;
  }

 private:
  std::unique_ptr<const Plan> plan_;
  Gauges gauges_;
};

}  // namespace

std::shared_ptr<const Model> compile(ModelSource& source) {
  std::unique_ptr<const Plan> plan = read_plan(source);
  return plan ? std::make_shared<CircuitModel>(std::move(plan)) : nullptr;
}

}  // namespace saltus::circuit
