#include "input/tables/row_filter.hpp"

#include <cmath>

#include "base/text.hpp"
#include "input/tables/column_spec.hpp"
#include "input/tables/condition_names.hpp"
#include "input/tables/empirical.hpp"

namespace saltus::input {

RowFilter::RowFilter(const Table& table, const TableOptions& options,
                     const expression::Scope& scope, Diagnostics& diagnostics)
    : table_(&table), options_(&options), scope_(make_scope(scope.time_unit(), scope.files())) {
  if (!options.where) return;
  // A scope of its own keeps the table's texts apart from the model's.
  for (const std::string& word : scope.words_behind(*options.where)) {
    if (const Node* value = scope.parameter(word)) scope_.define(word, *value);
  }
  Diagnostics found;
  const expression::Expression condition =
      expression::compile(*options.where, scope_.with(*this), found, expression::Want::condition);
  if (const std::optional<Diagnostic> cause = find_true_cause(found.has_errors())) {
    diagnostics.add(*cause);
    return;
  }
  diagnostics.add(found);
  if (condition.is_random()) {
    diagnostics.error(options.where->location(), "a filter on rows cannot be random");
  } else if (condition.valid()) {
    condition_.emplace(condition);
  }
}

// The compiler knows nothing of columns, so it would blame the punctuation or the types.
std::optional<Diagnostic> RowFilter::find_true_cause(bool has_failed) const {
  const Node& where = *options_->where;
  if (has_failed || fields_.empty()) {
    if (auto error = find_misspelt_column(where, *table_, has_failed, fields_.empty()))
      return error;
  }
  for (const TalliedField& each : fields_) {
    if (has_failed && each.field.is_empty())
      return empty_column_error(*table_, each.field.column());
  }
  return std::nullopt;
}

std::optional<expression::SlotInfo> RowFilter::find(std::string_view name, const Location& where,
                                                    Diagnostics& diagnostics) {
  constexpr std::string_view by_number = "column_";
  if (name.starts_with(by_number) && table_->find_columns(name).empty())
    name.remove_prefix(by_number.size());
  if (!fields_.empty() && fields_.back().field.kind() == ColumnKind::text &&
      table_->find_columns(name).empty()) {
    diagnostics.error(where, "there is no column " + quote(name),
                      "a text goes in quotes; " + table_->list_columns());
    return std::nullopt;
  }
  const std::optional<std::size_t> column =
      expect_column(name, where, *table_, *options_, diagnostics);
  if (!column) return std::nullopt;
  expression::Slot slot = 0;
  while (slot < fields_.size() && fields_[slot].field.column() != *column) ++slot;
  if (slot == fields_.size()) {
    std::optional<Field> field =
        Field::survey(*table_, *column, ColumnUse::filter, *options_, diagnostics);
    if (!field) return std::nullopt;
    fields_.push_back({std::move(*field)});
  }
  return expression::SlotInfo{slot, Column{.kind = fields_[slot].field.kind()}.type()};
}

std::optional<double> RowFilter::time_of(std::string_view text) const {
  std::optional<double> seconds;
  const std::optional<WrittenDate> date = parse_date(text);
  if (date && (date->order || options_->dates))
    seconds = date->seconds(options_->dates.value_or(DateOrder::year_first));
  if (const std::optional<ClockTime> clock = parse_clock_time(text)) seconds = clock->seconds;
  return seconds ? std::optional(to_model_time(*seconds)) : std::nullopt;
}

double RowFilter::to_model_time(double seconds) const {
  const double time = convert(seconds, TimeUnit::seconds, scope_.time_unit());
  // On this grid, two dates a whole number of units apart differ by exactly that.
  return seconds > 1e8 ? std::ldexp(std::round(std::ldexp(time, 22)), -22) : time;
}

bool RowFilter::keeps(const Cells& cells, std::size_t row) {
  if (!condition_) return true;
  bool is_complete = true;
  const double verdict = (*condition_)([&](expression::Slot slot) {
    const Reading reading = is_complete ? fields_[slot].read(cells, row) : Reading{};
    is_complete = is_complete && reading.status == Reading::Status::good;
    const ColumnKind kind = fields_[slot].field.kind();
    return kind == ColumnKind::number || kind == ColumnKind::text ? reading.value
                                                                  : to_model_time(reading.value);
  });
  return is_complete && verdict != 0;
}

void RowFilter::report(Diagnostics& diagnostics) const {
  for (const TalliedField& each : fields_) {
    each.report(*table_, *options_, "which the filter left out", diagnostics);
    each.report_lookalikes(*table_, diagnostics);
    for (const std::string& text : each.field.texts()) scope_.intern(text);
  }
  Diagnostics unmatched;
  scope_.finish(unmatched);
  for (const Diagnostic& warning : unmatched.warnings()) diagnostics.add(warning);
}

}  // namespace saltus::input
