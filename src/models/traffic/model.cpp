#include "models/traffic/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "models/traffic/charts.hpp"
#include "models/traffic/metrics.hpp"
#include "models/traffic/read/read_plan.hpp"
#include "models/traffic/run/camera.hpp"
#include "models/traffic/run/observer.hpp"
#include "models/traffic/run/traffic_run.hpp"

namespace saltus::traffic {
namespace {

class TrafficModel final : public Model, public film::Filmable {
 public:
  explicit TrafficModel(std::unique_ptr<const Plan> plan)
      : plan_(std::move(plan)), loads_(*plan_), charted_(charted_roads(loads_)) {}

  std::vector<Metric> metrics() const override { return list_metrics(*plan_, loads_); }

  std::unique_ptr<Run> start(const Replication& replication) const override {
    return start_run(*plan_, charted_, replication, nullptr);
  }

  std::unique_ptr<film::Camera> camera(film::Reel& reel) const override {
    return std::make_unique<Camera>(*plan_, charted_, reel);
  }

  std::vector<std::string> log_columns() const override { return Observer::log_columns(); }
  std::vector<Warning> warnings() const override { return warn_of_overload(*plan_, loads_); }
  std::vector<SummaryTable> summary() const override { return summarize(*plan_, loads_); }
  ChartPlan charts() const override { return plan_charts(*plan_, charted_); }

  std::optional<std::string> endless() const override {
    for (const TripPlan& trip : plan_->trips) {
      if (trip.arrivals.come_to_an_end()) continue;
      return fmt::format("the trips at {} never stop arriving: they have no 'until'",
                         trip.arrivals.location.to_string());
    }
    return std::nullopt;
  }

  // The longest period: a week holds whole days, and a day many cycles of a light.
  double cycle() const override {
    double longest = 0;
    for (const LightPlan& light : plan_->lights) longest = std::max(longest, light.cycle);
    for (const TripPlan& trip : plan_->trips) {
      const double period = trip.arrivals.rates.period;
      if (period < unlimited) longest = std::max(longest, period);
    }
    return longest;
  }

 private:
  std::unique_ptr<const Plan> plan_;
  Loads loads_;
  std::vector<Index> charted_;
};

}  // namespace

std::shared_ptr<const Model> compile(ModelSource& source) {
  std::unique_ptr<const Plan> plan = read_plan(source);
  return plan ? std::make_shared<TrafficModel>(std::move(plan)) : nullptr;
}

}  // namespace saltus::traffic
