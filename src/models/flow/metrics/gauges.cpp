#include "models/flow/metrics/gauges.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "modelling/sample_statistics.hpp"
#include "models/flow/metrics/mishaps.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

using Quantity::count, Quantity::level, Quantity::number, Quantity::share, Quantity::time;
using enum Better;
using enum Shown;

/// A larger family of the model's own metrics stays out of the short table.
constexpr Index max_shown_members = 12;

class GaugeMaker {
 public:
  GaugeMaker(const Plan& plan, Span span)
      : plan_(plan),
        mishaps_(plan),
        is_whole_(span == Span::whole_run),
        steady_(is_whole_ && seeks_steady_state(plan)) {}

  Gauges make() && {
    for (const OwnMetric& own : plan_.own_metrics) add_own(own);
    if (plan_.until != none && is_whole_) {
      add("run.length", "Length of the run", {time, neither, always},
          [](const Pooled& all, double now) { return now - all.own.start; });
    }
    for (Index i = 0; i < plan_.flows.size(); ++i) {
      if (!plan_.flows[i].is_repair()) add_flow(i);
    }
    add_all(plan_.resources, plan_.resource_families, &GaugeMaker::add_resource);
    add_all(plan_.stocks, plan_.stock_families, &GaugeMaker::add_stock);
    add_all(plan_.variables, plan_.variable_families, &GaugeMaker::add_variable);
    add_all(plan_.records, plan_.record_families, &GaugeMaker::add_record);
    return std::move(gauges_);
  }

 private:
  struct Kind {
    Quantity quantity;
    Better better;
    Shown shown;
    std::string unit;
  };

  /// `add_one` is given a place in `Pooled`, and the parts that it describes.
  template <class Each>
  void add_all(const std::vector<Each>& parts, const std::vector<Family>& families,
               void (GaugeMaker::*add_one)(Index, std::span<const Each>)) {
    for (Index i = 0; i < parts.size(); ++i) {
      const Index family = parts[i].family;
      if (family != none && families[family].first == i) {
        group_ = families[family].name;
        is_member_ = false;
        (this->*add_one)(static_cast<Index>(parts.size()) + family,
                         std::span(parts).subspan(i, families[family].size()));
      }
      group_ = parts[i].name;
      is_member_ = family != none;
      (this->*add_one)(i, std::span(parts).subspan(i, 1));
    }
  }

  Metric& add(const std::string& name, std::string label, const Kind& kind, Gauges::Read read) {
    return gauges_.add({.name = group_.empty() ? name : group_ + "." + name,
                        .group = group_,
                        .label = std::move(label),
                        .quantity = kind.quantity,
                        .better = kind.better,
                        .shown = is_member_ ? on_request : kind.shown,
                        .unit = kind.unit},
                       std::move(read));
  }

  Quantity quantity_of(const Description& description, Quantity otherwise) const {
    if (description.unit.empty()) return otherwise;
    if (description.unit == "%") return share;
    return parse_time_unit(description.unit) == plan_.time_unit ? time : number;
  }

  std::string unit_of(const Description& description) const {
    return quantity_of(description, number) == number ? description.unit : "";
  }

  // One with a `value` is filled in by `Derived`.
  void add_own(const OwnMetric& own) {
    const Description& description = own.description;
    const Index i = own.average;
    add(own.name, description.label.empty() ? own.name : description.label,
        {quantity_of(description, number), description.better,
         own.family_size > max_shown_members ? on_request : always, unit_of(description)},
        [i](const Pooled& all, double now) {
          return i != none ? all.own.averages[i].mean(now) : std::nullopt;
        })
        .steady_average = steady_ && i != none;
  }

  Metric& add_average(const std::string& name, std::string label, const Kind& kind,
                      Gauges::Read read) {
    Metric& metric = add(name, std::move(label), kind, std::move(read));
    metric.steady_average = steady_;
    return metric;
  }

  // The next metric is a share of so many entities.
  template <class Get>
  void weigh_next(Get get) {
    gauges_.pool_next([get](Pool& pool, std::size_t place, const Pooled& all, double) {
      pool.weigh(place, static_cast<double>(get(all)));
    });
  }

  // Says of the metrics that `add_some` adds whether they can be other than 0.
  template <class Add>
  void possible_if(bool is_possible, Add add_some) {
    const std::size_t first = gauges_.size();
    add_some();
    for (Metric& metric : std::span(gauges_.metrics).subspan(first))
      metric.always_zero = !is_possible;
  }

  template <class Get>
  Metric& add_count(const std::string& name, std::string label, Better better, Shown shown,
                    Get get) {
    return add(name, std::move(label), {count, better, shown},
               [get](const Pooled& all, double) { return static_cast<double>(get(all)); });
  }

  // `get` gives a Histogram.
  template <class Get>
  void add_statistics(const std::string& prefix, const std::string& noun, const Kind& kind,
                      Get get) {
    gauges_.pool_next([get](Pool& pool, std::size_t first, const Pooled& all, double) {
      modelling::pool_sample(pool, first, get(all));
    });
    gauges_.read_next([get](std::span<std::optional<double>> values, const Pooled& all, double) {
      modelling::measure_sample(values, get(all));
    });
    for (const modelling::SampleStatistic& statistic : modelling::sample_statistics) {
      const bool is_mean = statistic.kind == modelling::SampleStatistic::Kind::mean;
      // What is recorded as a share is mostly 0 or 1, and its percentiles say nothing.
      const bool is_headline = statistic.is_headline() && (is_mean || kind.quantity != share);
      Metric& metric =
          add(prefix + statistic.name(), statistic.label(noun, kind.quantity),
              {kind.quantity, kind.better, is_headline ? kind.shown : on_request, kind.unit}, {});
      metric.steady_average = steady_ && is_mean;
    }
  }

  // `get` gives a TimeAverage.
  template <class Get>
  void add_mean_level(const std::string& name, std::string label, const Kind& kind, Get get) {
    add_average(name, std::move(label), kind,
                [get](const Pooled& all, double now) { return get(all).mean(now); });
  }

  template <class Get>
  void add_range(const std::string& prefix, const std::string& noun, const Kind& kind, Get get) {
    add_mean_level(prefix + "mean", "Mean " + noun, kind, get);
    add(prefix + "max", "Largest " + noun, {kind.quantity, kind.better, on_request},
        [get](const Pooled& all, double now) { return get(all).max(now); });
  }

  void add_flow(Index i) {
    const FlowPlan& flow = plan_.flows[i];
    group_ = flow.name;
    const bool closed = flow.is_closed();
    possible_if(mishaps_.flows[i].waits, [&] {
      add_statistics("time.", closed ? "time for a lap" : "time inside", {time, lower, always},
                     [i](const Pooled& all) -> const auto& { return all.own.flows[i].times; });
    });
    add_mean_level("present.mean", "Mean number inside", {level, neither, on_request},
                   [i](const Pooled& all) -> const auto& { return all.own.flows[i].present; });
    add_count("arrived", closed ? "Laps begun" : "Arrived", neither, closed ? on_request : always,
              [i](const Pooled& all) { return all.own.flows[i].arrived; });
    for (Index outcome = 0; outcome < flow.outcomes.size(); ++outcome) {
      const std::string& word = flow.outcomes[outcome];
      const auto get = [i, outcome](const Pooled& all) {
        return all.own.flows[i].outcomes[outcome];
      };
      if (outcome == Outcome::completed) {
        add_count(word, closed ? "Laps completed" : "Completed", higher, always, get);
      } else if (outcome == Outcome::balked || outcome == Outcome::reneged) {
        add_count(word, outcome == Outcome::balked ? "Found no room" : "Gave up waiting", lower,
                  unless_zero, get)
            .always_zero =
            !(outcome == Outcome::balked ? mishaps_.flows[i].balks : mishaps_.flows[i].reneges);
      } else if (outcome == flow.dropped) {
        add_count(word, "Dropped", lower, unless_zero, get);
      } else {
        add_count(word, "Left as " + word, neither, always, get);
      }
    }
    if (!is_whole_) return;
    add("inside", "Inside at the end", {level, neither, closed ? on_request : unless_zero},
        [i](const Pooled& all, double) { return all.own.flows[i].present.level(); });
  }

  void add_resource(Index i, std::span<const ResourcePlan> members) {
    const auto any = [&](auto test) { return std::ranges::any_of(members, test); };
    const auto of = [i](const Pooled& all) -> const auto& { return all.resource(i); };
    const bool endless = any([](const auto& one) { return one.rules.shifts.max() == unlimited; });
    const Shown of_queue = any([](const auto& one) { return one.rules.shifts.min() < unlimited; })
                               ? always
                               : on_request;
    const Mishaps::Ways ways = mishaps_.at_resources(
        static_cast<Index>(members.data() - plan_.resources.data()), members.size());
    possible_if(ways.waits, [&] {
      add_statistics("wait.", "wait", {time, lower, of_queue},
                     [of](const Pooled& all) -> const auto& { return of(all).waits; });
      weigh_next([of](const Pooled& all) { return of(all).waits.count(); });
      add_average("waited", "Had to wait", {share, lower, on_request},
                  [of](const Pooled& all, double) { return of(all).share_that_waited(); });
    });
    if (any([](const auto& one) { return one.rules.target.has_value(); })) {
      weigh_next([of](const Pooled& all) { return of(all).judged_by_target(); });
      add_average("within_target", "Started within target", {share, higher, always},
                  [of](const Pooled& all, double) { return of(all).share_within_target(); });
    }
    weigh_next([of](const Pooled& all) {
      return of(all).waits.count() + of(all).balked + of(all).reneged;
    });
    add_average("lost", "Balked or gave up", {share, lower, unless_zero},
                [of](const Pooled& all, double) { return of(all).share_lost(); })
        .always_zero = !ways.balks && !ways.reneges;
    possible_if(ways.waits, [&] {
      add_range("queue.", "queue", {level, lower, of_queue},
                [of](const Pooled& all) -> const auto& { return of(all).queue; });
    });
    add_average("utilization", "Utilization", {share, neither, endless ? on_request : always},
                [of](const Pooled& all, double now) { return of(all).utilization(now); });
    add_mean_level("busy.mean", "Mean busy servers",
                   {level, neither, endless ? always : on_request},
                   [of](const Pooled& all) -> const auto& { return of(all).busy; });
    add("overtime", "Overtime", {time, lower, unless_zero}, [of](const Pooled& all, double now) {
      return of(all).overtime.area(now);
    }).always_zero = !any([](const auto& one) {
      return !one.rules.shifts.is_constant() || one.servers != none;
    });
    add_average(
        "down", "Under repair", {share, lower, unless_zero},
        [of](const Pooled& all, double now) { return of(all).share_of_duty(of(all).down, now); })
        .always_zero = !any(&ResourcePlan::breaks_down);
    add_average(
        "blocked", "Blocked", {share, lower, unless_zero},
        [of](const Pooled& all, double now) { return of(all).share_of_duty(of(all).blocked, now); })
        .always_zero = !ways.blocks;
    add_resource_counts(i, members, ways);
  }

  void add_resource_counts(Index i, std::span<const ResourcePlan> members, Mishaps::Ways ways) {
    const auto any = [&](auto test) { return std::ranges::any_of(members, test); };
    const auto of = [i](const Pooled& all) -> const auto& { return all.resource(i); };
    add_count("started", "Started", neither, on_request,
              [of](const Pooled& all) { return of(all).waits.count(); });
    add_count("balked", "Found no room", lower, unless_zero, [of](const Pooled& all) {
      return of(all).balked;
    }).always_zero = !ways.balks;
    add_count("reneged", "Gave up waiting", lower, unless_zero, [of](const Pooled& all) {
      return of(all).reneged;
    }).always_zero = !ways.reneges;
    add_count("preempted", "Preempted", lower, unless_zero, [of](const Pooled& all) {
      return of(all).preempted;
    }).always_zero = !any([](const auto& one) {
      return one.rules.interrupts || one.rules.preemption != queueing::Preemption::none;
    });
    if (any(&ResourcePlan::has_jockeys)) {
      add_count("moved", "Moved to another line", neither, always,
                [of](const Pooled& all) { return of(all).moved; });
    }
    if (any([](const auto& one) { return one.rules.has_setups; })) add_setups(of);
    if (is_whole_ && i < plan_.resources.size()) add_states(i, members[0].states);
  }

  template <class Of>
  void add_setups(Of of) {
    add_count("setups", "Setups", lower, always,
              [of](const Pooled& all) { return of(all).setups; });
    add_average("setting_up", "Setting up", {share, lower, always},
                [of](const Pooled& all, double now) {
                  return of(all).share_of_duty(of(all).setting_up, now);
                });
  }

  void add_states(Index i, Index states) {
    for (Index n = 0; states > 0 && n <= states; ++n) {
      const std::string text = std::to_string(n);
      const bool is_rest = n == states;
      add_average(is_rest ? "state.more" : "state.n" + text,
                  "Chance of " + text + (is_rest ? " or more present" : " present"),
                  {share, neither, unless_zero}, [i, n](const Pooled& all, double now) {
                    return all.own.states.share(i, n, now);
                  });
    }
  }

  void add_stock(Index i, std::span<const StockPlan> /*members*/) {
    const auto of = [i](const Pooled& all) -> const auto& { return all.stock(i); };
    add_range("level.", "level", {level, neither, always},
              [of](const Pooled& all) -> const auto& { return of(all).level; });
    add("level.final", "Level at the end", {level, neither, on_request},
        [of](const Pooled& all, double) { return of(all).level.level(); });
    add_mean_level("empty", "Empty", {share, neither, always},
                   [of](const Pooled& all) -> const auto& { return of(all).empty; });
    add_statistics("wait.", "wait to take", {time, lower, unless_zero},
                   [of](const Pooled& all) -> const auto& { return of(all).take_waits; });
    add_range("queue.", "queue to take", {level, lower, unless_zero},
              [of](const Pooled& all) -> const auto& { return of(all).takers; });
    add_count("put", "Amount put", neither, on_request,
              [of](const Pooled& all) { return of(all).put; });
    add_count("taken", "Amount taken", neither, on_request,
              [of](const Pooled& all) { return of(all).taken; });
    add_count("reneged", "Gave up waiting", lower, unless_zero, [of](const Pooled& all) {
      return of(all).reneged;
    }).always_zero = !mishaps_.stocks_renege;
  }

  void add_variable(Index i, std::span<const VariablePlan> members) {
    if (members[0].holds_text()) return;
    add_range("", "value", {number, neither, on_request},
              [i](const Pooled& all) -> const auto& { return all.variable(i); });
    // It may well be a running total, which has no steady state.
    gauges_.metrics[gauges_.metrics.size() - 2].steady_average = false;
    add("final", "Value at the end", {number, neither, on_request},
        [i](const Pooled& all, double) { return all.variable(i).level(); });
  }

  void add_record(Index i, std::span<const RecordPlan> members) {
    const Description& description = members[0].description;
    const Quantity quantity = quantity_of(
        description, std::ranges::all_of(members, &RecordPlan::is_time) ? time : number);
    const auto of = [i](const Pooled& all) -> const auto& { return all.record(i); };
    add_statistics("", description.label.empty() ? "value" : description.label,
                   {quantity, description.better, always, unit_of(description)}, of);
    add_count("count", "Times recorded", neither, on_request,
              [of](const Pooled& all) { return of(all).count(); });
    add_count("total", "Total", neither, on_request, [of](const Pooled& all) {
      return of(all).mean().value_or(0) * static_cast<double>(of(all).count());
    });
  }

  const Plan& plan_;
  Mishaps mishaps_;
  bool is_whole_;
  bool steady_;
  bool is_member_ = false;
  std::string group_;
  Gauges gauges_;
};

}  // namespace

Gauges make_gauges(const Plan& plan, Span span) { return GaugeMaker(plan, span).make(); }

bool seeks_steady_state(const Plan& plan) {
  const auto goes_on = [&](const FlowPlan& flow) { return !runs_dry(plan, flow); };
  const auto follows_the_clock = [](const FlowPlan& flow) {
    return flow.arrivals.rates.changes.size() > 1;
  };
  const auto has_shifts = [](const ResourcePlan& r) { return r.rules.shifts.changes.size() > 1; };
  return plan.has_duration && plan.until == none && std::ranges::any_of(plan.flows, goes_on) &&
         (plan.has_warmup ||
          (std::ranges::none_of(plan.flows, follows_the_clock) &&
           std::ranges::none_of(plan.resources, has_shifts) && plan.timetables.empty()));
}

}  // namespace saltus::flow
