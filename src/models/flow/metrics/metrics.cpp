#include "models/flow/metrics/metrics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>

#include "models/flow/events/world.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

using Quantity::count, Quantity::level, Quantity::number, Quantity::share, Quantity::time;
using enum Better;
using enum Shown;

class GaugeMaker {
 public:
  explicit GaugeMaker(const Plan& plan) : plan_(plan), steady_(seeks_steady_state(plan)) {}

  Gauges make() && {
    for (Index i = 0; i < plan_.flows.size(); ++i) add_flow(i);
    for (Index i = 0; i < plan_.resources.size(); ++i) add_resource(i);
    for (Index i = 0; i < plan_.stocks.size(); ++i) add_stock(i);
    for (Index i = 0; i < plan_.variables.size(); ++i) add_variable(i);
    for (Index i = 0; i < plan_.records.size(); ++i) add_record(i);
    return std::move(gauges_);
  }

 private:
  struct Kind {
    Quantity quantity;
    Better better;
    Shown shown;
  };

  void add(const std::string& name, std::string label, Kind kind, Gauges::Read read) {
    gauges_.metrics.push_back({.name = group_ + "." + name,
                               .group = group_,
                               .label = std::move(label),
                               .quantity = kind.quantity,
                               .better = kind.better,
                               .shown = kind.shown});
    gauges_.reads.push_back(std::move(read));
  }

  void add_average(const std::string& name, std::string label, Kind kind, Gauges::Read read) {
    add(name, std::move(label), kind, std::move(read));
    gauges_.metrics.back().steady_average = steady_;
  }

  template <class Get>
  void add_count(const std::string& name, std::string label, Better better, Shown shown, Get get) {
    add(name, std::move(label), {count, better, shown},
        [get](const World& world) { return static_cast<double>(get(world)); });
  }

  // `get` gives a Histogram.
  template <class Get>
  void add_statistics(const std::string& prefix, const std::string& noun, Kind kind, Get get) {
    const Kind detail{kind.quantity, kind.better, on_request};
    add_average(prefix + "mean", "Mean " + noun, kind,
                [get](const World& w) { return get(w).mean(); });
    for (const int percent : reported_percentiles) {
      add(fmt::format("{}p{}", prefix, percent),
          percent == 50 ? "Median " + noun : fmt::format("{}th percentile {}", percent, noun),
          percent == 95 ? kind : detail,
          [get, percent](const World& w) { return get(w).quantile(percent / 100.0); });
    }
    add(prefix + "max", (kind.quantity == time ? "Longest " : "Largest ") + noun, detail,
        [get](const World& w) { return get(w).max(); });
  }

  // `get` gives a TimeAverage.
  template <class Get>
  void add_mean_level(const std::string& name, std::string label, Kind kind, Get get) {
    add_average(name, std::move(label), kind,
                [get](const World& w) { return get(w).mean(w.now()); });
  }

  template <class Get>
  void add_range(const std::string& prefix, const std::string& noun, Kind kind, Get get) {
    add_mean_level(prefix + "mean", "Mean " + noun, kind, get);
    add(prefix + "max", "Largest " + noun, {kind.quantity, kind.better, on_request},
        [get](const World& w) { return get(w).max(w.now()); });
  }

  void add_flow(Index i) {
    const FlowPlan& flow = plan_.flows[i];
    group_ = flow.name;
    const bool closed = flow.is_closed();
    add_statistics("time.", closed ? "time for a lap" : "time inside", {time, lower, always},
                   [i](const World& w) -> const auto& { return w.flows[i].times; });
    add_mean_level("present.mean", "Mean number inside", {level, neither, on_request},
                   [i](const World& w) -> const auto& { return w.flows[i].present; });
    add_count("arrived", closed ? "Laps begun" : "Arrived", neither, closed ? on_request : always,
              [i](const World& w) { return w.flows[i].arrived; });
    for (Index outcome = 0; outcome < flow.outcomes.size(); ++outcome) {
      const std::string& word = flow.outcomes[outcome];
      const auto get = [i, outcome](const World& w) { return w.flows[i].outcomes[outcome]; };
      if (outcome == Outcome::completed) {
        add_count(word, closed ? "Laps completed" : "Completed", higher, always, get);
      } else if (outcome == Outcome::balked || outcome == Outcome::reneged) {
        add_count(word, outcome == Outcome::balked ? "Found no room" : "Gave up waiting", lower,
                  unless_zero, get);
      } else {
        add_count(word, "Left as " + word, neither, always, get);
      }
    }
    add("inside", "Inside at the end", {level, neither, closed ? on_request : unless_zero},
        [i](const World& w) { return w.flows[i].present.level(); });
  }

  void add_resource(Index i) {
    const ResourcePlan& resource = plan_.resources[i];
    group_ = resource.name;
    const auto of = [i](const World& w) -> const auto& { return w.resources[i]->statistics(); };
    const bool endless = resource.rules.shifts.max() == unlimited;
    const Shown of_queue = resource.rules.shifts.min() == unlimited ? on_request : always;
    add_statistics("wait.", "wait", {time, lower, of_queue},
                   [of](const World& w) -> const auto& { return of(w).waits; });
    add_average("waited", "Had to wait", {share, lower, on_request},
                [of](const World& w) { return of(w).share_that_waited(); });
    if (resource.rules.target) {
      add_average("within_target", "Started within target", {share, higher, always},
                  [of](const World& w) { return of(w).share_within_target(); });
    }
    add_average("lost", "Balked or gave up", {share, lower, unless_zero},
                [of](const World& w) { return of(w).share_lost(); });
    add_range("queue.", "queue", {level, lower, of_queue},
              [of](const World& w) -> const auto& { return of(w).queue; });
    add_average("utilization", "Utilization", {share, neither, endless ? on_request : always},
                [of](const World& w) { return of(w).utilization(w.now()); });
    add_mean_level("busy.mean", "Mean busy servers",
                   {level, neither, endless ? always : on_request},
                   [of](const World& w) -> const auto& { return of(w).busy; });
    add("overtime", "Overtime", {time, lower, unless_zero},
        [of](const World& w) { return of(w).overtime.area(w.now()); });
    add_average("down", "Under repair", {share, lower, unless_zero},
                [of](const World& w) { return of(w).share_of_duty(of(w).down, w.now()); });
    add_average("blocked", "Blocked", {share, lower, unless_zero},
                [of](const World& w) { return of(w).share_of_duty(of(w).blocked, w.now()); });
    add_count("started", "Started", neither, on_request,
              [of](const World& w) { return of(w).waits.count(); });
    add_count("balked", "Found no room", lower, unless_zero,
              [of](const World& w) { return of(w).balked; });
    add_count("reneged", "Gave up waiting", lower, unless_zero,
              [of](const World& w) { return of(w).reneged; });
    add_count("preempted", "Preempted", lower, unless_zero,
              [of](const World& w) { return of(w).preempted; });
    add_states(i, resource.states);
  }

  void add_states(Index i, Index states) {
    for (Index n = 0; states > 0 && n <= states; ++n) {
      const std::string text = std::to_string(n);
      const bool is_rest = n == states;
      add_average(is_rest ? "state.more" : "state.n" + text,
                  "Chance of " + text + (is_rest ? " or more present" : " present"),
                  {share, neither, unless_zero},
                  [i, n](const World& w) { return w.states.share(i, n, w.now()); });
    }
  }

  void add_stock(Index i) {
    group_ = plan_.stocks[i].name;
    const auto of = [i](const World& w) -> const auto& { return w.stocks[i]->statistics(); };
    add_range("level.", "level", {level, neither, always},
              [of](const World& w) -> const auto& { return of(w).level; });
    add("level.final", "Level at the end", {level, neither, on_request},
        [of](const World& w) { return of(w).level.level(); });
    add_mean_level("empty", "Empty", {share, neither, always},
                   [of](const World& w) -> const auto& { return of(w).empty; });
    add_statistics("wait.", "wait to take", {time, lower, unless_zero},
                   [of](const World& w) -> const auto& { return of(w).take_waits; });
    add_range("queue.", "queue to take", {level, lower, unless_zero},
              [of](const World& w) -> const auto& { return of(w).takers; });
    add_count("put", "Amount put", neither, on_request, [of](const World& w) { return of(w).put; });
    add_count("taken", "Amount taken", neither, on_request,
              [of](const World& w) { return of(w).taken; });
    add_count("reneged", "Gave up waiting", lower, unless_zero,
              [of](const World& w) { return of(w).reneged; });
  }

  void add_variable(Index i) {
    group_ = plan_.variables[i].name;
    add_range("", "value", {number, neither, on_request},
              [i](const World& w) -> const auto& { return w.variables[i]; });
    // It may well be a running total, which has no steady state.
    gauges_.metrics[gauges_.metrics.size() - 2].steady_average = false;
    add("final", "Value at the end", {number, neither, on_request},
        [i](const World& w) { return w.variables[i].level(); });
  }

  void add_record(Index i) {
    group_ = plan_.records[i];
    const auto is_time_or_other = [&](const Step& step) {
      return step.kind != Step::Kind::record || step.target != i ||
             plan_.expression(step.value).type() == expression::ValueType::time;
    };
    const Quantity quantity = std::ranges::all_of(plan_.steps, is_time_or_other) ? time : number;
    const auto of = [i](const World& w) -> const auto& { return w.records[i]; };
    add_statistics("", "value", {quantity, neither, always}, of);
    add_count("count", "Times recorded", neither, on_request,
              [of](const World& w) { return of(w).count(); });
    add_count("total", "Total", neither, on_request, [of](const World& w) {
      return of(w).mean().value_or(0) * static_cast<double>(of(w).count());
    });
  }

  const Plan& plan_;
  bool steady_;
  std::string group_;
  Gauges gauges_;
};

}  // namespace

Gauges make_gauges(const Plan& plan) { return GaugeMaker(plan).make(); }

bool seeks_steady_state(const Plan& plan) {
  const auto goes_on = [&](const FlowPlan& flow) { return !runs_dry(plan, flow); };
  const auto follows_the_clock = [](const FlowPlan& flow) {
    return flow.arrivals.rates.changes.size() > 1;
  };
  const auto has_shifts = [](const ResourcePlan& r) { return !r.rules.shifts.is_constant(); };
  return plan.has_duration && std::ranges::any_of(plan.flows, goes_on) &&
         (plan.has_warmup || (std::ranges::none_of(plan.flows, follows_the_clock) &&
                              std::ranges::none_of(plan.resources, has_shifts)));
}

}  // namespace saltus::flow
