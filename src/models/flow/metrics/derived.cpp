#include "models/flow/metrics/derived.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <unordered_map>
#include <utility>

#include "base/graph.hpp"
#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/program.hpp"

namespace saltus::flow {
namespace {

constexpr std::size_t max_listed_gaps = 3;

/// Gives the metrics that a formula reads the slots 0, 1, 2 and so on.
class InputSlots final : public expression::Slots {
 public:
  InputSlots(const std::vector<Metric>& metrics, const Plan& plan)
      : periods_(plan.periods.count()) {
    for (Index i = 0; i < plan.own_metrics.size();
         i += std::max(plan.own_metrics[i].family_size, Index{1})) {
      const OwnMetric& own = plan.own_metrics[i];
      if (own.family_size > 0)
        families_[own.name.substr(0, own.name.find('['))] = {i, none, own.family_size};
    }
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
    if (families_.contains(name)) {
      diagnostics.error(where, quote(name) + " is a family of metrics",
                        printable(fmt::format("write sum({0}), or {0}[KEY]", name)));
    } else if (!own.empty()) {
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

  [[nodiscard]] std::vector<std::string> functions() const override { return {"sum"}; }

  std::optional<expression::SlotInfo> call(std::string_view /*function*/, const Node& argument,
                                           Diagnostics& diagnostics) override {
    const auto found = families_.find(argument.text());
    if (found == families_.end()) {
      diagnostics.error(argument.location(),
                        "'sum' takes a family of metrics that have 'value' or 'average'",
                        "other families have pooled metrics, such as NAME.total or NAME.started");
      return std::nullopt;
    }
    inputs.push_back(found->second);
    return {{static_cast<expression::Slot>(inputs.size() - 1)}};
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
  std::map<std::string, Derived::Input, std::less<>> families_;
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

bool is_arithmetic(const expression::Program& program) {
  using enum expression::Operation;
  return std::ranges::all_of(program.terms, [](const expression::Term& term) {
    const expression::Operation op = term.operation;
    return op == constant || op == slot || op == negate || op == add || op == subtract ||
           op == multiply || op == divide;
  });
}

void warn_if_relabelled(const OwnMetric& own, const Metric& read, TimeUnit unit,
                        Diagnostics& diagnostics) {
  const std::optional<TimeUnit> label = parse_time_unit(own.description.unit);
  if (read.quantity != Quantity::time || !label || label == unit) return;
  diagnostics.warning(
      own.value.location(), "unit_not_converted",
      fmt::format("{} is in {}, and 'unit' only labels it", quote(read.name), unit_name(unit)),
      printable(fmt::format("write {} / 1{}", read.name, own.description.unit)));
}

bool has_word(std::string_view text, std::string_view word) {
  const auto is_apart = [&](std::size_t place) {
    if (place >= text.size()) return true;
    const auto byte = static_cast<unsigned char>(text[place]);
    return byte < 128 && std::isalnum(byte) == 0 && byte != '_' && byte != '.';
  };
  for (std::size_t at = text.find(word); at != std::string_view::npos;
       at = text.find(word, at + 1)) {
    if ((at == 0 || is_apart(at - 1)) && is_apart(at + word.size())) return true;
  }
  return false;
}

void warn_if_duration_is_stale(const OwnMetric& own, ModelSource& source) {
  const std::string& parameter = source.run.unheeded_duration;
  if (parameter.empty() || !has_word(own.value.text(), parameter)) return;
  source.diagnostics.warning(
      own.value.location(), "duration_overridden",
      fmt::format("this metric takes {} for the duration, but another duration was asked for, so "
                  "its value is likely wrong",
                  quote(parameter)),
      fmt::format("set the parameter {} in place of the duration", quote(parameter)));
}

}  // namespace

Derived::Derived(const Plan& plan, std::vector<Metric>& metrics, std::span<const Index> by_period,
                 ModelSource& source)
    : is_whole_(plan.own_metrics.size()) {
  if (plan.own_metrics.empty()) return;
  InputSlots slots(metrics, plan);
  for (Index place = 0; place < plan.own_metrics.size(); ++place) {
    const OwnMetric& own = plan.own_metrics[place];
    if (own.average != none) continue;
    std::optional<expression::Binding> binding;
    if (own.key) binding.emplace(source.scope, own.key->name, own.key->value, own.key->written);
    const expression::Expression expression = expression::compile(
        own.value, source.scope.with(slots), source.diagnostics, expression::Want::quantity);
    warn_if_duration_is_stale(own, source);
    if (expression.is_random()) {
      source.diagnostics.error(own.value.location(), "a metric's value cannot be random",
                               "draw the value in a step, and 'record' it");
    }
    if (expression.program()->terms.size() == 1 && slots.inputs.size() == 1)
      warn_if_relabelled(own, metrics[slots.inputs[0].place], plan.time_unit, source.diagnostics);
    formulas_.push_back(
        {place, expression, std::exchange(slots.inputs, {}), is_linear(*expression.program())});
  }
  put_in_order(metrics, source.diagnostics);
  for (const Formula& formula : formulas_) {
    bool is_steady = formula.is_linear && !formula.inputs.empty();
    for (const auto& [place, period, count] : formula.inputs) {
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
      for (auto other = std::ranges::lower_bound(formulas_, input.place, {}, &Formula::place);
           other != formulas_.end() && other->place < input.place + input.count; ++other)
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

// It has no value if a metric that it reads has none, unless that makes no difference, as in a mean
// times a count of 0. Arithmetic that gives the same for three unrelated guesses does for all.
std::optional<double> Derived::value_of(const Formula& formula, const ValueInPeriod& read) {
  bool is_known = true;
  const auto guessing = [&](double guess) {
    return expression::Evaluator(formula.expression)([&](expression::Slot slot) {
      const auto& [first, period, count] = formula.inputs[slot];
      double sum = 0;
      for (Index place = first; place < first + count; ++place) {
        const std::optional<double> input = read(period, place);
        is_known &= input.has_value();
        sum += input ? *input : guess * std::sqrt(place + guess);
      }
      return sum;
    });
  };
  const double value = guessing(1.7);
  const bool is_sure = is_known || (is_arithmetic(*formula.expression.program()) &&
                                    guessing(31.3) == value && guessing(1e30) == value);
  return is_sure ? std::optional(value) : std::nullopt;
}

std::vector<Warning> Derived::warn_of_gaps(Values values,
                                           const std::vector<Metric>& metrics) const {
  std::vector<Warning> warnings;
  for (const Formula& formula : formulas_) {
    if (values[formula.place] || warnings.size() == max_listed_gaps) continue;
    const auto empty = std::ranges::find_if(formula.inputs, [&](const Input& input) {
      return input.period == none && !values[input.place];
    });
    const std::string& name = metrics[formula.place].name;
    warnings.push_back(
        {"no_value", name,
         fmt::format(
             "{} has no value in a replication in which {} has nothing to measure, and its mean "
             "leaves that replication out. To count it as 0, read a total or a count.",
             quote(name),
             empty != formula.inputs.end() ? quote(metrics[empty->place].name)
                                           : "a metric that it reads")});
  }
  return warnings;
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
