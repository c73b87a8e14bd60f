#include "input/lookup/column_maker.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "expression/distributions.hpp"
#include "expression/expression.hpp"
#include "expression/syntax.hpp"
#include "input/lookup/lookup_table.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::input {
namespace {

using expression::ValueType;

// Its faults, if it has any, are then found where it is used.
bool is_meant_as_formula(const Node& scalar, const expression::Scope& scope) {
  const std::string& text = scalar.text();
  if (scope.parameter(text) != nullptr || text.find('[') != std::string::npos) return true;
  if (!expression::looks_like_formula(text)) return false;
  const std::size_t length = identifier_length(text);
  const bool is_call = length > 0 && length < text.size() && text[length] == '(';
  return is_call || is_digit(text.front()) ||
         std::ranges::any_of(scope.words_behind(scalar), [&](const std::string& word) {
           return scope.parameter(word) != nullptr || expression::has_distribution_form(word);
         });
}

}  // namespace

std::optional<std::pair<double, ValueType>> fixed_or_text(const Node& scalar,
                                                          const expression::Scope& scope,
                                                          Diagnostics& diagnostics) {
  const double plain = expression::key_of(scalar.text());
  if (!expression::is_text_code(plain)) return {{plain, ValueType::number}};
  if (identifier_length(scalar.text()) == scalar.text().size() && !scope.parameter(scalar.text()) &&
      fold(scalar.text()) != "true" && fold(scalar.text()) != "false")
    return {{scope.intern(scalar.text()), ValueType::text}};
  Diagnostics found;
  const expression::Expression value = expression::compile(scalar, scope, found);
  if (value.valid()) diagnostics.add(found);
  if (value.constant()) return {{*value.constant(), value.type()}};
  if (value.valid()) return std::nullopt;
  // A parameter may hold a word as well.
  const Node given = scope.resolve(scalar);
  if (!given.is_scalar() || is_meant_as_formula(given, scope)) return std::nullopt;
  return {{scope.intern(given.text()), ValueType::text}};
}

void ColumnMaker::add_fixed(double value, ValueType type) {
  column_.cells.push_back({value});
  column_.has_numbers |= type != ValueType::text;
  const ValueType known = column_.type.value_or(ValueType::number);
  if (known == ValueType::number || type == ValueType::text) {
    column_.type = type;
  } else if (known != ValueType::text && type != ValueType::number && type != known) {
    column_.type = ValueType::unknown;
  }
}

void ColumnMaker::add_written(const Node& scalar, const expression::Scope& scope,
                              Diagnostics& diagnostics) {
  if (const auto known = seen_.find(scalar.text()); known != seen_.end())
    return column_.cells.push_back(known->second);
  if (const auto fixed = fixed_or_text(scalar, scope, diagnostics)) {
    add_fixed(fixed->first, fixed->second);
  } else {
    column_.cells.push_back({0, static_cast<std::uint32_t>(column_.formulas.size())});
    column_.formulas.push_back(scalar);
  }
  seen_.emplace(scalar.text(), column_.cells.back());
}

std::shared_ptr<const expression::TableColumn> ColumnMaker::finish(
    std::function<Location(std::size_t row)> place) && {
  column_.place = std::move(place);
  return std::make_shared<const expression::TableColumn>(std::move(column_));
}

std::vector<Node> read_key_names(const Node* node, const expression::Scope& scope,
                                 Diagnostics& diagnostics) {
  if (node == nullptr) return {};
  const Node given = scope.resolve(*node);
  std::vector<Node> names(given.items().begin(), given.items().end());
  if (!given.is_list()) names.push_back(given);
  for (const Node& name : names) read_text(name, "the name of a column", diagnostics);
  if (names.size() > expression::max_keys) {
    diagnostics.error(given.location(),
                      fmt::format("this is more than the limit of {} keys", expression::max_keys));
  }
  return names;
}

void report_no_column(const Node& name, const std::string& table,
                      const std::vector<std::string>& columns, Diagnostics& diagnostics) {
  const std::string near = did_you_mean(name.text(), columns);
  const bool is_bare = columns.size() == 1 && columns[0].empty();
  diagnostics.error(name.location(),
                    fmt::format("the table {} has no column {}", quote(table), name.describe()),
                    is_bare        ? "it has just one value for each key"
                    : near.empty() ? "its columns are " + list_words(columns, "and")
                                   : near);
}

}  // namespace saltus::input
