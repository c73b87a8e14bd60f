#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "expression/expression.hpp"
#include "modelling/arrivals.hpp"
#include "queueing/rules.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

// A flow model as it is after checking: every name is an index, and every jump a pointer.
namespace saltus::flow {

using Index = std::uint32_t;
using queueing::unlimited;

/// Stands for an expression, resource or the like that is absent.
inline constexpr Index none = std::numeric_limits<Index>::max();

/// The most entities, with their parallel branches, that can be inside at once.
inline constexpr std::size_t max_entities = 30'000'000;

/// An expression, and the name of its random numbers.
struct Formula {
  expression::Expression expression;
  std::string stream;
  std::string subject;  ///< For messages: "flow 'customer'".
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

/// The ways of leaving that every flow has. Its own words follow them in `FlowPlan::outcomes`.
enum Outcome : Index { completed, balked, reneged };

struct Step {
  enum class Kind : std::uint8_t {
    use,
    seize,
    release,
    delay,
    set_attribute,
    set_variable,
    record,
    choose,
    leave,
    fork,
    join,
    batch,
    unbatch,
    put,
    take,
    wait_until,
    jump,  ///< A label, a goto or the end of a branch. No step of a finished plan leads to one.
  };

  /// Of `choose`, with a chance, a condition or neither; or of `fork`.
  struct Branch {
    const Step* first = nullptr;
    Index chance = none;
    Index condition = none;
  };

  /// Of a `choose` by fixed chances: it is taken by draws below `limit` that no earlier way takes.
  struct Way {
    double limit;
    const Step* first;
  };

  bool requests_servers() const { return kind == Kind::use || kind == Kind::seize; }

  Kind kind = Kind::jump;
  /// A `use` of one server of one resource that needs only `value` and `priority`.
  bool plain = false;
  /// A `use` after which the entity may find no room, and keep its servers.
  bool may_block = false;
  bool any = false;  ///< It means one of `resources`, not all.
  Index flow = 0;
  /// The first resource, or the attribute, variable, record, outcome or stock; or the number of
  /// this step among those of its kind, for `choose`, `batch` and `wait_until`.
  Index target = none;
  Index value = none;  ///< The duration, value, amount, size or condition.
  Index priority = none;
  const Step* next = nullptr;
  std::vector<Way> ways;  ///< Empty unless it is such a `choose`. The last takes all draws.
  Index priority_attribute = none;  ///< Set if `priority` is nothing but this attribute.

  Index units = none;
  Index wrap_up = none;
  Index patience = none;
  const Step* on_balk = nullptr;  ///< Null to leave.
  const Step* on_renege = nullptr;
  std::vector<Index> resources;
  std::vector<Branch> branches;
  Location location;
};

struct ArrivalPlan : modelling::Arrivals {
  Index gap = none;
  Index group = none;                   ///< For a population, its size.
  std::vector<Index> trace_attributes;  ///< Where each of the trace's attributes goes.
};

struct FlowPlan {
  bool is_closed() const { return arrivals.kind == ArrivalPlan::Kind::population; }

  std::string name;
  Location location;
  ArrivalPlan arrivals;
  const Step* first = nullptr;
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

  std::vector<ResourcePlan> resources;
  std::vector<StockPlan> stocks;
  std::vector<VariablePlan> variables;
  std::vector<std::string> records;
  std::vector<FlowPlan> flows;
  std::deque<Step> steps;
  std::vector<Formula> formulas;
  std::vector<std::string> choice_streams;  ///< For each `choose`.
  std::vector<const Step*> gates;           ///< Each `wait_until`.
  std::vector<const Step*> batches;

  detail::Grid<double> grid;
  TimeUnit time_unit = TimeUnit::minutes;
  /// How long after a Monday's midnight time 0 is, if the model speaks of days or hours of the day.
  std::optional<double> clock;
  bool has_duration = false;
  bool has_warmup = false;
  bool has_max_events = false;
};

}  // namespace saltus::flow
