#include "input/tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/files.hpp"
#include "input/tables/column_builder.hpp"
#include "input/tables/row_filter.hpp"
#include "input/tables/table.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus::input {
namespace {

std::string node_key(const Node& node) {
  std::string key = node.location().as_written().to_string() + "\n" + node.text() + "\n";
  for (const Node& item : node.items()) key += node_key(item);
  return key;
}

template <class T>
int option_key(const std::optional<T>& option) {
  return option ? static_cast<int>(*option) : -1;
}

/// Reading just the 1 of `1,5` is most likely a mistake.
void check_not_one_column(const Table& table, const std::vector<ColumnRequest>& requests,
                          const TableOptions& options, Diagnostics& diagnostics) {
  if (!table.may_be_one_column() || requests.size() != 1 || requests[0].column.text() != "1" ||
      options.where)
    return;
  diagnostics.error(
      table.location(0),
      "this is ambiguous: each row may be two columns, or one value with a comma in it",
      fmt::format("say which, with {} or {}", options.spell("separator", "comma"),
                  options.spell("separator", "none")));
}

std::vector<std::uint32_t> read_rows(const Table& table, const TableOptions& options,
                                     RowFilter& filter, std::vector<ColumnBuilder>& builders) {
  std::vector<std::uint32_t> kept;
  kept.reserve(table.row_count());
  Cells cells;
  for (std::size_t row = 0; row < table.row_count(); ++row) {
    if (options.progress && row % 65536 == 0) options.progress(row);
    table.split(row, cells);
    if (!filter.keeps(cells, row)) continue;
    bool is_usable = true;
    for (ColumnBuilder& builder : builders) is_usable = builder.read(cells, row) && is_usable;
    if (!is_usable) continue;
    for (ColumnBuilder& builder : builders) builder.keep();
    kept.push_back(static_cast<std::uint32_t>(row));
  }
  return kept;
}

/// A table with no rows left is an error, which tells what became of them.
void report_no_rows(const Table& table, const Diagnostics& found, Diagnostics& diagnostics) {
  const std::vector<Diagnostic> reasons = found.warnings();
  diagnostics.error(table.location(),
                    fmt::format("none of the table's {} rows can be used", table.row_count()),
                    reasons.empty() ? "the filter leaves them all out" : reasons.back().summary());
}

}  // namespace

expression::ValueType Column::type() const {
  if (kind == ColumnKind::text) return expression::ValueType::text;
  return kind == ColumnKind::number ? expression::ValueType::number : expression::ValueType::time;
}

Location Columns::location(std::size_t index) const { return table->location(rows[index]); }

std::shared_ptr<const Table> open_table(const Node& file, const TableOptions& options,
                                        const expression::Scope& scope, Diagnostics& diagnostics) {
  const std::optional<std::string> name =
      read_text(scope.resolve(file), "the name of a file", diagnostics);
  if (!name) return nullptr;
  Files& files = scope.files();
  return files.cached<Table>(
      "table\n" + *name + "\n" + options.layout_key(), diagnostics, [&](Diagnostics& found) {
        std::optional<std::string> bytes = files.bytes(*name, file.location(), found);
        return bytes ? Table::parse(files.display_name(*name), std::move(*bytes), options, found)
                     : nullptr;
      });
}

std::optional<Columns> read_columns(const std::shared_ptr<const Table>& table,
                                    const std::vector<ColumnRequest>& requests,
                                    const TableOptions& options, const expression::Scope& scope,
                                    Diagnostics& diagnostics) {
  if (!table) return std::nullopt;
  Diagnostics found;
  check_not_one_column(*table, requests, options, found);
  RowFilter filter(*table, options, scope, found);
  std::vector<ColumnBuilder> builders;
  for (const ColumnRequest& request : requests) {
    if (auto builder = ColumnBuilder::plan(*table, request, options, scope, found))
      builders.push_back(std::move(*builder));
  }
  Columns result{{}, table};
  if (!found.has_errors()) {
    result.rows = read_rows(*table, options, filter, builders);
    for (ColumnBuilder& builder : builders) result.columns.push_back(builder.finish(found));
    filter.report(found);
  }
  diagnostics.add(found);
  if (found.has_errors()) return std::nullopt;
  if (!result.rows.empty()) return result;
  report_no_rows(*table, found, diagnostics);
  return std::nullopt;
}

std::string columns_cache_key(const Table& table, const std::vector<ColumnRequest>& requests,
                              const TableOptions& options, const expression::Scope& scope) {
  std::string key = fmt::format(
      "{}\n{}\n{} {} {} {} {} {} {} {}\n", table.location().to_string(), options.layout_key(),
      option_key(options.decimal), option_key(options.dates), option_key(options.date_numbers),
      option_key(options.durations), option_key(options.unit), option_key(options.negative),
      static_cast<int>(options.missing), unit_name(scope.time_unit()));
  for (const ColumnRequest& request : requests)
    key += node_key(request.column) + fmt::format("{} {} {}", static_cast<int>(request.use),
                                                  request.keeps_negatives, request.keeps_missing);
  if (!options.where) return key;
  key += node_key(*options.where);
  for (const std::string& word : scope.words_behind(*options.where)) {
    if (const Node* value = scope.parameter(word)) key += word + "=" + value->text() + "\n";
  }
  return key;
}

}  // namespace saltus::input
