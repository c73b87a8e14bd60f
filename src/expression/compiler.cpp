#include "expression/compiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>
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
  if (want == Want::condition) return "compare it with something, as in now >= 5min";
  if (want == Want::rate)
    return "a rate is written as 12/h, or as 1/5min for one every five minutes";
  if (want == Want::time || want == Want::duration)
    return "a time is written as 5min; for the gap at a rate, 1/(12/h)";
  return "leave out the unit";
}

/// The value of the only parameter that stands as the divisor, or else as an operand or argument;
/// null if none or more do.
const Node* lone_parameter_in(const Syntax& syntax, const Scope& scope) {
  const Node* found = nullptr;
  const bool divides = syntax.operation == Operation::divide || syntax.text == "mod";
  for (const Syntax& child : std::span(syntax.children).subspan(divides ? 1 : 0)) {
    const Node* value = child.kind == Syntax::Kind::name ? scope.parameter(child.text) : nullptr;
    if (value != nullptr && std::exchange(found, value) != nullptr) return nullptr;
  }
  return found;
}

bool looks_like_timetable(const Node& map) {
  return map.find("repeat") != nullptr || map.find("value") != nullptr ||
         std::ranges::any_of(map.entries(), [](const Entry& entry) {
           return std::ranges::any_of(entry.key.text(), is_digit);
         });
}

std::string map_fix(const Node& map, const Scope& scope) {
  if (!looks_like_timetable(map)) return "a distribution is written as exponential(mean=5)";
  if (!scope.advice().if_timetable.empty()) return scope.advice().if_timetable;
  return scope.slots() == nullptr
             ? "this key takes one value, not a timetable"
             : "this key takes no timetable; to follow the clock, write if(now < 2h, 5, 3)";
}

}  // namespace

Program Compiler::compile(const Node& node, Want want, bool is_place) {
  const Location where = scope_->resolve(node).location();
  Result result;
  try {
    result = scalar(node, want, is_place);
  } catch (const InputError& beyond_limit) {
    diagnostics_->error(node.location(), beyond_limit.errors().front().cause);
  }
  if (result && !satisfies(result->dimension, want)) {
    std::string fix = mismatch_fix(result->dimension, want);
    const std::string& advice = scope_->advice().if_wrong_nature;
    if (want == Want::condition && !advice.empty() && result->dimension.power > 0) fix = advice;
    if (result->dimension.kind == Dimension::Kind::text) fix = text_fix(fix);
    diagnostics_->error(where,
                        fmt::format("expected {}, but {} is {}", describe(want), node.describe(),
                                    result->dimension.describe()),
                        result->divides_by_time ? std::string(fraction_hint) : fix);
    result.reset();
  }
  if (!result) return {.location = where};
  review(node, where, *result, want);
  if (result->divides_by_time && result->dimension.power < 0 && want != Want::rate) {
    diagnostics_->warning(where, "ambiguous_fraction", node.describe() + " is taken as a rate",
                          std::string(fraction_hint));
  }
  if (result->literal) scope_->intern(result->literal->text());
  Program program = pruned(program_, result->term);
  program.type = result->dimension.type();
  program.location = where;
  return program;
}

Compiler::Result Compiler::scalar(const Node& node, Want want, bool is_place) {
  if (node.is_map() && looks_like_timetable(node) && scope_->slots() != nullptr) {
    const std::size_t errors = diagnostics_->error_count();
    if (const auto info = scope_->slots()->timetable(node, scalar_ != nullptr, *diagnostics_))
      return timetable(node, *info);
    if (diagnostics_->error_count() > errors) return std::nullopt;
  }
  if (!node.is_scalar()) {
    diagnostics_->error(node.location().used_at(use_),
                        fmt::format("expected {}, but found {}", describe(want), node.describe()),
                        node.is_map() ? map_fix(node, *scope_) : "");
    return std::nullopt;
  }
  std::optional<Syntax> syntax;
  try {
    syntax = parse_expression(node);
  } catch (const InputError& error) {
    Diagnostic fault = error.errors().front();
    if (!looks_like_formula(node.text())) fault.location = fault.location.used_at(use_);
    diagnostics_->add(std::move(fault));
    return std::nullopt;
  }
  const Node* outer = std::exchange(scalar_, &node);
  Result result = !is_place ? visit(*syntax)
                  : syntax->kind == Syntax::Kind::subscript
                      ? subscript(*syntax, "", true)
                      : fail(*syntax, "expected a name with its key in brackets, and no more");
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
      return Operand{.term = number(syntax.number).term, .nature = Nature::numeral};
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
    case Syntax::Kind::subscript:
      return subscript(syntax, "", false);
    case Syntax::Kind::list:
      return fail(syntax, "expected one value, but found a list");
    default:
      return unit(syntax);
  }
}

Compiler::Result Compiler::name(const Syntax& syntax) {
  if (const std::optional<double> key = scope_->bound_key(syntax.text))
    return number(*key, Dimension::of(is_text_code(*key) ? ValueType::text : ValueType::number));
  if (const Node* value = scope_->parameter(syntax.text)) return parameter(syntax, *value);
  const std::string head = syntax.text.substr(0, syntax.text.find('.'));
  if (scope_->table(head) != nullptr) {
    return fail(syntax, quote(head) + " is a table, and needs a key",
                fmt::format("write {}[key]", head));
  }
  if (const std::string word = fold(syntax.text); word == "true" || word == "false") {
    return Operand{.term = number(word == "true" ? 1 : 0).term, .nature = Nature::truth};
  }
  if (Slots* slots = scope_->slots()) {
    if (const auto row = slots->row(head)) return row_cell(syntax, *row);
    const std::size_t errors = diagnostics_->error_count();
    if (const auto found = slots->find(syntax.text, locate(syntax), *diagnostics_)) {
      Operand slot = emit({Operation::slot, {found->slot}}, Dimension::of(found->type));
      if (syntax.text == "now") slot.nature = Nature::moment;
      return slot;
    }
    if (diagnostics_->error_count() > errors) return std::nullopt;
  }
  return unknown_name(syntax);
}

Compiler::Result Compiler::unknown_name(const Syntax& syntax) {
  const std::string& word = syntax.text;
  if (parse_time_unit(word))
    return fail_in_use(syntax, quote(word) + " is a unit, and needs a number before it");
  if (find_function(word) != nullptr || has_distribution_form(word)) {
    return fail(syntax, quote(word) + " needs its arguments, in parentheses");
  }
  if (word == "now") return refuse_varying(syntax);
  // A parameter may hold a key of a table or a family as a bare word.
  if (!open_parameters_.empty() && scalar_->text() == word &&
      scope_->shared_texts()->contains(word))
    return number(text_code(word), Dimension::of(ValueType::text));
  std::vector<std::string> known = scope_->parameter_names();
  if (syntax.kind == Syntax::Kind::subscript) known = scope_->table_names();
  if (const Slots* slots = scope_->slots()) {
    for (std::string& other : slots->names()) known.push_back(std::move(other));
  }
  std::string fix = did_you_mean(word, known);
  if (fix.empty() && scalar_->is_quoted() && scalar_->text() == word) {
    fix = fmt::format(R"(YAML removes one pair of quotes: for a text, write '"{}"')", word);
  }
  if (word == "unlimited")
    fix = "only counts and capacities can be unlimited; for no limit, leave the key out";
  if (fix.empty() && expects_text_) fix = fmt::format(R"(for a text, write "{}" in quotes)", word);
  if (fix.empty() && scope_->slots() == nullptr)
    fix = "only numbers and parameters can be used here";
  if (fix.empty() && !known.empty()) fix = "known here are " + list_words(known, "and");
  const Diagnostic error{Severity::error, locate(syntax), "unknown name " + quote(word), fix};
  if (const Slots* slots = scope_->slots(); slots == nullptr || !slots->are_metrics()) {
    scope_->note_unknown({word, error, scope_->advice().if_it_varies, slots == nullptr});
  }
  diagnostics_->add(error);
  return std::nullopt;
}

Compiler::Result Compiler::refuse_varying(const Syntax& syntax) {
  const std::string& advice = scope_->advice().if_it_varies;
  return fail_in_use(
      syntax,
      quote(syntax.text) + " cannot be used here, because this value is fixed before the run",
      advice.empty() ? "use a number or a parameter" : advice);
}

Compiler::Result Compiler::parameter(const Syntax& syntax, const Node& value) {
  const std::string& name = syntax.text;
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
  Location outer_use = std::exchange(use_, locate(syntax));
  Result result = scalar(value, Want::quantity);
  use_ = std::move(outer_use);
  open_parameters_.pop_back();
  if (result && result->nature == Nature::numeral) result->nature = Nature::amount;
  if (result && result->nature == Nature::truth) result->nature = Nature::setting;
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
    result->nature = Nature::amount;
    result->dimension = {Dimension::Kind::number, given.power + (is_rate ? -1 : 1),
                         given.power == 0 || given.certain};
  }
  return result;
}

Compiler::Result Compiler::operation(const Syntax& syntax) {
  using enum Operation;
  Result left = visit(syntax.children[0]);
  if (syntax.children.size() == 1) {
    if (left && syntax.operation == logical_not)
      review_inner_condition(syntax.children[0], *left, false);
    return left ? combine(syntax, syntax.operation, *left, number(0)) : left;
  }
  const std::optional<double> first = left ? fixed_value(*left) : std::nullopt;
  const bool is_decided = first && syntax.operation == (*first == 0 ? logical_and : logical_or);
  const bool is_equality = syntax.operation == equal || syntax.operation == not_equal;
  expects_text_ = is_equality && (!left || left->dimension.kind != Dimension::Kind::number);
  Result right = visit_unless(is_decided, syntax.children[1]);
  expects_text_ = false;
  if (!left || !right) return std::nullopt;
  review_operands(syntax, *left, *right);
  if (is_decided)
    return Operand{.term = number(*first == 0 ? 0 : 1).term, .nature = Nature::condition};
  for (Operand* side : {&*left, &*right}) {
    if (is_equality && side->is_mixed) side->dimension = Dimension::of(ValueType::unknown);
  }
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
        has_text ? text_fix("a text can only be compared with another text, by == or !=")
                 : std::string(divides_by_time ? fraction_hint : ""));
  }
  if (fixed_value(right) == 0.0 &&
      (operation == Operation::divide || operation == Operation::mod)) {
    return fail_unless_dead(syntax, "this divides by zero", *dimension);
  }
  const Nature nature = nature_of(operation, left, right);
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
  return Operand{result.term, *dimension, std::nullopt, divides_by_time, nature};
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
  return scalar_->location_at(syntax.offset).used_at(use_);
}

Compiler::Result Compiler::fail(const Syntax& syntax, std::string cause, std::string fix) {
  diagnostics_->error(scalar_->location_at(syntax.offset), std::move(cause), std::move(fix));
  return std::nullopt;
}

Compiler::Result Compiler::fail_in_use(const Syntax& syntax, std::string cause, std::string fix) {
  diagnostics_->error(locate(syntax), std::move(cause), std::move(fix));
  return std::nullopt;
}

Compiler::Result Compiler::fail_unless_dead(const Syntax& syntax, std::string cause,
                                            Dimension dimension) {
  if (is_dead_) return number(1, dimension);
  Location where = scalar_->location_at(syntax.offset);
  // In `1 / n` the fault is as much that of the value given to n.
  if (const Node* given = lone_parameter_in(syntax, *scope_))
    where = scope_->resolve(*given).location().used_at(where);
  diagnostics_->error(std::move(where), std::move(cause));
  return std::nullopt;
}

}  // namespace saltus::expression
