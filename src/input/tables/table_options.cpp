#include "input/tables/table_options.hpp"

#include <fmt/format.h>

#include <initializer_list>
#include <utility>

#include "base/decode.hpp"
#include "base/text.hpp"

namespace saltus::input {
namespace {

/// The map with each value that names a parameter replaced by that parameter's value.
Node with_parameters(MapReader& map, const expression::Scope& scope) {
  std::vector<Entry> entries;
  for (const char* key : {"sheet", "encoding", "separator", "header", "decimal", "dates",
                          "durations", "unit", "missing", "negative"}) {
    if (const Node* value = map.optional(key))
      entries.push_back({Node::scalar(key, map.location(key)), scope.resolve(*value)});
  }
  return Node::map(std::move(entries), map.node().location());
}

/// A character that may be given by its name or as itself.
std::optional<char> read_mark(MapReader& map, std::string_view key,
                              std::initializer_list<std::pair<std::string_view, char>> marks) {
  const Node* value = map.optional(key);
  for (const auto& [word, mark] : marks) {
    if (value != nullptr && value->text() == std::string(1, mark)) return mark;
  }
  return map.choice<char>(key, marks);
}

void read_dates_option(MapReader& map, TableOptions& options) {
  const Node* value = map.optional("dates");
  if (value == nullptr) return;
  const auto choice = read_choice(
      *value, {"day_first", "month_first", "year_first", "unix", "spreadsheet"}, map.diagnostics());
  if (choice && *choice < 3) options.dates = static_cast<DateOrder>(*choice);
  if (choice && *choice >= 3) options.date_numbers = static_cast<DateNumbers>(*choice - 3);
}

}  // namespace

std::string TableOptions::spell(std::string_view option, std::string_view value) const {
  if (style == OptionStyle::flag) return fmt::format("'--{} {}'", option, value);
  return fmt::format("'{}{}{}'", option, style == OptionStyle::key ? ": " : "=", value);
}

std::string TableOptions::layout_key() const {
  return fmt::format("{}\n{}\n{}{}", sheet, encoding, separator.value_or('?'),
                     header ? static_cast<int>(*header) : 2);
}

TableOptions read_table_options(MapReader& map, const expression::Scope& scope, OptionStyle style,
                                bool reads_missing) {
  Diagnostics& diagnostics = map.diagnostics();
  MapReader given(with_parameters(map, scope), "the options", diagnostics);
  TableOptions options{.style = style};
  options.sheet = given.text("sheet").value_or("");
  options.encoding = given.text("encoding").value_or("");
  if (!options.encoding.empty() && !is_known_encoding(options.encoding)) {
    diagnostics.error(given.optional("encoding")->location(),
                      "unknown encoding " + quote(options.encoding),
                      "examples are utf-8, windows-1250 and shift_jis");
  }
  options.separator = read_mark(given, "separator",
                                {{"comma", ','},
                                 {"semicolon", ';'},
                                 {"tab", '\t'},
                                 {"bar", '|'},
                                 {"space", ' '},
                                 {"none", '\n'}});
  options.header = given.boolean("header");
  options.decimal = read_mark(given, "decimal", {{"point", '.'}, {"comma", ','}});
  read_dates_option(given, options);
  options.durations = given.choice<DurationForm>(
      "durations",
      {{"h:mm", DurationForm::hours_minutes}, {"m:ss", DurationForm::minutes_seconds}});
  if (const Node* unit = given.optional("unit")) options.unit = read_time_unit(*unit, diagnostics);
  if (reads_missing)
    options.missing =
        given.choice<Handling>("missing", {{"skip", Handling::skip}, {"error", Handling::error}})
            .value_or(Handling::skip);
  options.negative = given.choice<Handling>(
      "negative", {{"keep", Handling::keep}, {"skip", Handling::skip}, {"error", Handling::error}});
  if (const Node* where = map.optional("where")) options.where = *where;
  return options;
}

}  // namespace saltus::input
