// The part of the Compiler that deals with what is looked up: tables, families and timetables.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "expression/compiler.hpp"
#include "expression/table.hpp"

namespace saltus::expression {
namespace {

std::string count_keys(std::size_t count) {
  return fmt::format("{} key{}", count, count == 1 ? "" : "s");
}

// "distance[key, key]"
std::string pattern_of(const std::string& name, std::size_t keys) {
  std::string pattern = name + "[key";
  for (; keys > 1; --keys) pattern += ", key";
  return pattern + "]";
}

std::string how_to_read(const Table& table) {
  const std::string row = pattern_of(table.name, table.index->key_count());
  if (table.is_bare() || table.columns.empty()) return "write " + row;
  return printable(fmt::format("write {}.{}; its columns are ", row, table.columns.front())) +
         list_words(table.columns, "and");
}

}  // namespace

Compiler::Result Compiler::subscript(const Syntax& syntax, std::string_view function,
                                     bool is_place) {
  Slots* const slots = scope_->slots();
  const Table* const table = function.empty() ? scope_->table(syntax.text) : nullptr;
  if (table == nullptr && slots != nullptr && slots->are_metrics()) return metric(syntax);
  if (!syntax.inner.empty()) return fail(syntax.inner[0], "a column has no keys of its own");
  if (syntax.children.size() > max_keys)
    return fail(syntax, fmt::format("this is more than the limit of {}", count_keys(max_keys)));
  if (table != nullptr) {
    if (!table->index) return fail_silently();
    return is_place ? table_rows(syntax, *table) : table_cell(syntax, *table);
  }
  if (scope_->parameter(syntax.text) != nullptr) {
    return fail(syntax, quote(syntax.text) + " is a parameter, and has no keys",
                "only tables and families do: list it under 'tables'");
  }
  const std::size_t errors = diagnostics_->error_count();
  const Subscript asked{syntax.text, function, is_place, syntax.children.size(), locate(syntax)};
  if (const auto family = slots != nullptr ? slots->family(asked, *diagnostics_) : std::nullopt)
    return member(syntax, *family, is_place);
  return diagnostics_->error_count() > errors ? std::nullopt : unknown_name(syntax);
}

Compiler::Result Compiler::member(const Syntax& syntax, const FamilyInfo& family, bool is_place) {
  if (!syntax.member.empty()) {
    return fail(syntax,
                fmt::format("a member of {} has no {}", quote(syntax.text), quote(syntax.member)),
                "its metrics are known only after the run");
  }
  const Dimension dimension = Dimension::of(family.type);
  Lookup lookup{.finder = family.members, .slot = family.slot};
  if (family.members && syntax.children.size() != 1) {
    return fail(syntax,
                fmt::format("{} takes 1 key, not {}", quote(syntax.text), syntax.children.size()));
  }
  if (!add_keys(syntax, lookup)) return std::nullopt;
  if (!family.members) return emit_lookup(syntax, std::move(lookup), dimension);
  Result position = look_up(syntax, std::move(lookup), {}, Dimension());
  if (!position || is_place) return position;
  if (const std::optional<double> fixed = fixed_value(*position))
    return emit({Operation::slot, {family.first + static_cast<Slot>(*fixed)}}, dimension);
  return emit_lookup(syntax, {.slot = family.slot, .keys = {position->term}}, dimension);
}

Compiler::Result Compiler::table_rows(const Syntax& syntax, const Table& table) {
  Lookup lookup{.finder = std::make_shared<GroupFinder>(table)};
  if (!add_keys(syntax, lookup)) return std::nullopt;
  return look_up(syntax, std::move(lookup), {}, Dimension());
}

Compiler::Result Compiler::table_cell(const Syntax& syntax, const Table& table) {
  const std::size_t keys = table.index->key_count();
  const bool picks_column =
      syntax.member.empty() && !table.is_bare() && syntax.children.size() == keys + 1;
  if (syntax.children.size() != keys && !picks_column) {
    return fail(syntax,
                fmt::format("a row of {} has {}, not {}", quote(table.name), count_keys(keys),
                            syntax.children.size()),
                how_to_read(table));
  }
  if (syntax.member.empty() && !picks_column && table.columns.size() != 1)
    return fail(syntax, "this is a row of " + quote(table.name) + ", not a value",
                how_to_read(table));
  if (const auto twins = table.index->twins(); twins && !table.is_looped) {
    return fail(
        syntax,
        fmt::format("{} has two rows with one key, at {} and {}", quote(table.name),
                    table.place(twins->first).to_string(), table.place(twins->second).to_string()),
        "remove one, give the table another key, or go through them with 'for_each'");
  }
  std::vector<std::shared_ptr<const TableColumn>> columns;
  std::optional<Keys> column_keys;
  if (picks_column) column_keys.emplace();
  for (const std::string& name :
       syntax.member.empty() ? table.columns : std::vector{syntax.member}) {
    if (picks_column && column_keys->add(scope_->intern_key(name)) < columns.size()) continue;
    columns.push_back(
        table.read_column(Node::scalar(name, locate(syntax)), *scope_, *diagnostics_));
    if (!columns.back()) return std::nullopt;
  }
  const auto finder = std::make_shared<const CellFinder>(
      table, CellFinder::By::keys, std::move(columns), std::move(column_keys));
  Lookup lookup{.finder = finder};
  return add_keys(syntax, lookup) ? cell(syntax, *finder, std::move(lookup)) : std::nullopt;
}

Compiler::Result Compiler::row_cell(const Syntax& syntax, const RowInfo& row) {
  const Table& table = *row.table;
  if (!table.index) return fail_silently();
  const std::size_t dot = syntax.text.find('.');
  const bool has_value = table.is_bare();
  std::shared_ptr<const TableColumn> column;
  if (dot != std::string::npos || has_value) {
    const std::string name = dot != std::string::npos ? syntax.text.substr(dot + 1) : "";
    column = table.read_column(Node::scalar(name, locate(syntax)), *scope_, *diagnostics_);
  } else if (row.keys_given < table.index->key_count()) {
    column = table.key_column(row.keys_given);
  } else {
    return fail(
        syntax,
        fmt::format("{} is a row of {}, not a value", quote(syntax.text), quote(table.name)),
        fmt::format("write {}.COLUMN; the columns are {}", syntax.text,
                    list_words(table.columns, "and")));
  }
  if (!column) return std::nullopt;
  const auto finder =
      std::make_shared<const CellFinder>(table, CellFinder::By::row, std::vector{column});
  return cell(syntax, *finder,
              {.finder = finder, .keys = {emit({Operation::slot, {row.slot}}).term}});
}

Compiler::Result Compiler::cell(const Syntax& syntax, const CellFinder& finder, Lookup lookup) {
  std::optional<Dimension> dimension;
  bool has_numbers = false;
  bool has_texts = false;
  for (const auto& column : finder.columns()) {
    if (!column->type) continue;
    const Dimension own = Dimension::of(*column->type);
    dimension = common_dimension(dimension.value_or(own), own).value_or(Dimension::of({}));
    has_numbers |= column->has_numbers;
    if (*column->type != ValueType::text || std::exchange(has_texts, true)) continue;
    const auto is_text = [](const Cell& each) { return is_text_code(each.value); };
    const auto text = std::ranges::find_if(column->cells, is_text);
    const std::string word = key_name(text->value, *scope_->shared_texts());
    text_cell_ = fmt::format("the table has the text {} at {}", quote(word),
                             column->place(text - column->cells.begin()).to_string());
    if (const std::string near = did_you_mean(word, scope_->parameter_names()); !near.empty())
      text_cell_ += "; " + near;
  }
  if (has_texts) dimension = Dimension::of(ValueType::text);
  Result result = look_up(syntax, std::move(lookup), finder.formulas(), dimension);
  if (result && !fixed_value(*result)) result->is_mixed = has_texts && has_numbers;
  return result;
}

Compiler::Result Compiler::timetable(const Node& map, const TimetableInfo& info) {
  const Node whole = Node::scalar("", map.location());
  const Node* const outer = std::exchange(scalar_, &whole);
  Result result = look_up({},
                          {.finder = std::make_shared<FormulaFinder>(),
                           .keys = {emit({Operation::slot, {info.slot}}).term}},
                          info.values, std::nullopt);
  scalar_ = outer;
  return result;
}

// The keys of a metric are part of its name.
Compiler::Result Compiler::metric(const Syntax& syntax) {
  Syntax plain{Syntax::Kind::name, syntax.offset};
  for (const Syntax* part = &syntax; part != nullptr;
       part = part->inner.empty() ? nullptr : part->inner.data()) {
    std::vector<double> keys;
    for (const Syntax& child : part->children) {
      const bool is_word = child.kind == Syntax::Kind::name && !scope_->parameter(child.text);
      const Result key = is_word ? number(scope_->intern(child.text)) : visit(child);
      if (!key) return std::nullopt;
      if (!fixed_value(*key)) return fail(child, "the key of a metric must be fixed");
      if (key->literal) scope_->intern(key->literal->text());
      keys.push_back(*fixed_value(*key));
    }
    plain.text += subscripted(part->text, keys, *scope_->shared_texts());
    if (!part->member.empty() || !part->inner.empty()) plain.text += "." + part->member;
  }
  return name(plain);
}

// A word that means nothing else is a text, as it is in the names of metrics.
Compiler::Result Compiler::key(const Syntax& syntax, const Keys* known) {
  const bool may_be_word = syntax.kind == Syntax::Kind::name && known != nullptr &&
                           !known->are_numbered() && syntax.text.find('.') == std::string::npos &&
                           scope_->parameter(syntax.text) == nullptr;
  if (!may_be_word) return visit(syntax);
  const std::vector<std::string> names =
      scope_->slots() != nullptr ? scope_->slots()->names() : std::vector<std::string>();
  if (std::ranges::count(names, syntax.text) > 0) return visit(syntax);
  const bool is_key = known->find(text_code(syntax.text)) != absent;
  if (!is_key && !nearest(syntax.text, names).empty()) return visit(syntax);
  return number(scope_->intern(syntax.text), Dimension::of(ValueType::text));
}

bool Compiler::add_keys(const Syntax& syntax, Lookup& lookup) {
  bool is_good = true;
  for (const Syntax& child : syntax.children) {
    const Result value =
        key(child, lookup.finder ? lookup.finder->keys_at(lookup.keys.size()) : nullptr);
    if (value && value->literal) scope_->intern(value->literal->text());
    is_good = is_good && value;
    lookup.keys.push_back(value ? value->term : 0);
  }
  return is_good;
}

Compiler::Result Compiler::look_up(const Syntax& syntax, Lookup lookup,
                                   const std::vector<Node>& formulas,
                                   std::optional<Dimension> dimension) {
  const Finder& finder = *lookup.finder;
  const Texts& texts = *scope_->shared_texts();
  const auto miss = [&](const Finder::Miss& why) {
    return is_dead_ ? Result(number(0)) : fail_in_use(syntax, why.first, why.second);
  };
  std::vector<double> fixed;
  for (const std::uint32_t term : lookup.keys) {
    if (const std::optional<double> value = fixed_value({term})) fixed.push_back(*value);
  }
  if (fixed.size() == lookup.keys.size()) {
    const Cell found = finder.find(fixed);
    if (!found.is_found()) return miss(finder.explain(fixed, texts));
    if (found.formula != absent) return formula_in_cell(syntax, formulas[found.formula]);
    const bool is_text = is_text_code(found.value);
    const bool is_odd = is_text != (dimension->kind == Dimension::Kind::text);
    return number(found.value, is_odd ? Dimension() : *dimension);
  }
  for (std::size_t i = 0; i < lookup.keys.size(); ++i) {
    const std::optional<double> value = fixed_value({lookup.keys[i]});
    if (value && finder.keys_at(i)->find(*value) == absent)
      return miss(finder.explain_one(i, lookup.keys.size(), *value, texts));
  }
  for (const Node& formula : formulas) {
    const Result value = formula_in_cell(syntax, formula);
    if (!value) return std::nullopt;
    if (value->literal) scope_->intern(value->literal->text());
    const auto common = common_dimension(dimension.value_or(value->dimension), value->dimension);
    const bool has_text = dimension && dimension->kind == Dimension::Kind::text;
    dimension = common.value_or(has_text ? *dimension : Dimension::of(ValueType::unknown));
    lookup.formulas.push_back(value->term);
  }
  return emit_lookup(syntax, std::move(lookup), dimension.value_or(Dimension()));
}

Compiler::Result Compiler::formula_in_cell(const Syntax& syntax, const Node& formula) {
  Location outer_use = std::exchange(use_, locate(syntax));
  Result result = scalar(formula, Want::quantity);
  use_ = std::move(outer_use);
  if (result) result->nature = Nature::amount;
  return result;
}

Compiler::Operand Compiler::emit_lookup(const Syntax& syntax, Lookup lookup, Dimension dimension) {
  lookup.location = locate(syntax);
  lookup.texts = scope_->shared_texts();
  program_.lookups.push_back(std::move(lookup));
  return emit({Operation::lookup, {static_cast<std::uint32_t>(program_.lookups.size() - 1)}},
              dimension);
}

}  // namespace saltus::expression
