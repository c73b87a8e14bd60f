// The part of the Compiler that warns of slips: values that are valid, but hardly what was meant.
#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "base/text.hpp"
#include "expression/compiler.hpp"

namespace saltus::expression {
namespace {

bool is_junction(Operation operation) {
  return operation == Operation::logical_and || operation == Operation::logical_or;
}

bool is_never_zero(const Distribution& distribution) {
  return distribution.cdf(0) - distribution.cdf(-std::numeric_limits<double>::min()) < 1e-12;
}

bool is_percentage(std::string_view text) {
  return text.ends_with('%') && text.find_first_not_of("0123456789. %") == std::string_view::npos;
}

bool is_fraction(std::optional<double> value) { return value > 0.0 && value < 1.0; }

}  // namespace

bool Compiler::is_condition(const Operand& value) {
  return value.nature == Nature::condition || value.nature == Nature::truth ||
         value.nature == Nature::setting;
}

Compiler::Nature Compiler::nature_of(Operation operation, const Operand& left,
                                     const Operand& right) const {
  using enum Operation;
  if (is_comparison(operation) || is_junction(operation) || operation == logical_not)
    return Nature::condition;
  if (operation == exp && fixed_value(left)) return Nature::exponential;
  // `now - came` and `now + (5 - came)` are spans of time.
  const auto is_later_by = [&](const Operand& moment, const Operand& span) {
    const Operation root = program_.terms[span.term].operation;
    return moment.nature == Nature::moment && root != subtract && root != negate;
  };
  const bool is_moment = operation == add && (is_later_by(left, right) || is_later_by(right, left));
  return is_moment ? Nature::moment : Nature::amount;
}

void Compiler::warn_of_condition(const Location& where, std::string_view what,
                                 std::string_view wanted, const std::string& advice) {
  diagnostics_->warning(
      where, "condition_as_amount",
      fmt::format("{} is a condition, but {} is wanted, so it is taken as 1 if true and 0 if false",
                  what, wanted),
      advice.empty() ? "to choose between two values, write if(condition, value, other value)"
                     : advice);
}

void Compiler::review(const Node& node, const Location& where, const Operand& value, Want want) {
  const std::string& advice = scope_->advice().if_wrong_nature;
  const bool wants_time = want == Want::time || want == Want::duration;
  // A parameter that switches one server, say, on and off is no slip.
  const bool wants_count = want == Want::number && value.nature != Nature::setting;
  if (is_condition(value) && (wants_time || wants_count || want == Want::rate)) {
    const bool is_word = value.nature == Nature::truth;
    warn_of_condition(
        where, node.describe(), describe(want),
        is_word ? "write " + describe(want) + "; for none, leave the key out" : advice);
  }
  if (wants_time) review_time(node, where, value, want);
  if (want != Want::condition) return;
  std::string_view misuse = misuse_as_condition(value);
  if (misuse.empty() && value.nature == Nature::numeral)
    misuse = fixed_value(value) == 0.0 ? "never true" : "always true";
  if (misuse.empty()) return;
  diagnostics_->warning(
      where, "amount_as_condition",
      fmt::format("{} is a number, but a condition is wanted, so it is taken as {}",
                  node.describe(), misuse),
      advice.empty() ? "compare it with something" : advice);
}

void Compiler::review_time(const Node& node, const Location& where, const Operand& value,
                           Want want) {
  const auto amount = [&] {
    return fmt::format("{:.4g} {}", fixed_value(value).value_or(0),
                       unit_symbol(scope_->time_unit()));
  };
  if (is_percentage(scope_->resolve(node).text())) {
    diagnostics_->warning(where, "share_as_time",
                          fmt::format("{} is a share, but a time is wanted, so it is taken as {}",
                                      node.describe(), amount()),
                          "write a time, such as 5min");
  } else if (value.nature == Nature::exponential && want == Want::duration) {
    diagnostics_->warning(
        where, "exp_as_distribution",
        fmt::format("exp(x) is e to the power x, so {} is always {}", node.describe(), amount()),
        "for random times, write exponential(mean=...)");
  } else if (value.nature == Nature::moment && want == Want::duration) {
    diagnostics_->warning(
        where, "moment_as_duration",
        node.describe() +
            " is a moment, but is taken as a length of time, which grows with the clock",
        "leave out 'now'; for the time until a moment T, write max(0, T - now)");
  }
}

void Compiler::review_operands(const Syntax& syntax, const Operand& left, const Operand& right) {
  if (is_junction(syntax.operation)) {
    review_inner_condition(syntax.children[0], left, true);
    review_inner_condition(syntax.children[1], right, true);
  }
  const auto is_slip = [&](const Operand& count, const Operand& share) {
    return count.nature == Nature::count && is_fraction(fixed_value(share));
  };
  if (is_comparison(syntax.operation) && (is_slip(left, right) || is_slip(right, left))) {
    diagnostics_->warning(locate(syntax), "share_for_count",
                          "this compares a count with less than one",
                          "for a share, divide by the whole, as in busy(desk) / 4 > 80%");
  }
  const auto is_against_time = [](const Operand& count, const Operand& time) {
    return count.nature == Nature::count && time.dimension.power == 1;
  };
  if (is_comparison(syntax.operation) &&
      (is_against_time(left, right) || is_against_time(right, left))) {
    diagnostics_->warning(locate(syntax), "time_for_count",
                          "this compares a count with a time, so it depends on the time unit",
                          "for an expected wait, multiply the count by a service time");
  }
}

void Compiler::review_inner_condition(const Syntax& syntax, const Operand& value, bool is_joined) {
  const std::optional<double> fixed = fixed_value(value);
  const bool is_numeral = value.nature == Nature::numeral;
  // In `if(spare_tills, a, b)`, a whole parameter stands for "there are some".
  if (fixed && !is_numeral && value.dimension.power == 0 && *fixed == std::round(*fixed)) return;
  std::string_view misuse = misuse_as_condition(value);
  if (misuse.empty() && is_numeral && is_joined)
    misuse = fixed == 0.0 ? "never true" : "always true";
  if (misuse.empty()) return;
  std::string fix = "compare it with something";
  if (is_joined && is_numeral) fix = "write each comparison in full, as in size == 1 or size == 2";
  if (is_fraction(fixed) && value.dimension.power == 0)
    fix = fmt::format("for a chance, write bernoulli({})", *fixed);
  diagnostics_->warning(locate(syntax), "amount_as_condition",
                        fmt::format("this is {}, but a condition is wanted, so it is taken as {}",
                                    value.dimension.describe(), misuse),
                        fix);
}

std::string_view Compiler::misuse_as_condition(const Operand& value) const {
  if (is_condition(value) || value.dimension.kind == Dimension::Kind::text) return "";
  const Term& root = program_.terms[value.term];
  if (root.operation == Operation::constant) {
    if (root.value == 0) return "";
    return root.value == 1 && value.dimension.power == 0 ? "" : "always true";
  }
  if (root.operation == Operation::draw) {
    const std::optional<Distribution>& fixed = program_.draws[root.operands[0]].fixed;
    return fixed && is_never_zero(*fixed) ? "always true" : "";
  }
  // `1 - open` is an honest "not".
  const bool is_difference =
      root.operation == Operation::subtract && fixed_value({root.operands[0]}) != 1.0;
  return is_difference || root.operation == Operation::divide || value.dimension.power != 0
             ? "true whenever it is not 0"
             : "";
}

}  // namespace saltus::expression
