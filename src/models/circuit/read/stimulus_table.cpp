#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/files.hpp"
#include "base/text.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/column_spec.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/conventions.hpp"
#include "input/tables/table.hpp"
#include "models/circuit/read/reader.hpp"
#include "models/circuit/read/vector_builder.hpp"

namespace saltus::circuit {
namespace {

/// All that the model says about the table.
struct TableRequest {
  std::shared_ptr<const input::Table> table;
  input::TableOptions options;
  std::vector<input::ColumnRequest> time;  // The column, unless the rows come `every` so often.
  double every = 0;
  std::vector<Entry> inputs;  // Names and their columns; if empty, the header says.
};

/// Values are taken from the cells' own text, since a bus may be wider than a double.
class VectorTable {
 public:
  VectorTable(const Reader& reader, const TableRequest& request, Diagnostics& diagnostics)
      : reader_(reader),
        request_(request),
        table_(*request.table),
        diagnostics_(diagnostics),
        builder_(reader.plan, GateType::input) {}

  std::shared_ptr<const Vectors> read() {
    const auto data = input::read_columns(request_.table, request_.time, request_.options,
                                          reader_.scope, diagnostics_);
    if (!data || !check_times(*data)) return nullptr;
    for (const Entry& entry : request_.inputs) use_named_column(entry);
    if (request_.inputs.empty()) use_header();
    if (diagnostics_.has_errors()) return nullptr;

    const auto time_of = [&](std::size_t row) {
      return request_.time.empty() ? static_cast<double>(row) * request_.every
                                   : data->columns[0].values[row];
    };
    std::vector<std::size_t> order(data->rows.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t row) { return std::pair(time_of(row), row); });
    for (const std::size_t row : order) {
      if (builder_.is_full() || diagnostics_.error_count() > Diagnostics::limit) break;
      builder_.begin(time_of(row));
      read_row(data->rows[row]);
    }
    return diagnostics_.has_errors() ? nullptr : builder_.finish();
  }

 private:
  struct Use {
    std::size_t column;
    VectorBuilder::Port port;
    std::optional<char> decimal;  // Looked for when a cell first needs it.
  };

  bool check_times(const input::Columns& data) {
    if (request_.time.empty()) return true;
    const input::Column& time = data.columns[0];
    const Location& where = request_.time[0].column.location();
    const std::string name = fold(time.name);
    const auto negative = std::ranges::find_if(time.values, [](double each) { return each < 0; });
    if (time.kind != input::ColumnKind::number && time.kind != input::ColumnKind::duration) {
      diagnostics_.error(where, quote(time.name) + " holds dates or clock times",
                         "a stimulus needs times from the start, such as 10 or 10 ns");
    } else if (negative != time.values.end()) {
      diagnostics_.error(data.location(static_cast<std::size_t>(negative - time.values.begin())),
                         "this time is before the start, which is at 0");
    } else if (name.ends_with("_ps") || name.ends_with("(ps)") || name.ends_with("[ps]")) {
      diagnostics_.error(where, quote(time.name) + " seems to be in picoseconds",
                         "the shortest unit is ns: divide the column by 1000, and rename it");
    }
    return !diagnostics_.has_errors();
  }

  void use_named_column(const Entry& entry) {
    const auto fault = builder_.check_name(entry.key.text());
    if (fault) diagnostics_.error(entry.key.location(), fault->cause, fault->fix);
    if (!input::read_text(entry.value, "a column", diagnostics_)) return;
    const auto column = input::expect_column(entry.value.text(), entry.value.location(), table_,
                                             request_.options, diagnostics_);
    if (column && !fault) uses_.push_back({*column, builder_.port(entry.key.text())});
  }

  /// The one input or bus that a heading names, exactly or else in any letter case.
  [[nodiscard]] std::string meant_by(const std::string& heading) const {
    const Netlist& netlist = *reader_.plan.netlist;
    if (netlist.find(heading) || reader_.source.names.meaning(heading) == "bus") return heading;
    const std::string key = fold(heading);
    std::vector<std::string> alike;
    for (const Bus& bus : reader_.plan.buses) {
      if (fold(bus.name) == key) alike.push_back(bus.name);
    }
    for (const Wire wire : netlist.inputs) {
      if (fold(netlist.names[wire]) == key) alike.push_back(netlist.names[wire]);
    }
    return alike.size() == 1 ? alike.front() : heading;
  }

  void use_header() {
    std::vector<std::size_t> columns = table_.filled_columns();
    for (const input::ColumnRequest& time : request_.time) {
      const auto spec =
          input::parse_column_spec(time.column, table_, request_.options, diagnostics_);
      for (const std::size_t column : spec->columns) std::erase(columns, column);
    }
    const std::string advice = "say which columns to use, as in 'inputs: {a: COLUMN}'";
    for (const std::size_t column : columns) {
      const std::string name = meant_by(table_.column_name(column));
      if (const auto fault = builder_.check_name(name)) {
        diagnostics_.warning(
            table_.location(), "unused_column",
            fmt::format("the column {} was left out: {}", quote(name), fault->cause),
            fault->fix.starts_with("did") ? fault->fix : advice);
      } else {
        uses_.push_back({column, builder_.port(name)});
      }
    }
    if (!uses_.empty()) return;
    diagnostics_.error(table_.location(), "no column is named after an input or a bus of inputs",
                       table_.list_columns() + "; " + advice);
  }

  void read_row(std::size_t row) {
    table_.split(row, cells_);
    for (Use& use : uses_) {
      const std::string_view cell = cells_[use.column];
      if (cell.empty() || builder_.is_full()) continue;
      const auto fault =
          is_literal(cell) ? builder_.set_literal(use.port, cell) : set_number(use, cell);
      if (fault) diagnostics_.error(table_.location(row, use.column), fault->cause, fault->fix);
    }
  }

  /// For 1.0, 65,535 and TRUE. What is ambiguous has been reported, and gives no fault.
  std::optional<Fault> set_number(Use& use, std::string_view cell) {
    if (!use.decimal) {
      use.decimal = input::find_decimal_mark(table_, use.column, request_.options, diagnostics_)
                        .value_or('?');
    }
    if (use.decimal == '?') return std::nullopt;
    const auto number = input::parse_number(cell, *use.decimal);
    // A spreadsheet shows 1.23457E+11 where it has dropped digits, and takes hexadecimal 1E5 so
    // too.
    const bool has_exponent = is_digit(cell.back()) && cell.find_first_of("eE") < cell.size();
    if (number && !has_exponent) return builder_.set_number(use.port, *number);
    return Fault{quote(cell) + " is not a value for a wire or a bus",
                 "write it like 0, 1, x, 255, 0xFF or 0b1010; an empty cell changes nothing"};
  }

  const Reader& reader_;
  const TableRequest& request_;
  const input::Table& table_;
  Diagnostics& diagnostics_;
  VectorBuilder builder_;
  std::vector<Use> uses_;
  input::Cells cells_;
};

std::string cache_key(const Reader& reader, const TableRequest& request) {
  std::string key = fmt::format(
      "stimulus\n{}\n{}\n{}", reader.wiring_key, request.every,
      input::columns_cache_key(*request.table, request.time, request.options, reader.scope));
  for (const auto& [name, column] : request.inputs)
    key += "\n" + name.text() + "\n" + column.text();
  return key;
}

}  // namespace

void read_stimulus_table(Reader& reader, input::MapReader& map) {
  const std::size_t errors = reader.diagnostics.error_count();
  TableRequest request{.options = input::read_table_options(map, reader.scope)};
  const Node* file = map.required("file");
  const Entry* when = map.one_of({"time", "every"});
  if (when != nullptr && when->key.text() == "time") {
    request.time.push_back({when->value, input::ColumnUse::moment});
  } else if (when != nullptr) {
    request.every = read_length(reader, when->value);
  }
  if (const Node* inputs = map.optional("inputs")) {
    const Node names = reader.scope.resolve(*inputs);
    const auto entries = input::read_entries(names, "inputs and their columns", reader.diagnostics);
    request.inputs.assign(entries.begin(), entries.end());
  }
  if (file == nullptr || when == nullptr || reader.diagnostics.error_count() > errors) return;
  // Wires may have numbers for names, so a header cannot always be told from a row of values.
  if (request.inputs.empty() && !request.options.header) request.options.header = true;
  request.table = input::open_table(*file, request.options, reader.scope, reader.diagnostics);
  if (!request.table) return;
  const auto vectors = reader.scope.files().cached<Vectors>(
      cache_key(reader, request), reader.diagnostics,
      [&](Diagnostics& found) { return VectorTable(reader, request, found).read(); });
  if (vectors) reader.plan.stimulus.vectors = vectors;
}

}  // namespace saltus::circuit
