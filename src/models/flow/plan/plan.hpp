#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "expression/expression.hpp"
#include "modelling/arrivals.hpp"
#include "models/flow/plan/periods.hpp"
#include "models/flow/plan/reading.hpp"
#include "models/flow/plan/staging.hpp"
#include "models/flow/plan/step.hpp"
#include "queueing/rules.hpp"
#include "saltus/experiment/metric.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

// A flow model as it is after checking: every name is an index, and every jump a pointer.
namespace saltus::flow {

using queueing::unlimited;

/// The most entities, with their parallel branches, that can be inside at once.
inline constexpr std::size_t max_entities = 30'000'000;

/// The most servers of a resource that tells them apart, for breakdowns or setups.
inline constexpr double max_told_apart = 1'000'000;

/// An expression, and the name of its random numbers.
struct Formula {
  bool is_duration() const { return want == expression::Want::duration; }

  expression::Expression expression;
  std::string stream;
  std::string subject;  ///< For messages: "flow 'customer'".
  expression::Want want = expression::Want::any;
  Index flow = none;                        ///< Whose attributes it may read.
  std::optional<expression::Slot> assigns;  ///< The attribute or variable that it sets.
  /// The slots that it reads whose values may come from the clock, and whether its own may.
  std::vector<expression::Slot> clock_slots;
  bool is_from_clock = false;
};

/// What resources, stocks, variables and records have in common.
struct Part {
  std::string name;     ///< A member's has its key: "teller[2]".
  Index family = none;  ///< Among those of its own kind.
};

struct ResourcePlan : Part {
  struct Breakdown {
    Index after;
    Index repair;  ///< None if there is a `crew`.
    bool counts_busy_time;
    bool lets_job_finish = false;
    Index crew = none;  ///< The flow that each repair takes.
  };

  bool breaks_down() const { return !breakdowns.empty(); }
  /// Whether it can preempt a holder, or break down under one.
  bool can_pause() const {
    return breaks_down() || rules.interrupts || rules.preemption != queueing::Preemption::none;
  }
  bool has_countable_servers() const {
    return rules.shifts.are_set_in_run || rules.shifts.max() <= max_told_apart;
  }
  bool drops() const { return rules.preemption == queueing::Preemption::drop; }

  Location location;
  queueing::Rules rules;
  double key = 0;  ///< What `as` gives: its key, or the code of its name.
  bool names_discipline = false;
  bool names_preemption = false;
  bool has_jockeys = false;
  std::vector<Breakdown> breakdowns;
  Index states = 0;  ///< The share of time is measured for each number present below this.
  /// Formulas for those that follow variables. The `rules` then say `queueing::set_in_run`.
  Index servers = none;
  Index waiting_room = none;
};

struct StockPlan : Part {
  double initial = 0;
  double capacity = unlimited;
};

struct VariablePlan : Part {
  /// It then has no metrics.
  bool holds_text() const { return expression::is_text_code(initial); }

  double initial = 0;
};

/// A variable with `each: any`.
struct DiaryPlan {
  std::string name;
  double initial = 0;
  std::size_t key_count = 0;
  Location first_use;
};

/// What the model says of one of its own metrics.
struct Description {
  std::string label;  ///< Empty if it says nothing.
  std::string unit;
  Better better = Better::neither;
};

struct RecordPlan : Part {
  bool is_recorded = false;
  bool is_time = true;  ///< All that is recorded in it is.
  Description description;
};

/// An entry of `metrics` with an `average` or a `value`.
struct OwnMetric {
  struct Key {
    Node name;
    double value;
    std::string written;
  };

  std::string name;
  Description description;
  Index average = none;    ///< Its place in `Plan::averages`.
  Node value;              ///< It is compiled when the other metrics are known.
  std::optional<Key> key;  ///< What `as` gives in that.
  Index family_size = 0;   ///< How many its `each` has made, if it has one.
};

/// A parameter's timetable that expressions read. Its "servers" are positions among its values.
struct TimetablePlan {
  queueing::Shifts changes;
  bool is_watched = false;  ///< Something must be looked at again when it changes.
};

/// The ways of leaving that every flow has. Its own words follow them in `FlowPlan::outcomes`.
enum Outcome : Index { completed, balked, reneged };

struct ArrivalPlan : modelling::Arrivals {
  Index gap = none;
  Index group = none;                   ///< For a population, its size.
  std::vector<Index> trace_attributes;  ///< Where each of the trace's attributes goes.
  Index condition = none;
  Index scale = none;
  double scale_every = unlimited;
};

struct FlowPlan {
  bool is_closed() const { return arrivals.kind == ArrivalPlan::Kind::population; }

  bool is_repair() const { return repairs_at != none; }

  /// Where one who leaves starts again. Null unless it is a population.
  const Step* next_lap() const { return is_closed() ? first : nullptr; }

  std::string name;
  Location location;
  ArrivalPlan arrivals;
  const Step* first = nullptr;
  bool has_gotos = false;
  bool has_holdings = false;  ///< It has a `seize`.
  bool has_branches = false;  ///< Parallel ones.
  bool is_spawned = false;
  bool is_awaited = false;     ///< Some who spawn it wait for it.
  bool spawns_itself = false;  ///< Perhaps by way of other flows.
  /// For the flow that repairs take when they need a crew: the resource, or the first of its
  /// family. Such a flow has no metrics.
  Index repairs_at = none;
  Index broken_key = none;              ///< Its attribute for the key of the member to be repaired.
  Index dropped = none;                 ///< That outcome, if it has it.
  std::vector<std::string> attributes;  ///< Those that the model cannot name are in parentheses.
  std::vector<std::string> outcomes{"completed", "balked", "reneged"};
};

struct Plan {
  Plan() = default;
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  const expression::Expression& expression(Index formula) const {
    return formulas[formula].expression;
  }

  /// The formula's value if it never varies, and `otherwise` if there is no formula.
  std::optional<double> constant(Index formula, double otherwise) const {
    return formula == none ? otherwise : expression(formula).constant();
  }

  /// Whether `holds(effect, step)` for any step with an effect of this kind.
  template <class Kind, class Predicate>
  bool any_step(Predicate holds) const {
    for (const auto& step : steps) {
      if (const Kind* kind = step->as<Kind>(); kind != nullptr && holds(*kind, *step)) return true;
    }
    return false;
  }

  /// Whether it has a `tick` or a `time_step`.
  bool has_grid() const { return grid.tick > 0 || grid.step > 0; }

  /// Its family's name, or else its own.
  const std::string& shown_name(const ResourcePlan& resource) const {
    return resource.family != none ? resource_families[resource.family].name : resource.name;
  }

  std::vector<ResourcePlan> resources;
  std::vector<StockPlan> stocks;
  std::vector<VariablePlan> variables;
  std::vector<RecordPlan> records;
  std::vector<Family> resource_families;
  std::vector<Family> stock_families;
  std::vector<Family> variable_families;
  std::vector<Family> record_families;
  std::vector<DiaryPlan> diaries;
  std::vector<TimetablePlan> timetables;
  std::vector<OwnMetric> own_metrics;
  std::vector<Index> averages;  ///< Formulas.
  PeriodPlan periods;
  Index until = none;
  std::vector<FlowPlan> flows;
  std::vector<std::unique_ptr<Step>> steps;
  std::vector<Formula> formulas;
  std::map<double, std::string> texts;             ///< By their codes.
  std::shared_ptr<const expression::Texts> words;  ///< The same, in order.
  bool can_tie = false;                            ///< See ties.hpp.
  bool has_blocking = false;                       ///< Some resource blocks when it is full.
  bool has_pauses = false;                         ///< Some resource `can_pause`.

  detail::Grid<double> grid;
  TimeUnit time_unit = TimeUnit::minutes;
  Origin origin;
  /// How long after a Monday's midnight time 0 is, if the model speaks of days or hours of the day.
  std::optional<double> clock;
  bool has_duration = false;
  bool has_warmup = false;
  bool has_max_events = false;
  Staging staging;
};

}  // namespace saltus::flow
