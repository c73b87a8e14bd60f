#include "models/epidemic/model.hpp"

#include <utility>

#include "models/epidemic/charts.hpp"
#include "models/epidemic/community/survey.hpp"
#include "models/epidemic/read/reader.hpp"
#include "models/epidemic/run/camera.hpp"
#include "models/epidemic/run/outbreak.hpp"

namespace saltus::epidemic {
namespace {

class EpidemicModel final : public Model, public BuildsTables, public film::Filmable {
 public:
  EpidemicModel(std::unique_ptr<const Plan> plan, const Replication& first)
      : plan_(std::move(plan)), gauges_(make_gauges(*plan_)), first_(first) {}

  std::vector<Metric> metrics() const override { return gauges_.metrics; }

  std::unique_ptr<Run> start(const Replication& replication) const override {
    return start_outbreak(*plan_, gauges_, replication, nullptr);
  }

  std::unique_ptr<film::Camera> camera(film::Reel& reel) const override {
    return std::make_unique<Camera>(*plan_, gauges_, reel);
  }

  std::vector<std::string> log_columns() const override { return Observer::log_columns(); }
  std::optional<std::string> endless() const override { return plan_->endless; }
  ChartPlan charts() const override { return plan_charts(*plan_); }
  std::vector<BuiltTable> built_tables() const override { return community_tables(*plan_); }

  std::vector<SummaryTable> summary() const override { return summarize_community(*plan_, first_); }

  double cycle() const override { return plan_->is_weekly ? plan_->clock.week() : 0; }

 private:
  std::unique_ptr<const Plan> plan_;
  Gauges gauges_;
  Replication first_;
};

}  // namespace

std::shared_ptr<const Model> compile(ModelSource& source) {
  std::unique_ptr<const Plan> plan = read_plan(source);
  return plan ? std::make_shared<EpidemicModel>(std::move(plan), source.run.first) : nullptr;
}

}  // namespace saltus::epidemic
