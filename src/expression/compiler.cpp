#include "expression/compiler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "expression/names.hpp"

namespace saltus::expression {
namespace {

constexpr std::string_view fraction_hint =
    "a unit belongs to the number just before it, so 1/2h is one in two hours; for half an hour, "
    "write 0.5h or (1/2)h";

bool is_fraction_of_time(const Syntax& syntax) {
  if (syntax.operation != Operation::divide || syntax.text == "per") return false;
  const Syntax& below = syntax.children[1];
  return syntax.children[0].kind == Syntax::Kind::number && below.kind == Syntax::Kind::in_unit &&
         !below.parenthesised;
}

std::string mismatch_fix(Dimension found, Want want) {
  if (found.kind == Dimension::Kind::text)
    return want == Want::condition ? "compare it with ==" : "";
  if (want == Want::rate)
    return "a rate is written as 12/h, or as 1/5min for one every five minutes";
  if (want == Want::time || want == Want::duration)
    return "a time is written as 5min; for the gap at a rate, 1/(12/h)";
  return "leave out the unit";
}

}  // namespace

Program Compiler::compile(const Node& node, Want want) {
  Result result;
  try {
    result = scalar(node, want);
  } catch (const InputError& beyond_limit) {
    diagnostics_->error(node.location(), beyond_limit.errors().front().cause);
  }
  if (result && !satisfies(result->dimension, want)) {
    diagnostics_->error(node.location(),
                        fmt::format("expected {}, but {} is {}", describe(want), node.describe(),
                                    result->dimension.describe()),
                        result->divides_by_time ? std::string(fraction_hint)
                                                : mismatch_fix(result->dimension, want));
    result.reset();
  }
  if (!result) return {.location = node.location()};
  if (result->divides_by_time && result->dimension.power < 0 && want != Want::rate) {
    diagnostics_->warning(node.location(), "ambiguous_fraction",
                          node.describe() + " is taken as a rate", std::string(fraction_hint));
  }
  if (result->literal) scope_->intern(result->literal->text());
  Program program = pruned(program_, result->term);
  program.type = result->dimension.type();
  program.location = node.location();
  return program;
}

Compiler::Result Compiler::scalar(const Node& node, Want want) {
  if (!node.is_scalar()) {
    diagnostics_->error(node.location(),
                        fmt::format("expected {}, but found {}", describe(want), node.describe()),
                        node.is_map() ? "a distribution is written as exponential(mean=5)" : "");
    return std::nullopt;
  }
  std::optional<Syntax> syntax;
  try {
    syntax = parse_expression(node);
  } catch (const InputError& error) {
    diagnostics_->add(error.errors().front());
    return std::nullopt;
  }
  const Node* outer = std::exchange(scalar_, &node);
  Result result = visit(*syntax);
  scalar_ = outer;
  return result;
}

Compiler::Result Compiler::visit(const Syntax& syntax) {
  if (++depth_ > max_expression_depth || ++visits_ > max_expression_terms) {
    throw InputError({}, fmt::format("with its parameters written out, this expression is beyond "
                                     "the limit of {} terms, nested {} deep",
                                     max_expression_terms, max_expression_depth));
  }
  Result result = dispatch(syntax);
  --depth_;
  return result;
}

Compiler::Result Compiler::visit_unless(bool is_dead, const Syntax& syntax) {
  const bool was_dead = std::exchange(is_dead_, is_dead_ || is_dead);
  Result result = visit(syntax);
  is_dead_ = was_dead;
  return result;
}

Compiler::Result Compiler::dispatch(const Syntax& syntax) {
  switch (syntax.kind) {
    case Syntax::Kind::number:
      return number(syntax.number);
    case Syntax::Kind::text: {
      Operand text = number(text_code(syntax.text), Dimension::of(ValueType::text));
      text.literal = Node::scalar(syntax.text, locate(syntax));
      return text;
    }
    case Syntax::Kind::name:
      return name(syntax);
    case Syntax::Kind::operation:
      return operation(syntax);
    case Syntax::Kind::call:
      return call(syntax);
    case Syntax::Kind::list:
      return fail(syntax, "expected one value, but found a list");
    default:
      return unit(syntax);
  }
}

Compiler::Result Compiler::name(const Syntax& syntax) {
  if (const Node* value = scope_->parameter(syntax.text)) return parameter(syntax.text, *value);
  if (const std::string word = fold(syntax.text); word == "true" || word == "false") {
    return number(word == "true" ? 1 : 0);
  }
  if (Slots* slots = scope_->slots()) {
    const std::size_t errors = diagnostics_->error_count();
    if (const auto found = slots->find(syntax.text, locate(syntax), *diagnostics_)) {
      return emit({Operation::slot, {found->slot}}, Dimension::of(found->type));
    }
    if (diagnostics_->error_count() > errors) return std::nullopt;
  }
  return unknown_name(syntax);
}

Compiler::Result Compiler::unknown_name(const Syntax& syntax) {
  const std::string& word = syntax.text;
  if (parse_time_unit(word))
    return fail(syntax, quote(word) + " is a unit, and needs a number before it");
  if (find_function(word) != nullptr || has_distribution_form(word)) {
    return fail(syntax, quote(word) + " needs its arguments, in parentheses");
  }
  if (word == "now")
    return fail(syntax, "'now' cannot be used here, because this value is fixed before the run");
  std::vector<std::string> known = scope_->parameter_names();
  if (const Slots* slots = scope_->slots()) {
    for (std::string& other : slots->names()) known.push_back(std::move(other));
  }
  std::string fix = did_you_mean(word, known);
  if (fix.empty() && scalar_->is_quoted() && scalar_->text() == word) {
    fix = fmt::format(R"(YAML removes one pair of quotes: for a text, write '"{}"')", word);
  }
  if (fix.empty() && expects_text_) fix = fmt::format(R"(for a text, write "{}" in quotes)", word);
  if (fix.empty() && scope_->slots() == nullptr)
    fix = "only numbers and parameters can be used here";
  if (fix.empty() && !known.empty()) fix = "known here are " + list_words(known, "and");
  return fail(syntax, "unknown name " + quote(word), fix);
}

Compiler::Result Compiler::parameter(const std::string& name, const Node& value) {
  if (const auto settled = settled_parameters_.find(name); settled != settled_parameters_.end()) {
    return settled->second;
  }
  if (const auto first = std::ranges::find(open_parameters_, name);
      first != open_parameters_.end()) {
    // Starting from the least name makes this one error, by whichever name the circle was entered.
    std::vector<std::string> circle(first, open_parameters_.end());
    std::ranges::rotate(circle, std::ranges::min_element(circle));
    std::string path;
    for (const std::string& step : circle) path += step + " -> ";
    diagnostics_->error(scope_->parameter(circle[0])->location(),
                        fmt::format("the parameter {} is defined in terms of itself: {}{}",
                                    quote(circle[0]), path, circle[0]));
    return std::nullopt;
  }
  open_parameters_.push_back(name);
  const std::uint32_t draws_before = draws_seen_;
  Result result = scalar(value, Want::quantity);
  open_parameters_.pop_back();
  if (!result || (fixed_value(*result) && !is_dead_ && draws_seen_ == draws_before)) {
    settled_parameters_.emplace(name, result);
  }
  return result;
}

Compiler::Result Compiler::unit(const Syntax& syntax) {
  const Result amount = visit(syntax.children[0]);
  if (!amount) return std::nullopt;
  const bool is_rate = syntax.kind == Syntax::Kind::per_unit;
  const Dimension given = amount->dimension;
  if (given.kind == Dimension::Kind::text) return fail(syntax, "a text cannot have a unit");
  const TimeUnit from = is_rate ? scope_->time_unit() : syntax.unit;
  const TimeUnit to = is_rate ? syntax.unit : scope_->time_unit();
  const std::optional<double> value = fixed_value(*amount);
  const double converted = convert(value.value_or(1), from, to);
  if (!std::isfinite(converted)) return fail(syntax, "this number is too large to hold");
  Result result =
      value ? number(converted) : combine(syntax, Operation::multiply, *amount, number(converted));
  if (result) {
    result->dimension = {Dimension::Kind::number, given.power + (is_rate ? -1 : 1),
                         given.power == 0 || given.certain};
  }
  return result;
}

Compiler::Result Compiler::operation(const Syntax& syntax) {
  using enum Operation;
  Result left = visit(syntax.children[0]);
  if (syntax.children.size() == 1)
    return left ? combine(syntax, syntax.operation, *left, number(0)) : left;
  const std::optional<double> first = left ? fixed_value(*left) : std::nullopt;
  const bool is_decided = first && syntax.operation == (*first == 0 ? logical_and : logical_or);
  const bool is_equality = syntax.operation == equal || syntax.operation == not_equal;
  expects_text_ = is_equality && (!left || left->dimension.kind != Dimension::Kind::number);
  Result right = visit_unless(is_decided, syntax.children[1]);
  expects_text_ = false;
  if (!left || !right) return std::nullopt;
  if (is_decided) return number(*first == 0 ? 0 : 1);
  if (left->literal && !right->literal) settle_text(*left, *right);
  if (right->literal && !left->literal) settle_text(*right, *left);
  Result result = combine(syntax, syntax.operation, *left, *right);
  if (result && is_fraction_of_time(syntax)) result->divides_by_time = true;
  return result;
}

void Compiler::settle_text(Operand& text, const Operand& other) {
  const bool may_be_time = other.dimension.type() == ValueType::time && scope_->slots() != nullptr;
  if (const auto time =
          may_be_time ? scope_->slots()->time_of(text.literal->text()) : std::nullopt) {
    text = number(*time, other.dimension);
  } else {
    scope_->note_comparison(text.literal->text(), text.literal->location());
  }
}

Compiler::Result Compiler::combine(const Syntax& syntax, Operation operation, const Operand& left,
                                   const Operand& right) {
  const bool is_binary = operand_count(operation) == 2;
  const bool divides_by_time = left.divides_by_time || right.divides_by_time;
  const auto dimension =
      result_dimension(operation, left.dimension, right.dimension, fixed_value(right));
  if (!dimension) {
    const bool has_text = left.dimension.kind == Dimension::Kind::text ||
                          right.dimension.kind == Dimension::Kind::text;
    return fail(
        syntax,
        fmt::format("{} cannot be used on {}{}", quote(syntax.text), left.dimension.describe(),
                    is_binary ? " and " + right.dimension.describe() : ""),
        has_text ? "a text can only be compared with another text, by == or !="
                 : std::string(divides_by_time ? fraction_hint : ""));
  }
  if (fixed_value(right) == 0.0 &&
      (operation == Operation::divide || operation == Operation::mod)) {
    return fail_unless_dead(syntax, "this divides by zero", *dimension);
  }
  Operand result;
  if (fixed_value(left) && fixed_value(right)) {
    const double value = apply(operation, *fixed_value(left), *fixed_value(right));
    if (!std::isfinite(value)) {
      return fail_unless_dead(
          syntax, fmt::format("{} gives no finite number here", quote(syntax.text)), *dimension);
    }
    result = number(value);
  } else if (const auto simpler = simplify(operation, left, right)) {
    result.term = *simpler;
  } else {
    result = emit({operation, {left.term, right.term}});
  }
  return Operand{result.term, *dimension, std::nullopt, divides_by_time};
}

// Takes a constant factor into a draw, which stays one distribution that theory can recognise.
std::optional<std::uint32_t> Compiler::simplify(Operation operation, const Operand& left,
                                                const Operand& right) {
  if (operation == Operation::multiply && fixed_value(left))
    return simplify(operation, right, left);
  const std::optional<double> by = fixed_value(right);
  if (!by) return std::nullopt;
  if (*by == 0 && (operation == Operation::add || operation == Operation::subtract))
    return left.term;
  if (operation != Operation::multiply && operation != Operation::divide) return std::nullopt;
  if (*by == 1) return left.term;
  const Term& term = program_.terms[left.term];
  if (term.operation != Operation::draw) return std::nullopt;
  std::optional<Distribution>& fixed = program_.draws[term.operands[0]].fixed;
  auto bigger =
      fixed ? scaled(*fixed, operation == Operation::multiply ? *by : 1 / *by) : std::nullopt;
  if (!bigger) return std::nullopt;
  fixed = std::move(bigger);
  return left.term;
}

Compiler::Operand Compiler::emit(Term term, Dimension dimension) {
  program_.terms.push_back(term);
  return {static_cast<std::uint32_t>(program_.terms.size() - 1), dimension};
}

Compiler::Operand Compiler::number(double value, Dimension dimension) {
  return emit({Operation::constant, {}, value}, dimension);
}

std::optional<double> Compiler::fixed_value(const Operand& operand) const {
  const Term& term = program_.terms[operand.term];
  return term.operation == Operation::constant ? std::optional(term.value) : std::nullopt;
}

Location Compiler::locate(const Syntax& syntax) const {
  return scalar_->location_at(syntax.offset);
}

Compiler::Result Compiler::fail(const Syntax& syntax, std::string cause, std::string fix) {
  diagnostics_->error(locate(syntax), std::move(cause), std::move(fix));
  return std::nullopt;
}

Compiler::Result Compiler::fail_unless_dead(const Syntax& syntax, std::string cause,
                                            Dimension dimension) {
  return is_dead_ ? number(1, dimension) : fail(syntax, std::move(cause));
}

}  // namespace saltus::expression
