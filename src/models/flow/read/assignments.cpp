#include "models/flow/read/assignments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/text.hpp"
#include "expression/program.hpp"

namespace saltus::flow {
namespace {

using expression::Operation;
using expression::Slot;

/// A slot, with its flow if it is an attribute.
using Holder = std::pair<Slot, Index>;

Holder holder_of(Slot slot, const Formula& formula) {
  return {slot, Reading::of(slot).kind == Reading::Kind::attribute ? formula.flow : none};
}

// The members of a family of variables count as one.
Holder pooled_holder_of(const Plan& plan, Slot slot, const Formula& formula) {
  const auto [kind, index] = Reading::of(slot);
  if (kind == Reading::Kind::first_attribute || kind == Reading::Kind::last_attribute)
    return {Reading{Reading::Kind::attribute, index}.slot(), formula.flow};
  if (kind != Reading::Kind::variable || plan.variables[index].family == none)
    return holder_of(slot, formula);
  return {Reading{Reading::Kind::member_variable, plan.variables[index].family}.slot(), none};
}

void pass_to_spawned(const Plan& plan, std::set<Holder>& holders) {
  const auto slot = [](Index index) { return Reading{Reading::Kind::attribute, index}.slot(); };
  for (const auto& step : plan.steps) {
    const auto* spawn = step->as<effect::Spawn>();
    if (spawn == nullptr) continue;
    for (const auto& [from, to] : spawn->copies) {
      if (holders.contains({slot(from), step->flow})) holders.emplace(slot(to), spawn->flow);
    }
  }
}

void mark_clock_values(Plan& plan) {
  std::set<Holder> from_clock{{Reading{Reading::Kind::now}.slot(), none}};
  for (std::size_t known = 0; std::exchange(known, from_clock.size()) < from_clock.size();) {
    for (Formula& formula : plan.formulas) {
      formula.clock_slots.clear();
      for (const Slot slot : formula.expression.slots()) {
        if (from_clock.contains(pooled_holder_of(plan, slot, formula)))
          formula.clock_slots.push_back(slot);
      }
      if (formula.clock_slots.empty()) continue;
      formula.is_from_clock =
          terms_made_of(*formula.expression.program(), formula.clock_slots).back();
      if (formula.is_from_clock && formula.assigns)
        from_clock.insert(pooled_holder_of(plan, *formula.assigns, formula));
    }
    pass_to_spawned(plan, from_clock);
  }
}

class AssignmentReview {
 public:
  AssignmentReview(const Plan& plan, Diagnostics& diagnostics)
      : plan_(plan), diagnostics_(diagnostics) {
    for (const Formula& formula : plan.formulas) {
      if (formula.assigns) sources_[holder_of(*formula.assigns, formula)].push_back(&formula);
    }
    for (const auto& [flow, attribute] : attributes_set_otherwise(plan))
      sources_.erase({Reading{Reading::Kind::attribute, attribute}.slot(), flow});
    std::erase_if(sources_, [&](const auto& entry) {
      const auto [kind, index] = Reading::of(entry.first.first);
      return kind == Reading::Kind::variable && plan.variables[index].family != none;
    });
  }

  void review(const Formula& formula) {
    if (formula.is_duration()) review_duration(formula);
    if (formula.want != expression::Want::condition || !is_always(formula, is_fraction)) return;
    diagnostics_.warning(
        formula.expression.location(), "amount_as_condition",
        name_in(formula) + " only ever holds a fraction, so as a condition it is always true",
        "for a share of the entities, write 'chance' in place of 'if'");
  }

 private:
  static const expression::Term& root_of(const Formula& formula) {
    return formula.expression.program()->terms.back();
  }

  static bool is_fraction(const Formula& source) {
    const std::optional<double> value = source.expression.constant();
    return value > 0.0 && value < 1.0;
  }

  static bool is_condition(const Formula& source) {
    const Operation root = root_of(source).operation;
    return is_comparison(root) || root == Operation::logical_and || root == Operation::logical_or ||
           root == Operation::logical_not;
  }

  void review_duration(const Formula& formula) {
    const Location& where = formula.expression.location();
    if (is_always(formula, is_condition)) {
      diagnostics_.warning(where, "condition_as_amount",
                           name_in(formula) +
                               " holds a condition, but a time is wanted, so it is taken as 1 if "
                               "true and 0 if false",
                           "to choose between two values, write if(condition, value, other value)");
    } else if (formula.is_from_clock && clock_weight(formula) == 1 && !is_warned_of(where)) {
      diagnostics_.warning(
          where, "moment_as_duration",
          "this is a moment, but is taken as a length of time, which grows with the clock",
          "for the time until a moment T, write max(0, T - now)");
    }
  }

  bool is_warned_of(const Location& where) const {
    return std::ranges::any_of(diagnostics_.warnings(), [&](const Diagnostic& warning) {
      return warning.location.to_string() == where.to_string();
    });
  }

  /// Whether the formula is just an attribute, all of whose values are such.
  bool is_always(const Formula& formula, bool (*is_such)(const Formula&)) const {
    const expression::Term& root = root_of(formula);
    if (root.operation != Operation::slot ||
        Reading::of(root.operands[0]).kind != Reading::Kind::attribute)
      return false;
    const auto sources = sources_.find(holder_of(root.operands[0], formula));
    return sources != sources_.end() &&
           std::ranges::all_of(sources->second,
                               [&](const Formula* source) { return is_such(*source); });
  }

  std::string name_in(const Formula& formula) const {
    return quote(
        plan_.flows[formula.flow].attributes[Reading::of(root_of(formula).operands[0]).index]);
  }

  /// How often the clock is added into the value: 1 for a moment, and 0 for a span such as `now -
  /// came`.
  std::optional<int> clock_weight(const Formula& formula) {
    std::vector<std::optional<int>> weights;
    for (const auto& [operation, operands, value] : formula.expression.program()->terms) {
      std::optional<int> weight;
      if (operation == Operation::constant || operation == Operation::draw) weight = 0;
      if (operation == Operation::slot) weight = clock_weight(holder_of(operands[0], formula));
      const bool is_sum = operation == Operation::add || operation == Operation::subtract;
      if (is_sum && weights[operands[0]] && weights[operands[1]]) {
        weight =
            *weights[operands[0]] + (operation == Operation::add ? 1 : -1) * *weights[operands[1]];
      }
      weights.push_back(weight);
    }
    return weights.back();
  }

  // It is unknown if the assignments differ, or one of them depends on the value itself.
  std::optional<int> clock_weight(Holder holder) {
    if (Reading::of(holder.first).kind == Reading::Kind::now) return 1;
    const auto sources = sources_.find(holder);
    const auto [known, is_new] = weights_.try_emplace(holder);
    if (!is_new || sources == sources_.end() || depth_ == max_depth) return known->second;
    std::set<std::optional<int>> found;
    ++depth_;
    for (const Formula* source : sources->second) found.insert(clock_weight(*source));
    --depth_;
    return known->second = found.size() == 1 ? *found.begin() : std::nullopt;
  }

  static constexpr int max_depth = 50;

  const Plan& plan_;
  Diagnostics& diagnostics_;
  std::map<Holder, std::vector<const Formula*>> sources_;
  std::map<Holder, std::optional<int>> weights_;
  int depth_ = 0;
};

}  // namespace

std::vector<std::pair<Index, Index>> attributes_set_otherwise(const Plan& plan) {
  std::vector<std::pair<Index, Index>> found;
  for (Index flow = 0; flow < plan.flows.size(); ++flow) {
    for (const Index attribute : plan.flows[flow].arrivals.trace_attributes)
      found.emplace_back(flow, attribute);
  }
  for (const auto& step : plan.steps) {
    if (const auto* loop = step->as<effect::Loop>(); loop != nullptr && loop->item != none)
      found.emplace_back(step->flow, loop->item);
    if (const auto* spawn = step->as<effect::Spawn>()) {
      for (const auto& copy : spawn->copies) found.emplace_back(spawn->flow, copy.second);
    }
    const auto* service = step->as<effect::Service>();
    for (std::size_t i = 0; service != nullptr && i < service->needs.size(); ++i) {
      if (service->needs[i].as != none) found.emplace_back(step->flow, service->needs[i].as);
    }
  }
  return found;
}

void follow_assignments(Plan& plan, Diagnostics& diagnostics) {
  mark_clock_values(plan);
  AssignmentReview review(plan, diagnostics);
  for (const Formula& formula : plan.formulas) review.review(formula);
}

}  // namespace saltus::flow
