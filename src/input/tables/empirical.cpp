#include "input/tables/empirical.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <stdexcept>

#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/expression.hpp"
#include "expression/values.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {
namespace {

/// Reading a table may compile expressions, and those may not read a table in turn: it could be
/// endless.
bool could_read_table(const Node* node, const expression::Scope& scope) {
  return node != nullptr && scope.words_behind(*node).contains("empirical");
}

std::optional<expression::Empirical> truncate_sample(expression::Empirical sample, const Node* min,
                                                     const Node* max,
                                                     const expression::Scope& scope,
                                                     Diagnostics& diagnostics) {
  if (min == nullptr && max == nullptr) return sample;
  const auto low = min ? expression::read_time(*min, scope, diagnostics, expression::Sign::any)
                       : sample.distribution.lowest();
  const auto high = max ? expression::read_time(*max, scope, diagnostics, expression::Sign::any)
                        : sample.distribution.highest();
  if (!low || !high) return std::nullopt;
  try {
    sample.distribution = sample.distribution.truncated(*low, *high);
  } catch (const std::invalid_argument&) {
    diagnostics.error((min ? min : max)->location(),
                      "none of the column's values is within this range");
    return std::nullopt;
  }
  return sample;
}

std::shared_ptr<const expression::ObservedRows> rows_of(const Columns& data) {
  const Column& column = data.columns[0];
  const Location file = data.table->location();
  const std::string table = fmt::format("{:016x}", hash_bytes(file.source->text));
  const std::uint64_t rows = hash_bytes(fmt::format("{}", fmt::join(data.rows, " ")));
  return std::make_shared<const expression::ObservedRows>(expression::ObservedRows{
      column.name + " in " + std::filesystem::path(file.source->name).filename().string(), table,
      fmt::format("{} {:016x} {}", table, rows, column.name), column.values, data.rows});
}

}  // namespace

std::optional<expression::Empirical> read_empirical(const Node& arguments,
                                                    const expression::Scope& scope,
                                                    Diagnostics& diagnostics) {
  const std::size_t errors = diagnostics.error_count();
  MapReader map(arguments, "'empirical'", diagnostics);
  const Node* file = map.required("file");
  const Node* column = map.optional("column");
  const Node* min = map.optional("min");
  const Node* max = map.optional("max");
  map.hint_for("observations", "leave it out: 'empirical' counts its own rows");
  const TableOptions options = read_table_options(map, scope, OptionStyle::argument);
  map.finish();
  for (const Node* inner : {min, max, map.optional("where")}) {
    if (could_read_table(inner, scope))
      diagnostics.error(inner->location(), "one 'empirical' cannot depend on another");
  }
  if (diagnostics.error_count() > errors) return std::nullopt;
  const std::shared_ptr<const Table> table = open_table(*file, options, scope, diagnostics);
  if (!table) return std::nullopt;
  const std::vector<std::size_t> filled =
      column ? std::vector<std::size_t>{0} : table->filled_columns();
  if (filled.size() != 1) {
    diagnostics.error(arguments.location(), "'empirical' needs a column, as this table has several",
                      table->list_columns());
    return std::nullopt;
  }
  const std::vector<ColumnRequest> requests{
      {column ? *column : Node::scalar(std::to_string(filled[0] + 1), file->location()),
       ColumnUse::sample}};
  const auto sample = scope.files().cached<expression::Empirical>(
      "empirical\n" + columns_cache_key(*table, requests, options, scope), diagnostics,
      [&](Diagnostics& found) -> std::shared_ptr<const expression::Empirical> {
        const std::optional<Columns> data = read_columns(table, requests, options, scope, found);
        if (!data) return nullptr;
        const Column& values = data->columns[0];
        return std::make_shared<const expression::Empirical>(expression::Empirical{
            Distribution::discrete(values.values), values.type(), values.texts, rows_of(*data)});
      });
  if (!sample) return std::nullopt;
  for (const std::string& text : sample->texts) scope.intern(text);
  return truncate_sample(*sample, min, max, scope, diagnostics);
}

}  // namespace saltus::input
