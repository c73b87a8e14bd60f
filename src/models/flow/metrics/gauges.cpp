#include "models/flow/metrics/gauges.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <utility>

#include "modelling/queue_gauges.hpp"
#include "models/flow/metrics/mishaps.hpp"
#include "models/flow/plan/paths.hpp"

namespace saltus::flow {
namespace {

using Quantity::level, Quantity::number, Quantity::share, Quantity::time;
using enum Better;
using enum Shown;

/// A larger family of the model's own metrics stays out of the short table.
constexpr Index max_shown_members = 12;

class GaugeMaker : modelling::GaugeBuilder<Pooled> {
 public:
  GaugeMaker(const Plan& plan, Span span)
      : GaugeBuilder(span == Span::whole_run && seeks_steady_state(plan)),
        plan_(plan),
        mishaps_(plan),
        is_whole_(span == Span::whole_run) {}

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
    return std::move(gauges);
  }

 private:
  /// `add_one` is given a place in `Pooled`, and the parts that it describes.
  template <class Each>
  void add_all(const std::vector<Each>& parts, const std::vector<Family>& families,
               void (GaugeMaker::*add_one)(Index, std::span<const Each>)) {
    for (Index i = 0; i < parts.size(); ++i) {
      const Index family = parts[i].family;
      if (family != none && families[family].first == i) {
        begin_group(families[family].name);
        (this->*add_one)(static_cast<Index>(parts.size()) + family,
                         std::span(parts).subspan(i, families[family].size()));
      }
      begin_group(parts[i].name, family != none);
      (this->*add_one)(i, std::span(parts).subspan(i, 1));
    }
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

  void add_flow(Index i) {
    const FlowPlan& flow = plan_.flows[i];
    begin_group(flow.name);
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
    const Mishaps::Ways ways = mishaps_.at_resources(
        static_cast<Index>(members.data() - plan_.resources.data()), members.size());
    const modelling::ResourceTraits traits{
        .is_ever_limited = any([](const auto& one) { return one.rules.shifts.min() < unlimited; }),
        .is_ever_unlimited =
            any([](const auto& one) { return one.rules.shifts.max() == unlimited; }),
        .has_target = any([](const auto& one) { return one.rules.target.has_value(); }),
        .waits = ways.waits,
        .balks = ways.balks,
        .reneges = ways.reneges,
        .preempts = any([](const auto& one) {
          return one.rules.interrupts || one.rules.preemption != queueing::Preemption::none;
        }),
        .changes_servers = any(
            [](const auto& one) { return !one.rules.shifts.is_constant() || one.servers != none; }),
        .breaks_down = any(&ResourcePlan::breaks_down),
        .blocks = ways.blocks};
    modelling::add_resource_gauges<Pooled>(*this, traits, of);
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
    modelling::add_stock_gauges<Pooled>(*this, mishaps_.stocks_renege, of);
  }

  void add_variable(Index i, std::span<const VariablePlan> members) {
    if (members[0].holds_text()) return;
    add_range("", "value", {number, neither, on_request},
              [i](const Pooled& all) -> const auto& { return all.variable(i); });
    // It may well be a running total, which has no steady state.
    gauges.metrics[gauges.metrics.size() - 2].steady_average = false;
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
