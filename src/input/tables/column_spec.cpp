#include "input/tables/column_spec.hpp"

#include <fmt/format.h>

#include <string>
#include <utility>

#include "base/text.hpp"

namespace saltus::input {
namespace {

using NamePair = std::pair<std::string_view, std::string_view>;

/// Names may hold any character, so a text is only divided where it is no column's name.
class SpecParser {
 public:
  SpecParser(const Node& node, const Table& table, const TableOptions& options,
             Diagnostics& diagnostics)
      : node_(&node), table_(&table), options_(&options), diagnostics_(&diagnostics) {}

  std::optional<ColumnSpec> parse() {
    if (node_->is_list() && node_->items().size() == 2) {
      for (const Node& item : node_->items()) add(item.text(), spec_.columns);
    } else if (node_->is_scalar() && node_->text().size() < 1000) {
      const std::string_view text = strip_suffix(trim(node_->text()));
      const std::optional<NamePair> sides =
          is_sum(text) ? std::nullopt : divide(text, '-', &SpecParser::is_sum);
      add_sum(sides ? strip_clock(sides->first) : text, spec_.columns);
      if (sides) add_sum(sides->second, spec_.subtracted);
    } else {
      diagnostics_->error(node_->location(), "expected a column, but found " + node_->describe(),
                          "give a name or a number from 1, 'Date + Time', or 'End - Start'");
      return std::nullopt;
    }
    return has_failed_ ? std::nullopt : std::optional(spec_);
  }

 private:
  using Test = bool (SpecParser::*)(std::string_view) const;

  [[nodiscard]] bool is_column(std::string_view text) const {
    return !table_->find_columns(text).empty();
  }

  [[nodiscard]] bool is_sum(std::string_view text) const {
    if (is_column(text)) return true;
    const std::optional<NamePair> parts = divide(text, '+', &SpecParser::is_column);
    return parts && is_column(parts->first) && is_column(parts->second);
  }

  /// At a sign where both sides pass the test; failing that, at one with spaces round it.
  [[nodiscard]] std::optional<NamePair> divide(std::string_view text, char sign, Test test) const {
    std::optional<NamePair> spaced;
    int tries = 0;
    for (std::size_t at = text.find(sign, 1); at < text.size() - 1 && ++tries < 8;
         at = text.find(sign, at + 1)) {
      const NamePair sides{trim(text.substr(0, at)), trim(text.substr(at + 1))};
      if ((this->*test)(sides.first) && (this->*test)(sides.second)) return sides;
      if (!spaced && text[at - 1] == ' ' && text[at + 1] == ' ') spaced = sides;
    }
    return spaced;
  }

  std::string_view strip_suffix(std::string_view text) {
    const std::size_t space = text.rfind(' ');
    if (space == std::string_view::npos || is_column(text)) return text;
    const std::string_view head = text.substr(0, space);
    const std::string_view word = text.substr(space + 1);
    if (head.ends_with(" in")) spec_.unit = parse_time_unit(word);
    if (head.ends_with(" as") && word == "number") spec_.as = ColumnSpec::As::number;
    if (head.ends_with(" as") && word == "text") spec_.as = ColumnSpec::As::text;
    if (head.ends_with(" as") && word == "clock") spec_.as = ColumnSpec::As::clock;
    return spec_.unit || spec_.as != ColumnSpec::As::found ? trim(head.substr(0, space - 3)) : text;
  }

  /// In "End as clock - Start as clock", either suffix holds for both.
  std::string_view strip_clock(std::string_view text) {
    constexpr std::string_view suffix = " as clock";
    if (!text.ends_with(suffix) || is_column(text)) return text;
    spec_.as = ColumnSpec::As::clock;
    return text.substr(0, text.size() - suffix.size());
  }

  void add_sum(std::string_view text, std::vector<std::size_t>& columns) {
    const std::optional<NamePair> parts =
        is_column(text) ? std::nullopt : divide(text, '+', &SpecParser::is_column);
    add(parts ? parts->first : text, columns);
    if (parts) add(parts->second, columns);
  }

  void add(std::string_view name, std::vector<std::size_t>& columns) {
    const std::optional<std::size_t> column =
        expect_column(name, node_->location(), *table_, *options_, *diagnostics_);
    if (column) columns.push_back(*column);
    has_failed_ = has_failed_ || !column;
  }

  const Node* node_;
  const Table* table_;
  const TableOptions* options_;
  Diagnostics* diagnostics_;
  ColumnSpec spec_;
  bool has_failed_ = false;
};

}  // namespace

std::optional<ColumnSpec> parse_column_spec(const Node& node, const Table& table,
                                            const TableOptions& options, Diagnostics& diagnostics) {
  return SpecParser(node, table, options, diagnostics).parse();
}

Diagnostic empty_column_error(const Table& table, std::size_t column) {
  return {
      Severity::error, table.location(0, column),
      fmt::format("the column {} is empty or NA in every row", quote(table.column_name(column))),
      "fill it in, or use another; " + table.list_columns()};
}

std::optional<std::size_t> expect_column(std::string_view name, const Location& where,
                                         const Table& table, const TableOptions& options,
                                         Diagnostics& diagnostics) {
  const std::vector<std::size_t> found = table.find_columns(name);
  if (found.size() == 1) return found[0];
  const std::string file = table.location().to_string();
  if (!found.empty()) {
    diagnostics.error(where, fmt::format("{} has more than one column {}", file, quote(name)),
                      fmt::format("give its number: {} or {}", found[0] + 1, found[1] + 1));
    return std::nullopt;
  }
  std::vector<std::string> names;
  for (std::size_t i = 0; i < table.column_count() && table.has_header(); ++i)
    names.push_back(table.column_name(i));
  const std::string guess = did_you_mean(name, names);
  std::string fix = guess + (guess.empty() ? "" : " ") + table.list_columns();
  if (!table.has_header() && !name.empty() && !is_digit(name.front()))
    fix += "; if it has one, say " + options.spell("header", "true");
  if (table.may_be_one_column())
    fix += "; if its commas are within numbers, say " + options.spell("separator", "none");
  diagnostics.error(where, fmt::format("{} has no column {}", file, quote(name)), fix);
  return std::nullopt;
}

}  // namespace saltus::input
