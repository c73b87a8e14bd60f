#include "experiment/charts/recording.hpp"

#include <cmath>
#include <utility>

namespace saltus::charts {
namespace {

/// It differs from the run within only in dropping the warm-up's samples.
class RecordedRun final : public Run {
 public:
  RecordedRun(std::unique_ptr<Run> run, Recording& recording)
      : run_(std::move(run)), recording_(recording) {}

  Stop advance(double until, std::uint64_t max_events) override {
    return run_->advance(until, max_events);
  }
  double now() const override { return run_->now(); }
  std::uint64_t events() const override { return run_->events(); }
  void restart_measuring() override {
    run_->restart_measuring();
    for (Weights& weights : recording_.weights) weights.clear();
  }
  void measure(std::span<std::optional<double>> values) const override { run_->measure(values); }
  std::vector<Warning> finish() override { return run_->finish(); }

 private:
  std::unique_ptr<Run> run_;
  Recording& recording_;
};

class RecordedModel final : public Model {
 public:
  RecordedModel(std::shared_ptr<const Model> model,
                std::function<Recording&(const Replication&)> find)
      : model_(std::move(model)), find_(std::move(find)) {}

  std::vector<Metric> metrics() const override { return model_->metrics(); }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    Recording& recording = find_(replication);
    Replication with_recorder = replication;
    with_recorder.recorder = &recording;
    return std::make_unique<RecordedRun>(model_->start(with_recorder), recording);
  }

 private:
  std::shared_ptr<const Model> model_;
  std::function<Recording&(const Replication&)> find_;
};

}  // namespace

Recording::Recording(const ChartPlan& plan, const Frame& frame, bool with_timeline) {
  for (const SeriesPlan& series : plan.series) tracks.emplace_back(series, frame);
  for (const SpreadPlan& spread : plan.spreads) weights.emplace_back(spread);
  if (with_timeline) tracer.emplace();
}

void Recording::record(std::size_t series, double time, double value) {
  tracks.at(series).record(time, value);
  if (time > latest && std::isfinite(time)) latest = time;
}

void Recording::trace(const LaneName& lane, Span span) {
  if (tracer) tracer->add(lane, std::move(span));
}

std::shared_ptr<const Model> recorded(std::shared_ptr<const Model> model,
                                      std::function<Recording&(const Replication&)> find) {
  return std::make_shared<RecordedModel>(std::move(model), std::move(find));
}

}  // namespace saltus::charts
