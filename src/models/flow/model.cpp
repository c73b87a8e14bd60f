#include "models/flow/model.hpp"

#include <algorithm>
#include <utility>

#include "models/flow/analysis/verdicts.hpp"
#include "models/flow/events/flow_run.hpp"
#include "models/flow/metrics/metrics.hpp"
#include "models/flow/observe/chart_observer.hpp"
#include "models/flow/observe/film/camera.hpp"
#include "models/flow/observe/layout.hpp"
#include "models/flow/observe/timeline.hpp"
#include "models/flow/observe/trace/filter.hpp"
#include "models/flow/observe/trace/writer.hpp"
#include "models/flow/observe/visit_log.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/read/read_plan.hpp"
#include "models/flow/recurrence/run.hpp"

namespace saltus::flow {
namespace {

void add_observers(World& world, const Replication& replication) {
  if (replication.log != nullptr)
    world.observers.add(std::make_unique<VisitLog>(world, *replication.log));
  Recorder* const recorder = replication.recorder;
  if (recorder == nullptr) return;
  world.observers.add(std::make_unique<ChartObserver>(world, *recorder));
  if (recorder->traces(0)) world.observers.add(std::make_unique<Timeline>(world, *recorder));
}

struct MethodChoice {
  std::optional<recurrence::Layout> layout;  ///< Absent if it runs by events.
  std::string explanation;
};

MethodChoice choose_method(const Plan& plan, ModelSource& source) {
  const std::optional<Located<Method>>& asked = source.run.method;
  if (asked && asked->value == Method::events) return {std::nullopt, "events, as was asked"};
  auto found = recurrence::lay_out(plan);
  if (auto* layout = std::get_if<recurrence::Layout>(&found))
    return {std::move(*layout),
            "recurrence, since all queues are first come, first served, with no feedback"};
  const auto& [location, cause] = std::get<recurrence::Obstacle>(found);
  if (asked) {
    source.diagnostics.error(location.source ? location : asked->location,
                             "the model cannot run by recurrence, since " + cause,
                             "leave the method out, and it runs by events");
  }
  return {std::nullopt,
          "events, since " + cause + (location.source ? " (" + location.to_string() + ")" : "")};
}

class FlowModel final : public Model,
                        public KnowsTails,
                        public ChoosesMethod,
                        public film::Filmable {
 public:
  FlowModel(std::unique_ptr<const Plan> plan, Metrics metrics, MethodChoice choice)
      : plan_(std::move(plan)), metrics_(std::move(metrics)), choice_(std::move(choice)) {
    const analysis::Findings findings(*plan_);
    analysis::mark_exact(findings, metrics_.list);
    warnings_ = analysis::mark_unstable(findings, metrics_.list);
    metrics_.pass_on_theory();
  }

  std::vector<Metric> metrics() const override { return metrics_.list; }

  Method method() const override { return choice_.layout ? Method::recurrence : Method::events; }

  // A run that is recorded gives charts, and no metrics.
  std::unique_ptr<Run> start(const Replication& replication) const override {
    if (!choice_.layout || replication.recorder != nullptr) return start_by_events(replication);
    return recurrence::start_run(*plan_, *choice_.layout, metrics_, replication,
                                 [this](const Replication& own) { return start_by_events(own); });
  }

  std::unique_ptr<Run> start_by_events(const Replication& replication) const override {
    return std::make_unique<FlowRun>(*plan_, metrics_, replication,
                                     [&](World& world) { add_observers(world, replication); });
  }

  std::vector<std::string> log_columns() const override { return VisitLog::columns(); }
  std::optional<std::string> endless() const override { return why_endless(*plan_); }
  std::vector<Warning> warnings() const override { return warnings_; }
  std::vector<KnownTail> known_tails() const override { return analysis::find_heavy_tails(*plan_); }

  // It is seldom asked for, so a search's many models do not keep what it needs.
  std::vector<SummaryTable> summary() const override {
    std::vector<SummaryTable> tables = analysis::summarize(analysis::Findings(*plan_));
    tables.push_back({"Method", {}, {{choice_.explanation}}});
    return tables;
  }

  std::unique_ptr<film::Camera> camera(film::Reel& reel) const override {
    return make_camera(*plan_, metrics_, reel);
  }

  ChartPlan charts() const override { return plan_charts(*plan_, metrics_.list); }

  // The longest period: a week holds whole days.
  double cycle() const override {
    double longest = 0;
    const auto note = [&](double period) {
      longest = std::max(longest, period < unlimited ? period : 0);
    };
    for (const FlowPlan& flow : plan_->flows) note(flow.arrivals.rates.period);
    for (const ResourcePlan& resource : plan_->resources) note(resource.rules.shifts.period);
    for (const TimetablePlan& timetable : plan_->timetables) note(timetable.changes.period);
    note(plan_->periods.cycle);
    return longest;
  }

  bool settles_alike() const override {
    return std::ranges::none_of(plan_->flows, [&](const FlowPlan& flow) {
      return flow.arrivals.scale_every == unlimited && !plan_->constant(flow.arrivals.scale, 1);
    });
  }

  const Plan& plan() const { return *plan_; }
  const Metrics& measures() const { return metrics_; }

 private:
  std::unique_ptr<const Plan> plan_;
  Metrics metrics_;
  MethodChoice choice_;
  std::vector<Warning> warnings_;
};

const FlowModel& model_of(const Scenario& scenario) {
  return static_cast<const FlowModel&>(*scenario.model);
}

}  // namespace

std::shared_ptr<const Model> compile(ModelSource& source) {
  std::unique_ptr<const Plan> plan = read_plan(source);
  if (!plan) return nullptr;
  Metrics metrics(*plan, source);
  if (source.diagnostics.has_errors()) return nullptr;
  MethodChoice choice = choose_method(*plan, source);
  if (source.diagnostics.has_errors()) return nullptr;
  return std::make_shared<FlowModel>(std::move(plan), std::move(metrics), std::move(choice));
}

std::vector<ReplayOutput> replay_outputs() {
  return {
      {.keyword = "trace",
       .help = "Tell the first replication, or that of --replay, event by event",
       .noun = "trace",
       .refusal = "--trace is for flow models; --log writes what happens in a model of any kind",
       .options = TraceFilter::options(),
       .check =
           [](const Experiment&, const Scenario& scenario, const ReplayOptions& options) {
             [[maybe_unused]] const TraceFilter filter(model_of(scenario).plan(), options);
           },
       .open =
           [](const ReplaySource& source) {
             const FlowModel& model = model_of(source.scenario);
             return open_trace(model.plan(), model.measures(), source);
           }}};
}

}  // namespace saltus::flow
