#include "models/flow/metrics/derived.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_map>
#include <utility>

#include "base/graph.hpp"
#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/program.hpp"

namespace saltus::flow {
namespace {

/// Gives the metrics that a formula reads the slots 0, 1, 2 and so on.
class InputSlots final : public expression::Slots {
 public:
  InputSlots(const std::vector<Metric>& metrics, Index periods) : periods_(periods) {
    for (Index i = 0; i < metrics.size(); ++i) places_.emplace(metrics[i].name, i);
  }

  [[nodiscard]] bool are_metrics() const override { return true; }

  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& diagnostics) override {
    const Index period = periods_ > 0 ? take_period(name, where, diagnostics) : none;
    const auto found = places_.find(name);
    if (found != places_.end()) {
      inputs.push_back({found->second, period});
      return {{static_cast<expression::Slot>(inputs.size() - 1)}};
    }
    std::vector<std::string> own;
    for (const auto& [other, place] : places_) {
      if (other.starts_with(name) && other[name.size()] == '.') own.emplace_back(other);
    }
    std::ranges::sort(own, {}, [&](const std::string& other) { return places_.at(other); });
    if (!own.empty()) {
      diagnostics.error(where, quote(name) + " has several metrics", "write " + list_words(own));
    } else if (period != none) {
      diagnostics.error(where, "there is no metric " + quote(name), did_you_mean(name, names()));
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> names() const override {
    std::vector<std::string> all(places_.size());
    for (const auto& [name, place] : places_) all[place] = name;
    return all;
  }

  std::vector<Derived::Input> inputs;

 private:
  // Takes "period[2]." from the front of the name.
  Index take_period(std::string_view& name, const Location& where, Diagnostics& diagnostics) const {
    constexpr std::string_view opening = "period[";
    const std::size_t end = name.find("].");
    if (!name.starts_with(opening) || end == std::string_view::npos) return none;
    Index number = 0;
    const auto [last, failure] = std::from_chars(name.data() + opening.size(), &name[end], number);
    if (failure != std::errc() || last != &name[end] || number < 1 || number > periods_) {
      diagnostics.error(where, printable(fmt::format("there is no {}", name.substr(0, end + 1))),
                        fmt::format("the periods are 1 to {}", periods_));
      number = 1;
    }
    name.remove_prefix(end + 2);
    return number - 1;
  }

  std::unordered_map<std::string_view, Index> places_;
  Index periods_;
};

// The mean of such a formula is the formula of the means.
bool is_linear(const expression::Program& program) {
  using enum expression::Operation;
  const auto is_fixed = [&](std::uint32_t term) {
    return program.terms[term].operation == constant;
  };
  return std::ranges::all_of(program.terms, [&](const expression::Term& term) {
    if (term.operation == multiply) return is_fixed(term.operands[0]) || is_fixed(term.operands[1]);
    if (term.operation == divide) return is_fixed(term.operands[1]);
    return term.operation == constant || term.operation == slot || term.operation == negate ||
           term.operation == add || term.operation == subtract;
  });
}

}  // namespace

Derived::Derived(const Plan& plan, std::vector<Metric>& metrics, std::span<const Index> by_period,
                 ModelSource& source)
    : is_whole_(plan.own_metrics.size()) {
  if (plan.own_metrics.empty()) return;
  InputSlots slots(metrics, plan.periods.count());
  for (Index place = 0; place < plan.own_metrics.size(); ++place) {
    const OwnMetric& own = plan.own_metrics[place];
    if (own.average != none) continue;
    std::optional<expression::Binding> binding;
    if (own.key) binding.emplace(source.scope, own.key->name, own.key->value, own.key->written);
    const expression::Expression expression = expression::compile(
        own.value, source.scope.with(slots), source.diagnostics, expression::Want::quantity);
    if (expression.is_random()) {
      source.diagnostics.error(own.value.location(), "a metric's value cannot be random",
                               "draw the value in a step, and 'record' it");
    }
    formulas_.push_back(
        {place, expression, std::exchange(slots.inputs, {}), is_linear(*expression.program())});
  }
  put_in_order(metrics, source.diagnostics);
  for (const Formula& formula : formulas_) {
    bool is_steady = formula.is_linear && !formula.inputs.empty();
    for (const auto& [place, period] : formula.inputs) {
      const bool has_periods = std::ranges::binary_search(by_period, place) && is_by_period(place);
      if (period != none && !has_periods) {
        source.diagnostics.error(formula.expression.location(),
                                 quote(metrics[place].name) + " is not measured by period");
      }
      if (period != none || !has_periods) is_whole_[formula.place] = true;
      is_steady &= period == none && metrics[place].steady_average;
    }
    metrics[formula.place].steady_average = is_steady;
  }
}

void Derived::put_in_order(const std::vector<Metric>& metrics, Diagnostics& diagnostics) {
  std::vector<std::vector<Index>> reads(formulas_.size());
  for (std::size_t i = 0; i < formulas_.size(); ++i) {
    for (const Input& input : formulas_[i].inputs) {
      const auto other = std::ranges::lower_bound(formulas_, input.place, {}, &Formula::place);
      if (other != formulas_.end() && other->place == input.place)
        reads[i].push_back(static_cast<Index>(other - formulas_.begin()));
    }
  }
  std::vector<Formula> ordered;
  graph::for_each_component(
      reads.size(), [&](Index i) { return std::span<const Index>(reads[i]); },
      [&](std::span<const Index> circle) {
        const Formula& formula = ordered.emplace_back(formulas_[circle[0]]);
        if (circle.size() == 1 && std::ranges::count(reads[circle[0]], circle[0]) == 0) return;
        diagnostics.error(
            formula.expression.location(),
            fmt::format(
                "the metric {} is defined in terms of itself{}", quote(metrics[formula.place].name),
                circle.size() > 1 ? ", by way of " + quote(metrics[formulas_[circle[1]].place].name)
                                  : ""));
      });
  formulas_ = std::move(ordered);
}

// It has nothing to measure if a metric that it reads has nothing.
std::optional<double> Derived::value_of(const Formula& formula, const ValueInPeriod& read) {
  bool is_known = true;
  const double value = expression::Evaluator(formula.expression)([&](expression::Slot slot) {
    const std::optional<double> input =
        read(formula.inputs[slot].period, formula.inputs[slot].place);
    is_known &= input.has_value();
    return input.value_or(1);
  });
  return is_known ? std::optional(value) : std::nullopt;
}

void Derived::fill_in(Values values, const ValueInPeriod& in_period) const {
  for (const Formula& formula : formulas_) {
    values[formula.place] = value_of(formula, [&](Index period, Index place) {
      return period == none ? values[place] : in_period(period, place);
    });
  }
}

// A period in which nobody came is ordinary, and so is a cost for each that has no value there.
void Derived::fill_in_period(Values values) const {
  for (const Formula& formula : formulas_) {
    if (!is_by_period(formula.place)) continue;
    const auto value =
        value_of(formula, [&](Index /*period*/, Index place) { return values[place]; });
    values[formula.place] = value && std::isfinite(*value) ? value : std::nullopt;
  }
}

void Derived::pass_on_theory(std::vector<Metric>& metrics) const {
  for (const Formula& formula : formulas_) {
    Metric& metric = metrics[formula.place];
    metric.diverges = std::ranges::any_of(
        formula.inputs, [&](const Input& input) { return metrics[input.place].diverges; });
    if (!formula.is_linear || formula.inputs.empty()) continue;
    metric.exact = value_of(formula, [&](Index period, Index place) {
      return period == none ? metrics[place].exact : std::nullopt;
    });
  }
}

}  // namespace saltus::flow
