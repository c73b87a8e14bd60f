#include "expression/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

namespace saltus::expression {
namespace {

struct MeanAndVariance {
  double mean;  ///< NaN if unknown, as is the variance.
  double variance;
};

constexpr double unknown_moment = std::numeric_limits<double>::quiet_NaN();

MeanAndVariance product_moments(MeanAndVariance x, MeanAndVariance y) {
  const auto times = [](double a, double b) { return a == 0 || b == 0 ? 0 : a * b; };
  return {x.mean * y.mean, times(x.variance, y.variance) + times(x.variance, y.mean * y.mean) +
                               times(y.variance, x.mean * x.mean)};
}

MeanAndVariance moments_of(const Program& program, const Term& term) {
  using enum Operation;
  if (term.operation == constant) return {term.value, 0};
  if (term.operation == draw) {
    if (const auto& fixed = program.draws[term.operands[0]].fixed)
      return {fixed->mean(), fixed->variance()};
  }
  if (term.operation != negate && (term.operation < add || term.operation > divide)) {
    return {unknown_moment, unknown_moment};
  }
  const MeanAndVariance x = moments_of(program, program.terms[term.operands[0]]);
  if (term.operation == negate) return {-x.mean, x.variance};
  const MeanAndVariance y = moments_of(program, program.terms[term.operands[1]]);
  if (term.operation == multiply) return product_moments(x, y);
  if (term.operation != divide)
    return {apply(term.operation, x.mean, y.mean), x.variance + y.variance};
  if (y.variance != 0) return {unknown_moment, unknown_moment};
  return {x.mean / y.mean, x.variance / (y.mean * y.mean)};
}

/// A quick test that settles the usual cases.
bool is_never_negative(const Program& program, const Term& term) {
  using enum Operation;
  const auto operand = [&](std::size_t i) {
    return is_never_negative(program, program.terms[term.operands[i]]);
  };
  // clang-format off
  switch (term.operation) {
    case constant: return term.value >= 0;
    case draw: return program.draws[term.operands[0]].fixed->lowest() >= 0;
    case negate: case subtract: case log: return false;
    case round: case floor: case ceil: case power: return operand(0);
    case add: case multiply: case divide: case min: return operand(0) && operand(1);
    case mod: return operand(1);
    case max: return operand(0) || operand(1);
    case choose: return operand(1) && operand(2);
    default: return true;
  }
  // clang-format on
}

// Otherwise each value is stood for by about a hundred possible values with their chances, finely
// spaced in the tails. All operands are independent, so an operation just combines every pair.
struct Outcome {
  double value;
  double chance;
};
using Outcomes = std::vector<Outcome>;

/// Rising cumulative chances from 0 to 1, which cut a distribution into slices.
std::vector<double> slice_edges() {
  std::vector<double> edges{0};
  for (int power = -44; power <= -5; ++power) edges.push_back(std::ldexp(1, power));
  for (int sixteenths = 1; sixteenths < 8; ++sixteenths) edges.push_back(sixteenths / 16.0);
  const std::size_t lower_half = edges.size();
  edges.push_back(0.5);
  for (std::size_t i = lower_half; i-- > 0;) edges.push_back(1 - edges[i]);
  return edges;
}

template <class Quantile>
Outcomes slice(Quantile quantile) {
  const std::vector<double> edges = slice_edges();
  Outcomes outcomes;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    outcomes.push_back({quantile((edges[i - 1] + edges[i]) / 2), edges[i] - edges[i - 1]});
  }
  return outcomes;
}

Outcomes thinned(Outcomes outcomes) {
  std::erase_if(outcomes, [](const Outcome& outcome) { return std::isnan(outcome.value); });
  if (outcomes.size() <= 100) return outcomes;
  std::ranges::sort(outcomes, {},
                    [](const Outcome& each) { return std::pair(each.value, each.chance); });
  std::size_t index = 0;
  double passed = 0;
  return slice([&](double chance) {
    while (index + 1 < outcomes.size() && passed + outcomes[index].chance < chance)
      passed += outcomes[index++].chance;
    return outcomes[index].value;
  });
}

Outcomes outcomes_of(const Program& program, const Term& term) {
  if (term.operation == Operation::constant) return {{term.value, 1}};
  if (term.operation == Operation::draw) {
    return slice(
        [&](double chance) { return program.draws[term.operands[0]].fixed->quantile(chance); });
  }
  const auto operand = [&](std::size_t i) {
    return thinned(outcomes_of(program, program.terms[term.operands[i]]));
  };
  const Outcomes first = operand(0);
  Outcomes combined;
  if (term.operation == Operation::choose) {
    double yes = 0;
    double no = 0;
    for (const Outcome& condition : first) (condition.value != 0 ? yes : no) += condition.chance;
    for (const Outcome& outcome : operand(1))
      combined.push_back({outcome.value, outcome.chance * yes});
    for (const Outcome& outcome : operand(2))
      combined.push_back({outcome.value, outcome.chance * no});
    return combined;
  }
  for (const Outcome& right : operand_count(term.operation) == 2 ? operand(1) : Outcomes{{0, 1}}) {
    for (const Outcome& left : first) {
      combined.push_back(
          {apply(term.operation, left.value, right.value), left.chance * right.chance});
    }
  }
  return combined;
}

}  // namespace

Moments exact_moments(const Program& program) {
  if (program.terms.empty() || !program.slots.empty() || program.type == ValueType::text) return {};
  const auto known = [](double value) {
    return std::isnan(value) ? std::nullopt : std::optional(value);
  };
  const MeanAndVariance moments = moments_of(program, program.terms.back());
  return {known(moments.mean), std::isnan(moments.mean) ? std::nullopt : known(moments.variance)};
}

double chance_of_negative(const Program& program) {
  // Past this many draws the work would be felt; the check at run time remains.
  constexpr std::size_t max_draws = 200;
  const auto varies = [](const Draw& draw) { return !draw.fixed; };
  if (program.terms.empty() || !program.slots.empty() || !program.lookups.empty() ||
      program.draws.size() > max_draws || std::ranges::any_of(program.draws, varies) ||
      is_never_negative(program, program.terms.back())) {
    return 0;
  }
  if (program.terms.back().operation == Operation::draw) {
    return program.draws[0].fixed->cdf(-std::numeric_limits<double>::min());
  }
  double chance = 0;
  for (const Outcome& outcome : outcomes_of(program, program.terms.back())) {
    chance += outcome.value < 0 ? outcome.chance : 0;
  }
  return chance;
}

}  // namespace saltus::expression
