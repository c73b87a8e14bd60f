#include "models/circuit/model.hpp"

#include <utility>

#include "models/circuit/camera.hpp"
#include "models/circuit/charts.hpp"
#include "models/circuit/metrics.hpp"
#include "models/circuit/read/reader.hpp"
#include "models/circuit/run/circuit_run.hpp"
#include "models/circuit/summary.hpp"
#include "models/circuit/vcd.hpp"

namespace saltus::circuit {
namespace {

class CircuitModel final : public Model, public film::Filmable {
 public:
  explicit CircuitModel(std::unique_ptr<const Plan> plan)
      : plan_(std::move(plan)), gauges_(make_gauges(*plan_)) {}

  std::vector<Metric> metrics() const override { return gauges_.metrics; }

  std::unique_ptr<Run> start(const Replication& replication) const override {
    return start_run(*plan_, gauges_, replication);
  }

  std::unique_ptr<film::Camera> camera(film::Reel& reel) const override {
    return make_camera(*this, *plan_, reel);
  }

  std::vector<std::string> log_columns() const override { return {"time", "wire", "value"}; }

  std::optional<std::string> endless() const override {
    if (plan_->clock_period > 0) return "the clock never stops";
    if (plan_->stimulus.laps == Stimulus::unlimited) return "the stimulus never stops";
    return std::nullopt;
  }

  double cycle() const override { return std::max(plan_->clock_period, plan_->stimulus.period); }
  std::vector<SummaryTable> summary() const override { return summarize(*plan_); }
  ChartPlan charts() const override { return plan_charts(*plan_, gauges_.metrics); }

  const Plan& plan() const { return *plan_; }

 private:
  std::unique_ptr<const Plan> plan_;
  Gauges gauges_;
};

}  // namespace

std::shared_ptr<const Model> compile(ModelSource& source) {
  std::unique_ptr<const Plan> plan = read_plan(source);
  return plan ? std::make_shared<CircuitModel>(std::move(plan)) : nullptr;
}

std::vector<ReplayOutput> replay_outputs() {
  const auto open = [](const ReplaySource& source) {
    return open_vcd(dynamic_cast<const CircuitModel&>(*source.scenario.model).plan(), source);
  };
  return {{.keyword = "vcd",
           .help = "Write the first replication's waveforms, for GTKWave",
           .noun = "waveforms",
           .noun_is_plural = true,
           .refusal = "this kind of model has no waveforms, so there is no VCD file to write; "
                      "a circuit has them",
           .open = open}};
}

}  // namespace saltus::circuit
