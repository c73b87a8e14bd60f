#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "expression/expression.hpp"
#include "modelling/arrivals.hpp"
#include "models/flow/plan/step.hpp"
#include "queueing/rules.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

// A flow model as it is after checking: every name is an index, and every jump a pointer.
namespace saltus::flow {

using queueing::unlimited;

/// The most entities, with their parallel branches, that can be inside at once.
inline constexpr std::size_t max_entities = 30'000'000;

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

/// A value that expressions read at run time, packed into an `expression::Slot`.
struct Reading {
  enum class Kind : std::uint8_t { attribute, variable, stock, queue, busy, now };

  static Reading of(expression::Slot slot) { return {Kind(slot >> 24), slot & 0xffffff}; }
  expression::Slot slot() const { return static_cast<expression::Slot>(kind) << 24 | index; }

  Kind kind;
  Index index = 0;
};

struct ResourcePlan {
  struct Breakdowns {
    Index after;
    Index repair;
    bool counts_busy_time;
  };

  /// Whether it can preempt a holder, or break down under one.
  bool can_pause() const {
    return breakdowns || rules.interrupts || rules.preemption != queueing::Preemption::none;
  }

  std::string name;
  Location location;
  queueing::Rules rules;
  bool names_discipline = false;
  std::optional<Breakdowns> breakdowns;
  Index states = 0;  ///< The share of time is measured for each number present below this.
};

struct StockPlan {
  std::string name;
  double initial = 0;
  double capacity = unlimited;
};

struct VariablePlan {
  std::string name;
  double initial = 0;
};

struct RecordPlan {
  std::string name;
  bool is_time = true;  ///< All that is recorded in it is.
};

/// The ways of leaving that every flow has. Its own words follow them in `FlowPlan::outcomes`.
enum Outcome : Index { completed, balked, reneged };

struct ArrivalPlan : modelling::Arrivals {
  Index gap = none;
  Index group = none;                   ///< For a population, its size.
  std::vector<Index> trace_attributes;  ///< Where each of the trace's attributes goes.
};

struct FlowPlan {
  bool is_closed() const { return arrivals.kind == ArrivalPlan::Kind::population; }

  /// Where one who leaves starts again. Null unless it is a population.
  const Step* next_lap() const { return is_closed() ? first : nullptr; }

  std::string name;
  Location location;
  ArrivalPlan arrivals;
  const Step* first = nullptr;
  bool has_gotos = false;
  bool has_holdings = false;  ///< It has a `seize`.
  bool has_branches = false;  ///< Parallel ones.
  std::vector<std::string> attributes;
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

  std::vector<ResourcePlan> resources;
  std::vector<StockPlan> stocks;
  std::vector<VariablePlan> variables;
  std::vector<RecordPlan> records;
  std::vector<FlowPlan> flows;
  std::vector<std::unique_ptr<Step>> steps;
  std::vector<Formula> formulas;
  std::map<double, std::string> texts;  ///< By their codes.
  bool can_tie = false;                 ///< See ties.hpp.
  bool has_blocking = false;            ///< Some resource blocks when it is full.
  bool has_pauses = false;              ///< Some resource `can_pause`.

  detail::Grid<double> grid;
  TimeUnit time_unit = TimeUnit::minutes;
  Origin origin;
  /// How long after a Monday's midnight time 0 is, if the model speaks of days or hours of the day.
  std::optional<double> clock;
  bool has_duration = false;
  bool has_warmup = false;
  bool has_max_events = false;
};

}  // namespace saltus::flow
