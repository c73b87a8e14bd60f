// Tables that come from a file. A column is read only if the model uses it, so that notes and other
// stray columns do no harm.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "base/dates.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "expression/expression.hpp"
#include "expression/values.hpp"
#include "input/lookup/column_maker.hpp"
#include "input/lookup/lookup_table.hpp"
#include "input/tables/cells.hpp"
#include "input/tables/column_spec.hpp"
#include "input/tables/columns.hpp"
#include "input/tables/table.hpp"

namespace saltus::input {
namespace {

using expression::Scope;
using expression::TableColumn;
using expression::ValueType;
using TextsByCode = std::unordered_map<double, std::string_view>;

TextsByCode texts_by_code(const Column& column) {
  TextsByCode texts;
  for (const std::string& text : column.texts) texts.emplace(expression::text_code(text), text);
  return texts;
}

// "Lead time (days)" is written lead_time_days.
std::string as_name(const std::string& heading) {
  std::string name = fold(heading);
  for (char& c : name) c = c > 0 && !is_ascii_letter(c) && !is_digit(c) ? ' ' : c;
  return fold(trim(name));
}

// Names such as "A-1" and "2-3" must stay names, so all must be formulas, and one have a word.
bool holds_formulas(const Column& column, const Location& where, const Scope& scope) {
  bool has_word = false;
  for (const std::string& text : column.texts) {
    Diagnostics ignored;
    const Node cell = Node::scalar(text, where);
    if (scope.parameter(text) == nullptr && !expression::says_unlimited(cell, scope) &&
        !expression::compile(cell, scope, ignored).valid())
      return false;
    has_word |= std::ranges::any_of(text, is_ascii_letter);
  }
  return has_word;
}

class TableFile : public std::enable_shared_from_this<TableFile> {
 public:
  TableFile(std::string name, const Origin& origin) : name_(std::move(name)), origin_(origin) {}

  bool open(const Node& node, const Scope& scope, Diagnostics& diagnostics) {
    const std::size_t errors = diagnostics.error_count();
    MapReader map(node, "the table " + quote(name_), diagnostics);
    const Node* file = map.required("file");
    key_names_ = read_key_names(map.optional("key"), scope, diagnostics);
    if (const Node* columns = map.optional("columns")) {
      const auto entries = read_entries(*columns, "names and their columns", diagnostics);
      renamed_.assign(entries.begin(), entries.end());
    }
    const Node* missing = map.optional("missing");
    const int handling = missing == nullptr
                             ? 0
                             : static_cast<int>(read_choice(scope.resolve(*missing),
                                                            {"error", "skip", "zero"}, diagnostics)
                                                    .value_or(0));
    options_ = read_table_options(map, scope, OptionStyle::key, false);
    options_.missing = handling == 1 ? Handling::skip : Handling::error;
    reads_gaps_as_zero_ = handling == 2;
    if (!options_.negative) options_.negative = Handling::keep;
    map.finish();
    if (diagnostics.error_count() > errors) return false;
    file_ = open_table(*file, options_, scope, diagnostics);
    return file_ && pick_rows(*file, scope, diagnostics);
  }

  void describe(expression::Table& table, const Scope& scope, Diagnostics& diagnostics) {
    std::vector<std::vector<double>> keys;
    std::vector<std::size_t> key_columns;
    const std::size_t errors = diagnostics.error_count();
    for (const Node& name : key_names_) {
      keys.push_back(read_keys(spec_of(name), scope, diagnostics));
      std::ranges::copy(file_->find_columns(name.text()), std::back_inserter(key_columns));
    }
    if (diagnostics.error_count() > errors) return;
    if (keys.empty()) {
      keys.emplace_back(rows_.size());
      std::iota(keys[0].begin(), keys[0].end(), 1.0);
    }
    for (const Entry& entry : renamed_) {
      if (std::ranges::count(key_names_, entry.key.text(), &Node::text) == 0)
        table.columns.push_back(entry.key.text());
    }
    for (const std::size_t column : file_->filled_columns()) {
      if (renamed_.empty() && std::ranges::count(key_columns, column) == 0)
        table.columns.push_back(file_->has_header() ? file_->column_name(column)
                                                    : std::to_string(column + 1));
    }
    last_keys_ = keys.back();
    table.index = std::make_shared<const expression::RowIndex>(keys);
    const auto self = shared_from_this();
    table.place = [self](std::size_t row) { return self->file_->location(self->rows_[row]); };
    table.read_column = [self](const Node& name, const Scope& its_scope, Diagnostics& found) {
      return self->column(name, its_scope, found);
    };
  }

 private:
  [[nodiscard]] Node spec_of(const Node& name) const {
    const auto found = std::ranges::find(renamed_, name.text(),
                                         [](const Entry& entry) { return entry.key.text(); });
    return found != renamed_.end() ? found->value : name;
  }

  std::shared_ptr<const Columns> read(const Node& spec, ColumnUse use, const Scope& scope,
                                      Diagnostics& diagnostics, bool allows_gaps = false) const {
    TableOptions options = options_;
    if (allows_gaps) options.missing = Handling::keep;
    const std::vector<ColumnRequest> requests{{spec, use, false, " under the table's 'columns'"}};
    return scope.files().cached<Columns>(
        "lookup\n" + columns_cache_key(*file_, requests, options, scope), diagnostics,
        [&](Diagnostics& found) {
          std::optional<Columns> data = read_columns(file_, requests, options, scope, found);
          return data ? std::make_shared<const Columns>(std::move(*data)) : nullptr;
        });
  }

  bool pick_rows(const Node& file, const Scope& scope, Diagnostics& diagnostics) {
    if (file_->row_count() > max_lookup_rows) {
      diagnostics.error(file.location(),
                        fmt::format("this table has {} rows, which is more than the limit of {}",
                                    file_->row_count(), max_lookup_rows));
      return false;
    }
    const Node first =
        key_names_.empty() ? Node::scalar("1", file.location()) : spec_of(key_names_.front());
    const auto data = read(first, ColumnUse::label, scope, diagnostics);
    if (!data) return false;
    rows_ = data->rows;
    if (options_.missing == Handling::skip) leave_out_gaps(diagnostics);
    if (rows_.empty()) diagnostics.error(file_->location(), "none of the table's rows is complete");
    return !rows_.empty();
  }

  void leave_out_gaps(Diagnostics& diagnostics) {
    std::vector<std::size_t> columns;
    for (const Entry& entry : renamed_)
      std::ranges::copy(file_->find_columns(entry.value.text()), std::back_inserter(columns));
    if (renamed_.empty()) columns = file_->filled_columns();
    Cells cells;
    std::optional<Location> first;
    const std::size_t count = std::erase_if(rows_, [&](std::uint32_t row) {
      file_->split(row, cells);
      const auto gap =
          std::ranges::find_if(columns, [&](std::size_t each) { return is_missing(cells[each]); });
      if (gap != columns.end() && !first) first = file_->location(row, *gap);
      return gap != columns.end();
    });
    if (!first) return;
    diagnostics.warning(*first, "missing_values",
                        fmt::format("{} row{} of {} with an empty cell, left out", count,
                                    count == 1 ? "" : "s", quote(name_)),
                        "to look at only some of the columns, name them under 'columns'");
  }

  /// Calls `visit(row, value)` for each of the table's rows. The value is NaN if there is none.
  template <class Visit>
  void for_each_row(const Columns& data, Visit visit) const {
    std::size_t place = 0;
    for (const std::uint32_t row : rows_) {
      while (place < data.rows.size() && data.rows[place] < row) ++place;
      const bool has_value = place < data.rows.size() && data.rows[place] == row;
      visit(row, has_value ? data.columns[0].values[place] : std::nan(""));
    }
  }

  std::vector<double> read_keys(const Node& spec, const Scope& scope,
                                Diagnostics& diagnostics) const {
    Diagnostics ignored;
    auto data = read(spec, ColumnUse::any, scope, ignored);
    if (!data || data->columns[0].kind != ColumnKind::number)
      data = read(spec, ColumnUse::label, scope, diagnostics);
    if (!data) return {};
    std::unordered_map<double, double> meant;
    for (const std::string& text : data->columns[0].texts)
      meant.emplace(expression::text_code(text), scope.intern_key(text));
    const double blank = expression::text_code("");
    std::vector<double> keys;
    for_each_row(*data, [&](std::uint32_t row, double value) {
      if (std::isnan(value) || value == blank) {
        diagnostics.error(file_->location(row), "this row has no key " + spec.describe(),
                          "fill it in, or leave such rows out with 'missing: skip'");
      }
      const auto text = meant.find(value);
      keys.push_back(text != meant.end() ? text->second : value + 0.0);
    });
    return keys;
  }

  std::shared_ptr<const TableColumn> column(const Node& name, const Scope& scope,
                                            Diagnostics& diagnostics) {
    if (const auto known = columns_.find(name.text()); known != columns_.end())
      return known->second;
    const Node spec = spec_of(name);
    const std::vector<std::size_t> found = file_->find_columns(spec.text());
    if (found.empty() && spec.text() == name.text()) {
      std::vector<std::string> names;
      names.reserve(renamed_.size() + file_->column_count());
      for (const Entry& entry : renamed_) names.push_back(entry.key.text());
      for (const std::size_t each : file_->filled_columns())
        names.push_back(as_name(file_->column_name(each)));
      report_no_column(name, name_ + " (" + file_->location().to_string() + ")", names,
                       diagnostics);
      return nullptr;
    }
    const auto position = found.empty() ? std::nullopt : std::optional(found[0]);
    ColumnMaker maker(name.text());
    if (!fill(maker, spec, position, scope, diagnostics)) return nullptr;
    return columns_[name.text()] =
               std::move(maker).finish([file = file_, rows = rows_, position](std::size_t row) {
                 return file->location(rows[row], position);
               });
  }

  void add_gap(ColumnMaker& maker) const {
    reads_gaps_as_zero_ ? maker.add_fixed(0, ValueType::number) : maker.add_empty();
  }

  // As in a table of distances or of setups, which has nothing from a key to itself.
  [[nodiscard]] bool lacks_only_its_diagonal(std::size_t column) const {
    const double key = expression::key_of(file_->column_name(column));
    if (key_names_.empty() || std::ranges::count(last_keys_, key) == 0) return false;
    Cells cells;
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      file_->split(rows_[row], cells);
      if (is_missing(cells[column]) && last_keys_[row] != key) return false;
    }
    return true;
  }

  bool fill(ColumnMaker& maker, const Node& spec, std::optional<std::size_t> position,
            const Scope& scope, Diagnostics& diagnostics) const {
    Diagnostics as_values;
    const bool allows_gaps =
        reads_gaps_as_zero_ || (position && lacks_only_its_diagonal(*position));
    const auto data = read(spec, ColumnUse::any, scope, as_values, allows_gaps);
    if (data && data->columns[0].kind != ColumnKind::text) {
      diagnostics.add(as_values);
      return fill_with_amounts(maker, *data, spec, scope, diagnostics);
    }
    Diagnostics ignored;
    const auto labels = data ? data : read(spec, ColumnUse::label, scope, ignored, allows_gaps);
    const bool has_formulas = labels && holds_formulas(labels->columns[0], spec.location(), scope);
    if (!has_formulas) diagnostics.add(as_values);
    if (!data && !has_formulas) return false;
    const TextsByCode texts = texts_by_code(labels->columns[0]);
    for_each_row(*labels, [&](std::uint32_t row, double code) {
      const auto text = texts.find(code);
      if (has_formulas && text != texts.end()) {
        maker.add_written(Node::scalar(std::string(text->second), file_->location(row, position)),
                          scope, diagnostics);
      } else if (std::isnan(code)) {
        add_gap(maker);
      } else {
        const double value = text != texts.end() ? scope.intern_key(text->second) : code;
        maker.add_fixed(value,
                        expression::is_text_code(value) ? ValueType::text : ValueType::number);
      }
    });
    return true;
  }

  bool fill_with_amounts(ColumnMaker& maker, const Columns& data, const Node& spec,
                         const Scope& scope, Diagnostics& diagnostics) const {
    const Column& column = data.columns[0];
    if (column.kind == ColumnKind::date && !origin_.date) {
      diagnostics.error(spec.location(),
                        quote(column.name) + " holds dates, but the run starts on no date",
                        "give times from the start, or take the arrivals from a file with dates");
      return false;
    }
    const double period = column.has_days ? seconds_per_week : seconds_per_day;
    for_each_row(data, [&](std::uint32_t /*row*/, double value) {
      if (std::isnan(value)) return add_gap(maker);
      if (column.kind == ColumnKind::date) value = date_difference(value, *origin_.date);
      if (column.kind == ColumnKind::clock)
        value = std::fmod(value - origin_.clock.seconds + seconds_per_week, period);
      const bool is_in_seconds =
          column.kind == ColumnKind::date || column.kind == ColumnKind::clock;
      maker.add_fixed(is_in_seconds ? convert(value, TimeUnit::seconds, scope.time_unit()) : value,
                      column.type());
    });
    return true;
  }

  std::string name_;
  Origin origin_;
  bool reads_gaps_as_zero_ = false;
  std::vector<double> last_keys_;  // Of each row.
  std::vector<Node> key_names_;
  std::vector<Entry> renamed_;
  TableOptions options_;
  std::shared_ptr<const Table> file_;
  std::vector<std::uint32_t> rows_;  // Those of the file that are in the table.
  std::map<std::string, std::shared_ptr<const TableColumn>> columns_;
};

}  // namespace

void read_table_file(const Node& node, const Scope& scope, const Origin& origin,
                     expression::Table& table, Diagnostics& diagnostics) {
  const auto file = std::make_shared<TableFile>(table.name, origin);
  if (file->open(node, scope, diagnostics)) file->describe(table, scope, diagnostics);
}

}  // namespace saltus::input
