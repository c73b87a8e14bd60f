// The part of the Compiler that deals with calls: functions and distributions.
#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"
#include "expression/compiler.hpp"
#include "expression/empirical.hpp"
#include "expression/observed.hpp"
#include "expression/table.hpp"

namespace saltus::expression {

Compiler::Result Compiler::call(const Syntax& syntax) {
  if (const Function* known = find_function(syntax.text)) return function(syntax, known->operation);
  if (has_distribution_form(syntax.text)) return distribution(syntax);
  if (syntax.text == "empirical") return empirical(syntax);
  if (syntax.text == "rate" || syntax.text == "chance") return observed_number(syntax);
  std::vector<std::string> names =
      scope_->slots() ? scope_->slots()->functions() : std::vector<std::string>();
  if (std::ranges::find(names, syntax.text) != names.end()) return slot_function(syntax);
  if (scope_->slots() == nullptr && (syntax.text == "queue" || syntax.text == "busy"))
    return refuse_varying(syntax);
  for (const auto& more : {function_names(), distribution_names()})
    names.insert(names.end(), more.begin(), more.end());
  std::string fix = did_you_mean(syntax.text, names);
  if (syntax.text == "ln") fix = "did you mean 'log'?";
  if (fold(syntax.text) == "expo") fix = "did you mean 'exponential'?";
  if (fix.empty()) fix = "the distributions are " + list_words(distribution_names(), "and");
  return fail(syntax, "unknown function " + quote(syntax.text), fix);
}

Compiler::Result Compiler::function(const Syntax& syntax, Operation operation) {
  for (const Syntax& argument : syntax.children) {
    if (argument.label.empty()) continue;
    return fail(syntax, quote(syntax.text) + " takes no named arguments",
                operation == Operation::exp
                    ? "exp(x) is e to the power x; did you mean 'exponential'?"
                    : "to compare, write ==");
  }
  const std::size_t needed = operand_count(operation);
  const bool takes_more = operation == Operation::min || operation == Operation::max;
  if (syntax.children.size() < needed || (syntax.children.size() > needed && !takes_more)) {
    return fail(syntax,
                fmt::format("{} takes {}{} argument{}, not {}", quote(syntax.text),
                            takes_more ? "at least " : "", needed, needed == 1 ? "" : "s",
                            syntax.children.size()),
                operation == Operation::choose ? "write if(condition, value, other value)" : "");
  }
  if (operation == Operation::choose) return choice(syntax);
  Result result = visit(syntax.children[0]);
  if (needed == 1) return result ? combine(syntax, operation, *result, number(0)) : result;
  const std::size_t depth = depth_;
  for (const Syntax& argument : std::span(syntax.children).subspan(1)) {
    const Result next = visit(argument);
    result = result && next ? combine(syntax, operation, *result, *next) : std::nullopt;
    ++depth_;  // Each argument makes the tree one deeper.
  }
  depth_ = depth;
  return result;
}

Compiler::Result Compiler::choice(const Syntax& syntax) {
  const Result condition = visit(syntax.children[0]);
  const bool is_known = condition && fixed_value(*condition);
  const bool holds = is_known && fixed_value(*condition) != 0.0;
  const Result yes = visit_unless(is_known && !holds, syntax.children[1]);
  const Result no = visit_unless(holds, syntax.children[2]);
  if (!condition || !yes || !no) return std::nullopt;
  if (condition->dimension.kind == Dimension::Kind::text) {
    return fail(syntax.children[0], "expected a condition, but this is text", "compare it with ==");
  }
  const std::optional<Dimension> dimension = common_dimension(yes->dimension, no->dimension);
  if (!dimension) {
    return fail(syntax, fmt::format("one branch of this 'if' is {}, and the other {}",
                                    yes->dimension.describe(), no->dimension.describe()));
  }
  if (yes->literal) scope_->intern(yes->literal->text());
  if (no->literal) scope_->intern(no->literal->text());
  review_inner_condition(syntax.children[0], *condition, false);
  Operand result = holds ? *yes : *no;
  if (!is_known) {
    result = emit({Operation::choose, {condition->term, yes->term, no->term}}, *dimension);
    if (is_condition(*yes) && is_condition(*no)) result.nature = Nature::condition;
  }
  if (result.nature == Nature::numeral) result.nature = Nature::amount;
  return result;
}

Compiler::Result Compiler::slot_function(const Syntax& syntax) {
  if (syntax.children.size() == 1 && syntax.children[0].kind == Syntax::Kind::subscript) {
    Result count = subscript(syntax.children[0], syntax.text, false);
    if (count) count->nature = Nature::count;
    return count;
  }
  if (syntax.children.size() != 1 || syntax.children[0].kind != Syntax::Kind::name ||
      !syntax.children[0].label.empty()) {
    return fail(syntax, quote(syntax.text) + " takes one name",
                fmt::format("write {}(NAME)", syntax.text));
  }
  const Node argument =
      scope_->resolve(Node::scalar(syntax.children[0].text, locate(syntax.children[0])));
  const std::size_t errors = diagnostics_->error_count();
  if (const auto found = scope_->slots()->call(syntax.text, argument, *diagnostics_)) {
    Operand count = emit({Operation::slot, {found->slot}}, Dimension::of(found->type));
    count.nature = Nature::count;
    return count;
  }
  if (diagnostics_->error_count() > errors) return std::nullopt;
  return fail(syntax.children[0], "unknown name " + argument.describe());
}

Compiler::Result Compiler::distribution(const Syntax& syntax) {
  Draw draw{draws_seen_++};
  const std::optional<BoundCall> bound = bind_distribution(syntax, *scalar_, *diagnostics_);
  Dimension dimension;
  if (!bound || !add_arguments(*bound, draw, dimension)) return std::nullopt;
  std::vector<double> values;
  for (const std::uint32_t term : draw.arguments) {
    if (const std::optional<double> value = fixed_value({term})) values.push_back(*value);
  }
  std::optional<ObservedInput> input;
  if (bound->observations != nullptr) {
    input = observed(syntax, *bound->observations, 2);
    if (!input) return std::nullopt;
    if (values.size() != draw.arguments.size()) {
      return fail(syntax, "a distribution with 'observations' needs arguments that are fixed",
                  "put what varies outside it, as in size * exponential(mean=2, observations=50), "
                  "or give each case a whole distribution, with 'if' or in a table");
    }
  }
  if (values.size() == draw.arguments.size()) {
    try {
      draw.fixed = input && !is_dead_
                       ? scope_->observed_inputs().distribution(*input, *draw.form, values)
                       : make_distribution(*draw.form, values);
    } catch (const std::invalid_argument& error) {
      return fail_unless_dead(syntax, error.what(), dimension);
    }
    draw.arguments.clear();
  }
  return finish_draw(syntax, std::move(draw), dimension);
}

bool Compiler::add_arguments(const BoundCall& bound, Draw& draw, Dimension& dimension) {
  draw.form = bound.form;
  bool is_good = true;
  for (std::size_t i = 0; i < bound.arguments.size(); ++i) {
    const Syntax& argument = *bound.arguments[i];
    const char role = bound.form->roles[i];
    if (role >= 'a') {
      is_good = add_argument(argument, visit(argument), role, draw, dimension) && is_good;
      continue;
    }
    const std::size_t before = draw.arguments.size();
    is_good = add_list(argument, role == 'V' ? 'v' : 'n', draw, dimension) && is_good;
    if (is_good && i > 0 && draw.arguments.size() != 2 * before) {
      fail(argument, fmt::format("there are {} {}, but {} {}", before, bound.form->names[0],
                                 draw.arguments.size() - before, bound.form->names[i]));
      is_good = false;
    }
  }
  for (const auto& [limit, widest] :
       {std::pair(bound.min, -portable::infinity), std::pair(bound.max, portable::infinity)}) {
    if (limit == nullptr) {
      draw.arguments.push_back(number(widest).term);
    } else {
      is_good = add_argument(*limit, visit(*limit), 'v', draw, dimension) && is_good;
    }
  }
  return is_good;
}

bool Compiler::add_list(const Syntax& syntax, char role, Draw& draw, Dimension& dimension) {
  if (syntax.kind == Syntax::Kind::name) {
    if (const Table* table = scope_->table(syntax.text.substr(0, syntax.text.find('.'))))
      return add_column(syntax, *table, role, draw, dimension);
  }
  const Node parameter =
      syntax.kind == Syntax::Kind::name
          ? scope_->resolve(Node::scalar(syntax.text, scalar_->location_at(syntax.offset)))
          : Node();
  if (parameter.items().empty() && (syntax.kind != Syntax::Kind::list || syntax.children.empty())) {
    fail(syntax, quote(syntax.label) + " needs a list of values",
         fmt::format("write {}=[1, 2, 3]", syntax.label));
    return false;
  }
  bool is_good = true;
  for (const Syntax& item : syntax.children) {
    is_good = add_argument(item, visit(item), role, draw, dimension) && is_good;
  }
  for (const Node& item : parameter.items()) {
    is_good = add_argument(syntax, scalar(item, Want::quantity), role, draw, dimension) && is_good;
  }
  return is_good;
}

// A table's name alone gives its keys as values, and its one column as weights.
bool Compiler::add_column(const Syntax& syntax, const Table& table, char role, Draw& draw,
                          Dimension& dimension) {
  if (!table.index) return fail_silently().has_value();
  const std::size_t dot = syntax.text.find('.');
  if (dot == std::string::npos && role == 'n' && table.columns.size() != 1) {
    fail(syntax, "this is a table, and not one of its columns",
         printable("write " + table.name + ".COLUMN"));
    return false;
  }
  const std::string name = dot != std::string::npos ? syntax.text.substr(dot + 1)
                           : role == 'n'            ? table.columns[0]
                                                    : "";
  const auto column =
      dot == std::string::npos && role != 'n'
          ? table.key_column(0)
          : table.read_column(Node::scalar(name, locate(syntax)), *scope_, *diagnostics_);
  if (!column) return false;
  for (const Cell& cell : column->cells) {
    if (!cell.is_found()) return fail(syntax, "this column has an empty cell").has_value();
    const Result value =
        cell.formula != absent
            ? formula_in_cell(syntax, column->formulas[cell.formula])
            : number(cell.value, Dimension::of(is_text_code(cell.value) ? ValueType::text
                                               : role == 'n' || column->type == ValueType::text
                                                   ? ValueType::number
                                                   : *column->type));
    if (!add_argument(syntax, value, role, draw, dimension)) return false;
  }
  return true;
}

bool Compiler::add_argument(const Syntax& syntax, const Result& value, char role, Draw& draw,
                            Dimension& dimension) {
  if (!value) return false;
  const Dimension given = role == 'r' ? value->dimension.inverse() : value->dimension;
  const bool is_text = given.kind == Dimension::Kind::text;
  if (role == 'n' ? !satisfies(given, Want::number) : is_text && draw.form->names[0] != "values") {
    fail(syntax, fmt::format("expected a plain number here, but this is {}", given.describe()),
         is_text ? text_fix("") : "a unit can follow the whole call, as in integer(1, 6) min");
    return false;
  }
  if (role != 'n') {
    const auto common = draw.arguments.empty() ? given : common_dimension(dimension, given);
    if (!common) {
      fail(syntax, fmt::format("this is {}, but an earlier argument is {}", given.describe(),
                               dimension.describe()));
      return false;
    }
    dimension = *common;
  }
  if (role != 'n' && value->nature == Nature::condition && draw.form->names[0] != "values")
    warn_of_condition(locate(syntax), "this argument", "a number", "");
  if (value->literal) scope_->intern(value->literal->text());
  draw.arguments.push_back(value->term);
  return true;
}

Compiler::Result Compiler::finish_draw(const Syntax& syntax, Draw draw, Dimension dimension) {
  if (draw.fixed && draw.fixed->lowest() == draw.fixed->highest())
    return number(draw.fixed->lowest(), dimension);
  if (!draw.fixed) draw.location = locate(syntax);
  program_.draws.push_back(std::move(draw));
  return emit({Operation::draw, {static_cast<std::uint32_t>(program_.draws.size() - 1)}},
              dimension);
}

Compiler::Result Compiler::empirical(const Syntax& syntax) {
  Draw draw{draws_seen_++};
  std::vector<Entry> arguments;
  for (const Syntax& argument : syntax.children) {
    if (std::ranges::any_of(
            arguments, [&](const Entry& given) { return given.key.text() == argument.label; })) {
      return fail(argument, "the argument " + quote(argument.label) + " is repeated");
    }
    arguments.push_back({Node::scalar(argument.label, scalar_->location_at(argument.label_offset)),
                         Node::scalar(argument.text, locate(argument))});
  }
  const std::optional<Empirical> sample =
      scope_->read_empirical(Node::map(std::move(arguments), locate(syntax)), *diagnostics_);
  if (!sample) return std::nullopt;
  draw.fixed = is_dead_ ? sample->distribution
                        : scope_->observed_inputs().sample(*sample->rows, sample->distribution,
                                                           locate(syntax).as_written());
  return finish_draw(syntax, std::move(draw), Dimension::of(sample->type));
}

}  // namespace saltus::expression
