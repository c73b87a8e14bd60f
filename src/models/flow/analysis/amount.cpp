#include "models/flow/analysis/amount.hpp"

#include <algorithm>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "expression/distributions.hpp"
#include "expression/program.hpp"
#include "modelling/ties.hpp"
#include "theory/general_service.hpp"

namespace saltus::flow::analysis {
namespace {

using expression::Operation;

constexpr std::size_t few_cases = 256;

Cases split_draw(const Distribution& law, std::size_t max_values) {
  std::vector<double> values;
  if (law.family() == Distribution::Family::discrete && law.parameters().size() <= max_values) {
    values.assign(law.parameters().begin(), law.parameters().end());
  } else if (modelling::has_whole_values(law) &&
             law.highest() - law.lowest() < static_cast<double>(max_values)) {
    for (int i = 0; i <= law.highest() - law.lowest(); ++i) values.push_back(law.lowest() + i);
  } else {
    return {{1, Amount::drawn_from(law)}};
  }
  Cases cases;
  double below = 0;
  for (const double value : values) {
    const double through = law.cdf(value);
    if (through > below) cases.push_back({through - below, Amount::constant(value)});
    below = through;
  }
  return cases;
}

Amount times(const Amount& amount, double factor) {
  if (factor == 0 && amount.has_mean()) return Amount::constant(0);
  Amount result{amount.mean * factor, amount.variance * factor * factor};
  if (amount.law && factor > 0) result.law = expression::scaled(*amount.law, factor);
  return result;
}

Amount product(const Amount& x, const Amount& y) {
  if (x.is_constant()) return times(y, x.mean);
  if (y.is_constant()) return times(x, y.mean);
  if (!x.is_fresh() && !y.is_fresh()) return {};
  return {x.mean * y.mean,
          x.variance * y.variance + x.variance * y.mean * y.mean + y.variance * x.mean * x.mean};
}

Amount combine(Operation operation, const Amount& x, const Amount& y) {
  if (x.is_constant() && y.is_constant()) {
    return Amount::constant(expression::apply(operation, x.mean, y.mean));
  }
  if (operation == Operation::negate) return times(x, -1);
  if (operation == Operation::add) return sum(x, y);
  if (operation == Operation::subtract) return sum(x, times(y, -1));
  if (operation == Operation::multiply) return product(x, y);
  if (operation == Operation::divide && y.is_constant() && y.mean != 0) return times(x, 1 / y.mean);
  return {};
}

// No term is shared, so the operands' cases are independent.
class CaseFinder {
 public:
  CaseFinder(const expression::Program& program, std::span<const Attribute> attributes,
             std::size_t max_values)
      : program_(program), attributes_(attributes), max_values_(max_values) {}

  Cases of(std::size_t position) const {
    const expression::Term& term = program_.terms[position];
    if (term.operation == Operation::constant) return {{1, Amount::constant(term.value)}};
    if (term.operation == Operation::slot) return {{1, of_slot(term.operands[0])}};
    if (term.operation == Operation::lookup) return of_lookup(program_.lookups[term.operands[0]]);
    if (term.operation == Operation::draw) return of_draw(program_.draws[term.operands[0]]);
    return limited(term.operation == Operation::choose ? of_choice(term) : of_operation(term));
  }

 private:
  Cases limited(Cases cases) const {
    if (cases.size() > std::max(few_cases, max_values_)) return {{1, pool(cases)}};
    return cases;
  }

  Amount of_slot(expression::Slot slot) const {
    const auto [kind, index] = Reading::of(slot);
    if (kind != Reading::Kind::attribute || index >= attributes_.size()) return {};
    const auto [known, number] = attributes_[index];
    if (known == Attribute::Known::nothing) return {};
    return known == Attribute::Known::value ? Amount::constant(number) : Amount{number};
  }

  Cases of_draw(const expression::Draw& draw) const {
    if (draw.fixed) return split_draw(*draw.fixed, max_values_);
    std::vector<double> arguments;
    for (const std::size_t position : draw.arguments) {
      // Here a constant may be infinite: it is a limit that was left out.
      const expression::Term& term = program_.terms[position];
      const Amount argument =
          term.operation == Operation::constant ? Amount{term.value, 0} : pool(of(position));
      if (!argument.is_constant()) return {{}};
      arguments.push_back(argument.mean);
    }
    try {
      return split_draw(expression::make_distribution(*draw.form, arguments), max_values_);
    } catch (const std::invalid_argument&) {
      return {{}};  // The run will report it.
    }
  }

  // Only one of its keys may vary.
  Cases of_lookup(const expression::Lookup& lookup) const {
    if (!lookup.finder) return {{}};
    std::vector<double> keys;
    Cases varying{{1, Amount::constant(0)}};
    std::optional<std::size_t> position;
    for (const std::uint32_t key : lookup.keys) {
      const Cases cases = of(key);
      const auto is_constant = [](const Case& each) { return each.amount.is_constant(); };
      if (!std::ranges::all_of(cases, is_constant) || (position && cases.size() > 1)) return {{}};
      if (cases.size() > 1) std::tie(varying, position) = std::pair(cases, keys.size());
      keys.push_back(cases[0].amount.mean);
    }
    Cases cases;
    for (const auto& [share, key] : varying) {
      if (position) keys[*position] = key.mean;
      const expression::Cell cell = lookup.finder->find(keys);
      if (!cell.is_found()) return {{}};  // The run will report it.
      for (const auto& [chance, amount] : cell.formula != expression::absent
                                              ? of(lookup.formulas[cell.formula])
                                              : Cases{{1, Amount::constant(cell.value)}})
        cases.push_back({share * chance, amount});
    }
    return limited(std::move(cases));
  }

  Cases of_choice(const expression::Term& term) const {
    double yes = 0;
    double no = 0;
    for (const auto& [chance, condition] : of(term.operands[0])) {
      if (!condition.is_constant()) return {{}};
      (condition.mean != 0 ? yes : no) += chance;
    }
    Cases cases;
    for (const auto& [share, side] : {std::pair(yes, term.operands[1]), {no, term.operands[2]}}) {
      if (share == 0) continue;
      for (const auto& [chance, amount] : of(side)) cases.push_back({share * chance, amount});
    }
    return cases;
  }

  Cases of_operation(const expression::Term& term) const {
    const Cases rights = expression::operand_count(term.operation) == 2
                             ? of(term.operands[1])
                             : Cases{{1, Amount::constant(0)}};
    const Cases lefts = of(term.operands[0]);
    if (lefts.size() * rights.size() > std::max(few_cases * few_cases, max_values_))
      return {{1, combine(term.operation, pool(lefts), pool(rights))}};
    Cases cases;
    for (const Case& left : lefts) {
      for (const Case& right : rights) {
        cases.push_back(
            {left.chance * right.chance, combine(term.operation, left.amount, right.amount)});
      }
    }
    return cases;
  }

  const expression::Program& program_;
  std::span<const Attribute> attributes_;
  std::size_t max_values_;
};

}  // namespace

Amount Amount::constant(double value) {
  return std::isfinite(value) ? Amount{value, 0, Distribution::constant(value)} : Amount{};
}

Amount Amount::drawn_from(const Distribution& law) { return {law.mean(), law.variance(), law}; }

bool Amount::is_exponential() const { return law && theory::is_exponential(*law); }

bool Amount::is_continuous() const { return law && variance > 0 && modelling::is_continuous(*law); }

Attribute Attribute::of(const Amount& amount) {
  if (!amount.has_mean()) return {};
  return {amount.is_constant() ? Known::value : Known::mean, amount.mean};
}

Cases cases_of(const Plan& plan, Index formula, std::span<const Attribute> attributes,
               std::size_t max_values) {
  if (formula == none) return {{1, Amount::constant(0)}};
  const expression::Program& program = *plan.expression(formula).program();
  return CaseFinder(program, attributes, max_values).of(program.terms.size() - 1);
}

Amount amount_of(const Plan& plan, Index formula, std::span<const Attribute> attributes) {
  const Distribution* law = formula != none ? plan.expression(formula).distribution() : nullptr;
  return law != nullptr ? Amount::drawn_from(*law) : pool(cases_of(plan, formula, attributes));
}

Amount duration_of(const Plan& plan, Index formula, std::span<const Attribute> attributes) {
  const Amount amount = amount_of(plan, formula, attributes);
  return amount.mean >= 0 ? amount : Amount{};
}

Amount pool(std::span<const Case> cases) {
  const Amount& first = cases.front().amount;
  const auto is_like_first = [&](const Case& other) {
    return (first.is_constant() && other.amount.is_constant() && first.mean == other.amount.mean) ||
           (first.is_exponential() && other.amount.is_exponential() &&
            nearly_equal(first.mean, other.amount.mean));
  };
  if (std::ranges::all_of(cases.subspan(1), is_like_first)) return first;
  double total = 0;
  for (const Case& one : cases) total += one.chance;
  Amount all{0, 0};
  for (const auto& [chance, amount] : cases) all.mean += chance / total * amount.mean;
  for (const auto& [chance, amount] : cases) {
    const double offset = amount.mean - all.mean;
    all.variance += chance / total * (amount.variance + offset * offset);
  }
  return all;
}

Amount sum(const Amount& left, const Amount& right) {
  if (left.is_zero()) return right;
  if (right.is_zero()) return left;
  if (left.is_constant() && right.is_constant()) return Amount::constant(left.mean + right.mean);
  return {left.mean + right.mean, left.variance + right.variance};
}

}  // namespace saltus::flow::analysis
