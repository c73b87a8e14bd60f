#include "expression/expression.hpp"

#include <fmt/format.h>

#include <utility>

#include "expression/analysis.hpp"
#include "expression/compiler.hpp"
#include "expression/program.hpp"

namespace saltus::expression {
namespace {

bool check_range(const Expression& expression, Want want, Diagnostics& diagnostics) {
  const std::optional<double> value = expression.constant();
  if (want == Want::chance && value && (*value < 0 || *value > 1)) {
    diagnostics.error(expression.location(),
                      fmt::format("a chance is from 0 to 1, but this is {}", *value),
                      *value > 1 && *value <= 100 ? fmt::format("did you mean {}%?", *value) : "");
    return false;
  }
  if ((want != Want::duration && want != Want::rate) || !expression.can_be_negative()) return true;
  const std::string_view what = want == Want::rate ? "rate" : "duration";
  if (value) {
    diagnostics.error(expression.location(),
                      fmt::format("a {} cannot be negative, but this is {}", what, *value));
  } else {
    diagnostics.error(
        expression.location(),
        fmt::format("this {} can be negative (with a chance of about {:.2g})", what,
                    chance_of_negative(*expression.program())),
        "add min=0 to the distribution to draw only values from 0 up, or use max(0, ...)");
  }
  return false;
}

}  // namespace

Expression::Expression() : Expression(0.0) {}

Expression::Expression(double constant, Location location)
    : program_(
          std::make_shared<const Program>(Program{.terms = {{Operation::constant, {}, constant}},
                                                  .type = ValueType::number,
                                                  .location = std::move(location)})) {}

Expression::Expression(std::shared_ptr<const Program> program) : program_(std::move(program)) {}

bool Expression::valid() const { return !program_->terms.empty(); }
const Location& Expression::location() const { return program_->location; }
ValueType Expression::type() const { return program_->type; }
bool Expression::is_random() const { return !program_->draws.empty(); }
std::span<const Slot> Expression::slots() const { return program_->slots; }

std::optional<double> Expression::constant() const {
  if (!valid() || program_->terms.back().operation != Operation::constant) return std::nullopt;
  return program_->terms.back().value;
}

const Distribution* Expression::distribution() const {
  if (program_->terms.size() != 1 || !is_random()) return nullptr;
  return &*program_->draws[0].fixed;
}

std::optional<double> Expression::mean() const { return exact_moments(*program_).mean; }
std::optional<double> Expression::variance() const { return exact_moments(*program_).variance; }

bool Expression::can_be_negative() const { return chance_of_negative(*program_) > 1e-9; }

Expression compile(const Node& node, const Scope& scope, Diagnostics& diagnostics, Want want) {
  Expression expression(
      std::make_shared<const Program>(Compiler(scope, diagnostics).compile(node, want)));
  if (check_range(expression, want, diagnostics)) return expression;
  return Expression(std::make_shared<const Program>(Program{.location = expression.location()}));
}

Expression compile_place(const Node& node, const Scope& scope, Diagnostics& diagnostics) {
  return Expression(
      std::make_shared<const Program>(Compiler(scope, diagnostics).compile(node, Want::any, true)));
}

}  // namespace saltus::expression
