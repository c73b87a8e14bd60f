#include "models/flow/metrics/metrics.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "modelling/sample_statistics.hpp"
#include "models/flow/metrics/statistics.hpp"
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

  Metric& add(const std::string& name, std::string label, Kind kind, Gauges::Read read) {
    return gauges_.add({.name = group_ + "." + name,
                        .group = group_,
                        .label = std::move(label),
                        .quantity = kind.quantity,
                        .better = kind.better,
                        .shown = kind.shown},
                       std::move(read));
  }

  void add_average(const std::string& name, std::string label, Kind kind, Gauges::Read read) {
    add(name, std::move(label), kind, std::move(read)).steady_average = steady_;
  }

  template <class Get>
  void add_count(const std::string& name, std::string label, Better better, Shown shown, Get get) {
    add(name, std::move(label), {count, better, shown},
        [get](const Statistics& all, double) { return static_cast<double>(get(all)); });
  }

  // `get` gives a Histogram.
  template <class Get>
  void add_statistics(const std::string& prefix, const std::string& noun, Kind kind, Get get) {
    for (const modelling::SampleStatistic& statistic : modelling::sample_statistics) {
      Metric& metric =
          add(prefix + statistic.name(), statistic.label(noun, kind.quantity),
              {kind.quantity, kind.better, statistic.is_headline() ? kind.shown : on_request},
              [get, statistic](const Statistics& all, double) { return statistic.of(get(all)); });
      metric.steady_average = steady_ && statistic.kind == modelling::SampleStatistic::Kind::mean;
    }
  }

  // `get` gives a TimeAverage.
  template <class Get>
  void add_mean_level(const std::string& name, std::string label, Kind kind, Get get) {
    add_average(name, std::move(label), kind,
                [get](const Statistics& all, double now) { return get(all).mean(now); });
  }

  template <class Get>
  void add_range(const std::string& prefix, const std::string& noun, Kind kind, Get get) {
    add_mean_level(prefix + "mean", "Mean " + noun, kind, get);
    add(prefix + "max", "Largest " + noun, {kind.quantity, kind.better, on_request},
        [get](const Statistics& all, double now) { return get(all).max(now); });
  }

  void add_flow(Index i) {
    const FlowPlan& flow = plan_.flows[i];
    group_ = flow.name;
    const bool closed = flow.is_closed();
    add_statistics("time.", closed ? "time for a lap" : "time inside", {time, lower, always},
                   [i](const Statistics& all) -> const auto& { return all.flows[i].times; });
    add_mean_level("present.mean", "Mean number inside", {level, neither, on_request},
                   [i](const Statistics& all) -> const auto& { return all.flows[i].present; });
    add_count("arrived", closed ? "Laps begun" : "Arrived", neither, closed ? on_request : always,
              [i](const Statistics& all) { return all.flows[i].arrived; });
    for (Index outcome = 0; outcome < flow.outcomes.size(); ++outcome) {
      const std::string& word = flow.outcomes[outcome];
      const auto get = [i, outcome](const Statistics& all) {
        return all.flows[i].outcomes[outcome];
      };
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
        [i](const Statistics& all, double) { return all.flows[i].present.level(); });
  }

  void add_resource(Index i) {
    const ResourcePlan& resource = plan_.resources[i];
    group_ = resource.name;
    const auto of = [i](const Statistics& all) -> const auto& { return *all.resources[i]; };
    const bool endless = resource.rules.shifts.max() == unlimited;
    const Shown of_queue = resource.rules.shifts.min() == unlimited ? on_request : always;
    add_statistics("wait.", "wait", {time, lower, of_queue},
                   [of](const Statistics& all) -> const auto& { return of(all).waits; });
    add_average("waited", "Had to wait", {share, lower, on_request},
                [of](const Statistics& all, double) { return of(all).share_that_waited(); });
    if (resource.rules.target) {
      add_average("within_target", "Started within target", {share, higher, always},
                  [of](const Statistics& all, double) { return of(all).share_within_target(); });
    }
    add_average("lost", "Balked or gave up", {share, lower, unless_zero},
                [of](const Statistics& all, double) { return of(all).share_lost(); });
    add_range("queue.", "queue", {level, lower, of_queue},
              [of](const Statistics& all) -> const auto& { return of(all).queue; });
    add_average("utilization", "Utilization", {share, neither, endless ? on_request : always},
                [of](const Statistics& all, double now) { return of(all).utilization(now); });
    add_mean_level("busy.mean", "Mean busy servers",
                   {level, neither, endless ? always : on_request},
                   [of](const Statistics& all) -> const auto& { return of(all).busy; });
    add("overtime", "Overtime", {time, lower, unless_zero},
        [of](const Statistics& all, double now) { return of(all).overtime.area(now); });
    add_average("down", "Under repair", {share, lower, unless_zero},
                [of](const Statistics& all, double now) {
                  return of(all).share_of_duty(of(all).down, now);
                });
    add_average("blocked", "Blocked", {share, lower, unless_zero},
                [of](const Statistics& all, double now) {
                  return of(all).share_of_duty(of(all).blocked, now);
                });
    add_count("started", "Started", neither, on_request,
              [of](const Statistics& all) { return of(all).waits.count(); });
    add_count("balked", "Found no room", lower, unless_zero,
              [of](const Statistics& all) { return of(all).balked; });
    add_count("reneged", "Gave up waiting", lower, unless_zero,
              [of](const Statistics& all) { return of(all).reneged; });
    add_count("preempted", "Preempted", lower, unless_zero,
              [of](const Statistics& all) { return of(all).preempted; });
    add_states(i, resource.states);
  }

  void add_states(Index i, Index states) {
    for (Index n = 0; states > 0 && n <= states; ++n) {
      const std::string text = std::to_string(n);
      const bool is_rest = n == states;
      add_average(is_rest ? "state.more" : "state.n" + text,
                  "Chance of " + text + (is_rest ? " or more present" : " present"),
                  {share, neither, unless_zero}, [i, n](const Statistics& all, double now) {
                    return all.states.share(i, n, now);
                  });
    }
  }

  void add_stock(Index i) {
    group_ = plan_.stocks[i].name;
    const auto of = [i](const Statistics& all) -> const auto& { return *all.stocks[i]; };
    add_range("level.", "level", {level, neither, always},
              [of](const Statistics& all) -> const auto& { return of(all).level; });
    add("level.final", "Level at the end", {level, neither, on_request},
        [of](const Statistics& all, double) { return of(all).level.level(); });
    add_mean_level("empty", "Empty", {share, neither, always},
                   [of](const Statistics& all) -> const auto& { return of(all).empty; });
    add_statistics("wait.", "wait to take", {time, lower, unless_zero},
                   [of](const Statistics& all) -> const auto& { return of(all).take_waits; });
    add_range("queue.", "queue to take", {level, lower, unless_zero},
              [of](const Statistics& all) -> const auto& { return of(all).takers; });
    add_count("put", "Amount put", neither, on_request,
              [of](const Statistics& all) { return of(all).put; });
    add_count("taken", "Amount taken", neither, on_request,
              [of](const Statistics& all) { return of(all).taken; });
    add_count("reneged", "Gave up waiting", lower, unless_zero,
              [of](const Statistics& all) { return of(all).reneged; });
  }

  void add_variable(Index i) {
    group_ = plan_.variables[i].name;
    add_range("", "value", {number, neither, on_request},
              [i](const Statistics& all) -> const auto& { return all.variables[i]; });
    // It may well be a running total, which has no steady state.
    gauges_.metrics[gauges_.metrics.size() - 2].steady_average = false;
    add("final", "Value at the end", {number, neither, on_request},
        [i](const Statistics& all, double) { return all.variables[i].level(); });
  }

  void add_record(Index i) {
    group_ = plan_.records[i].name;
    const Quantity quantity = plan_.records[i].is_time ? time : number;
    const auto of = [i](const Statistics& all) -> const auto& { return all.records[i]; };
    add_statistics("", "value", {quantity, neither, always}, of);
    add_count("count", "Times recorded", neither, on_request,
              [of](const Statistics& all) { return of(all).count(); });
    add_count("total", "Total", neither, on_request, [of](const Statistics& all) {
      return of(all).mean().value_or(0) * static_cast<double>(of(all).count());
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
