// The part of the Compiler that deals with `observations=`.
#include <fmt/format.h>

#include <cmath>

#include "base/text.hpp"
#include "expression/compiler.hpp"
#include "expression/observed.hpp"
#include "expression/resampling.hpp"

namespace saltus::expression {

std::optional<ObservedInput> Compiler::observed(const Syntax& call, const Syntax& count,
                                                double least) {
  const Result given = visit(count);
  if (!given) return std::nullopt;
  const double observations = fixed_value(*given).value_or(0);
  if (!satisfies(given->dimension, Want::number) || observations != std::round(observations) ||
      observations < least || observations > static_cast<double>(max_observations)) {
    fail(count, fmt::format("'observations' must be a fixed whole number of at least {}", least),
         call.text == "rate" ? "give the number of events that were counted"
                             : "give the number of values that were measured");
    return std::nullopt;
  }
  return observed_input(std::string(call_at(scalar_->text(), call.offset)),
                        scalar_->location_at(call.offset).as_written(), observations, *scope_);
}

Compiler::Result Compiler::observed_number(const Syntax& syntax) {
  const bool is_rate = syntax.text == "rate";
  const std::vector<Syntax>& arguments = syntax.children;
  if (arguments.size() != 2 || !arguments[0].label.empty() ||
      arguments[1].label != "observations") {
    return fail(
        syntax, quote(syntax.text) + " takes a value and the observations that it rests on",
        is_rate ? "write rate(12/h, observations=300)" : "write chance(30%, observations=200)");
  }
  Result result = visit(arguments[0]);
  std::optional<ObservedInput> input = observed(syntax, arguments[1], 1);
  if (!result || !input) return std::nullopt;
  const std::optional<double> value = fixed_value(*result);
  if (!value || !satisfies(result->dimension, is_rate ? Want::rate : Want::chance) || *value < 0 ||
      (!is_rate && *value > 1)) {
    return fail(arguments[0], is_rate ? "expected a fixed rate of 0 or more, such as 12/h"
                                      : "expected a fixed chance from 0 to 1, such as 30%");
  }
  if (is_dead_) return result;
  ObservedInputs& inputs = scope_->observed_inputs();
  result->term = number(is_rate ? *value * inputs.rate_factors(std::move(*input), {&*value, 1})[0]
                                : inputs.chances(std::move(*input), {*value, 1 - *value})[0])
                     .term;
  return result;
}

}  // namespace saltus::expression
