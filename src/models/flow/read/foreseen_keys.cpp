#include "models/flow/read/foreseen_keys.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "expression/program.hpp"
#include "modelling/ties.hpp"
#include "models/flow/read/assignments.hpp"

namespace saltus::flow {
namespace {

using expression::Operation;
using expression::Program;
using Visit = expression::Finder::Visit;

/// A flow, and one of its attributes.
using FlowAttribute = std::pair<Index, Index>;

class KeyForesight {
 public:
  KeyForesight(const Plan& plan, Diagnostics& diagnostics)
      : plan_(plan), diagnostics_(diagnostics) {
    for (const Formula& formula : plan.formulas) {
      if (!formula.assigns || Reading::of(*formula.assigns).kind != Reading::Kind::attribute)
        continue;
      const FlowAttribute target{formula.flow, Reading::of(*formula.assigns).index};
      assignments_[target] = &formula;
      ++sources_[target];
    }
    for (const FlowAttribute& target : attributes_set_otherwise(plan)) ++sources_[target];
    find_guarded();
  }

  void check(const Formula& formula) {
    const Program& program = *formula.expression.program();
    if (has_conditions(program)) return;
    for (const expression::Lookup& lookup : program.lookups) {
      for (std::size_t i = 0; lookup.finder && i < lookup.keys.size(); ++i) {
        const expression::Keys* const known = lookup.finder->keys_at(i);
        if (known == nullptr) continue;
        bool is_reported = false;
        for_each_value(formula, lookup.keys[i], 0, [&](double key, const auto& place) {
          if (known->find(key) != expression::absent || std::exchange(is_reported, true)) return;
          const auto [cause, fix] =
              lookup.finder->explain_one(i, lookup.keys.size(), key, *lookup.texts);
          diagnostics_.error(lookup.location,
                             cause + ", but that key comes from " + place().to_string(), fix);
        });
      }
    }
  }

 private:
  static constexpr int max_depth = 8;

  static bool has_conditions(const Program& program) {
    return std::ranges::any_of(program.terms, [](const expression::Term& term) {
      return term.operation >= Operation::logical_and;
    });
  }

  // Those that a condition reads, or reads something that is worked out from them.
  void find_guarded() {
    for (std::size_t known = SIZE_MAX; std::exchange(known, guarded_.size()) != guarded_.size();) {
      for (const Formula& formula : plan_.formulas) {
        const bool feeds_a_guard =
            formula.assigns &&
            (Reading::of(*formula.assigns).kind != Reading::Kind::attribute ||
             guarded_.contains({formula.flow, Reading::of(*formula.assigns).index}));
        const bool decides =
            formula.want == expression::Want::condition || formula.want == expression::Want::chance;
        if (!decides && !(feeds_a_guard && !reads_by_key(formula))) continue;
        for (const expression::Slot slot : formula.expression.slots()) {
          if (Reading::of(slot).is_personal())
            guarded_.emplace(formula.flow, Reading::of(slot).index);
        }
      }
    }
  }

  // Setting a variable, to a member's value or the like, does not hand the key on.
  static bool reads_by_key(const Formula& formula) {
    return Reading::of(*formula.assigns).kind != Reading::Kind::attribute &&
           !formula.expression.program()->lookups.empty();
  }

  bool reads_guarded(const Formula& formula, std::uint32_t position) const {
    const Program part = pruned(*formula.expression.program(), position);
    return std::ranges::any_of(part.slots, [&](expression::Slot slot) {
      const Reading reading = Reading::of(slot);
      return !reading.is_personal() || guarded_.contains({formula.flow, reading.index});
    });
  }

  /// Visits values that the term is sure to be able to take; none if nothing is known.
  void for_each_value(const Formula& formula, std::uint32_t position, int depth,
                      const Visit& visit) const {
    const Program& program = *formula.expression.program();
    const expression::Term& term = program.terms[position];
    const auto here = [&] { return formula.expression.location(); };
    if (depth > max_depth || reads_guarded(formula, position)) return;
    if (term.operation == Operation::constant) return visit(term.value, here);
    if (term.operation == Operation::draw && program.draws[term.operands[0]].fixed)
      return for_each_draw(*program.draws[term.operands[0]].fixed, here, visit);
    if (term.operation == Operation::slot &&
        Reading::of(term.operands[0]).kind == Reading::Kind::attribute)
      return for_each_setting({formula.flow, Reading::of(term.operands[0]).index}, depth, visit);
    if (term.operation != Operation::lookup) return;
    const expression::Lookup& lookup = program.lookups[term.operands[0]];
    const auto is_fixed = [&](std::uint32_t key) {
      return program.terms[key].operation == Operation::constant;
    };
    if (lookup.finder && std::ranges::none_of(lookup.keys, is_fixed))
      lookup.finder->for_each_value(visit);
  }

  static void for_each_draw(const Distribution& law, const std::function<Location()>& place,
                            const Visit& visit) {
    if (law.family() == Distribution::Family::integer) {
      visit(law.lowest(), place);
      visit(law.highest(), place);
    }
    if (law.family() != Distribution::Family::discrete) return;
    double below = 0;
    for (const double value : law.parameters()) {
      if (std::exchange(below, law.cdf(value)) < below) visit(value, place);
    }
  }

  void for_each_setting(FlowAttribute attribute, int depth, const Visit& visit) const {
    const auto count = sources_.find(attribute);
    if (count == sources_.end() || count->second != 1) return;
    if (const auto found = assignments_.find(attribute); found != assignments_.end()) {
      const Formula& source = *found->second;
      const auto root = static_cast<std::uint32_t>(source.expression.program()->terms.size() - 1);
      return for_each_value(source, root, depth + 1, visit);
    }
    const ArrivalPlan& arrivals = plan_.flows[attribute.first].arrivals;
    for (std::size_t i = 0; i < arrivals.trace_attributes.size(); ++i) {
      if (arrivals.trace_attributes[i] != attribute.second || arrivals.until < unlimited ||
          arrivals.limit < unlimited)
        continue;
      const input::Trace::Attribute& column = arrivals.trace.attributes[i];
      for (const double value : *column.values)
        visit(value, [&] { return column.name.location(); });
    }
    for (const auto& step : plan_.steps) {
      if (step->flow == attribute.first) for_each_item(*step, attribute.second, visit);
    }
  }

  void for_each_item(const Step& step, Index attribute, const Visit& visit) const {
    const auto here = [&] { return step.location; };
    const auto* loop = step.as<effect::Loop>();
    if (loop != nullptr && loop->item == attribute && !loop->rows) {
      if (const std::optional<double> count = plan_.constant(loop->source, 0); count >= 1.0) {
        visit(1, here);
        visit(*count, here);
      }
    }
    const auto* service = step.as<effect::Service>();
    for (std::size_t i = 0; service != nullptr && i < service->needs.size(); ++i) {
      if (service->needs[i].as != attribute || service->needs[i].condition != none) continue;
      for (const Member& option : service->needs[i].options) {
        for (Index member = 0; option.is_fixed() && member < option.count; ++member)
          visit(plan_.resources[option.first + member].key, here);
      }
    }
  }

  const Plan& plan_;
  Diagnostics& diagnostics_;
  std::map<FlowAttribute, int> sources_;
  std::map<FlowAttribute, const Formula*> assignments_;
  std::set<FlowAttribute> guarded_;
};

}  // namespace

void refuse_foreseen_keys(const Plan& plan, Diagnostics& diagnostics) {
  const auto looks_up = [](const Formula& formula) {
    return !formula.expression.program()->lookups.empty();
  };
  if (std::ranges::none_of(plan.formulas, looks_up)) return;
  KeyForesight foresight(plan, diagnostics);
  for (const Formula& formula : plan.formulas) foresight.check(formula);
}

}  // namespace saltus::flow
