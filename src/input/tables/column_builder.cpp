#include "input/tables/column_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/text.hpp"
#include "input/tables/clock_order.hpp"

namespace saltus::input {
namespace {

double time_of_day(double seconds) {
  return seconds - std::floor(seconds / seconds_per_day) * seconds_per_day;
}

std::string packed_dates_advice(const TableOptions& options) {
  return fmt::format("for dates such as 240131, give their order: {}, {} or {}",
                     options.spell("dates", "year_first"), options.spell("dates", "day_first"),
                     options.spell("dates", "month_first"));
}

Diagnostic lost_hours_error(const Table& table, const Field& field) {
  return {Severity::error, table.location(0, field.column()),
          quote(table.column_name(field.column())) +
              " has only minutes and seconds, so its dates and hours cannot be known",
          "a spreadsheet saves times as it shows them: read the workbook itself, or show the "
          "column as yyyy-mm-dd hh:mm:ss and save it again"};
}

}  // namespace

std::optional<ColumnBuilder> ColumnBuilder::plan(const Table& table, const ColumnRequest& request,
                                                 const TableOptions& options,
                                                 const expression::Scope& scope,
                                                 Diagnostics& diagnostics) {
  const std::optional<ColumnSpec> spec =
      parse_column_spec(request.column, table, options, diagnostics);
  if (!spec) return std::nullopt;
  ColumnBuilder builder;
  builder.table_ = &table;
  builder.options_ = &options;
  builder.request_ = request;
  builder.model_unit_ = scope.time_unit();
  builder.negative_ =
      options.negative.value_or(request.use == ColumnUse::amount ? Handling::skip : Handling::keep);
  const bool is_combined = spec->columns.size() + spec->subtracted.size() > 1;
  builder.column_.name = is_combined && request.column.is_scalar()
                             ? request.column.text()
                             : table.column_name(spec->columns[0]);
  const bool is_ready =
      builder.survey_sides(*spec, diagnostics) && builder.settle_kind(*spec, diagnostics) &&
      builder.check_numbers(*spec, diagnostics) && builder.settle_unit(*spec, diagnostics);
  if (!is_ready) return std::nullopt;
  builder.column_.values.reserve(table.row_count());
  return builder;
}

bool ColumnBuilder::survey_sides(const ColumnSpec& spec, Diagnostics& diagnostics) {
  ColumnUse use = spec.as == ColumnSpec::As::text ? ColumnUse::label : request_.use;
  if (spec.as == ColumnSpec::As::number || (spec.unit && use != ColumnUse::moment))
    use = ColumnUse::amount;
  if (spec.columns.size() + spec.subtracted.size() > 1) use = ColumnUse::moment;
  if (spec.as == ColumnSpec::As::clock) use = ColumnUse::clock;
  TableOptions options = *options_;
  // With any unit, digits are taken as plain numbers.
  if (spec.unit || spec.as == ColumnSpec::As::number) options.unit = model_unit_;
  const bool has_value = survey(value_, spec.columns, use, options, diagnostics);
  if (!survey(subtracted_, spec.subtracted, use, options, diagnostics) || !has_value) return false;
  if (spec.subtracted.empty()) return true;
  // Less a time of day, 1005 is one too.
  const auto is_clock_too = [](const Side& side, const Side& other) {
    return side.kind() == ColumnKind::number && side.first().packing().suits_clock &&
           (other.kind() == ColumnKind::date || other.first().packing().suits_clock) &&
           other.kind() != ColumnKind::number;
  };
  if (is_clock_too(value_, subtracted_))
    return survey(value_, spec.columns, ColumnUse::clock, options, diagnostics);
  return !is_clock_too(subtracted_, value_) ||
         survey(subtracted_, spec.subtracted, ColumnUse::clock, options, diagnostics);
}

bool ColumnBuilder::survey(Side& side, const std::vector<std::size_t>& columns, ColumnUse use,
                           TableOptions options, Diagnostics& diagnostics) const {
  side.fields.clear();
  if (columns.size() > 1) use = ColumnUse::moment;
  if (columns.size() > 1) options.unit.reset();
  for (const std::size_t column : columns) {
    std::optional<Field> field = Field::survey(*table_, column, use, options, diagnostics);
    if (!field) return false;
    if (field->is_empty() && field->kind() != ColumnKind::text) {
      diagnostics.add(empty_column_error(*table_, column));
      return false;
    }
    side.fields.push_back({std::move(*field)});
    options.date_numbers.reset();
    use = ColumnUse::clock;
  }
  return columns.size() < 2 || check_join(side, diagnostics);
}

bool ColumnBuilder::check_join(const Side& side, Diagnostics& diagnostics) const {
  const Field& time = side.fields[1].field;
  const bool has_day = side.kind() == ColumnKind::date || side.first().has_days();
  if (has_day && time.lacks_hours()) {
    diagnostics.add(lost_hours_error(*table_, time));
    return false;
  }
  if (has_day && !time.has_days()) return true;
  const bool may_be_packed = side.first().packing().dates != Packing::Verdict::no;
  diagnostics.error(
      request_.column.location(), "two columns can be joined only as a date and then a time of day",
      may_be_packed
          ? packed_dates_advice(*options_)
          : fmt::format("if the dates are plain numbers, say {}; to add numbers, make each an "
                        "attribute and add those",
                        options_->spell("dates", "spreadsheet")));
  return false;
}

bool ColumnBuilder::check_difference(Diagnostics& diagnostics) const {
  using enum ColumnKind;
  for (const auto& [side, other] : {std::pair(&value_, &subtracted_), {&subtracted_, &value_}}) {
    const bool other_has_hours =
        other->kind() == date || (other->kind() == clock && !other->first().lacks_hours());
    if (side->first().lacks_hours() && other_has_hours) {
      diagnostics.add(lost_hours_error(*table_, side->first()));
      return false;
    }
    if (side->kind() == duration && other->kind() == date) {
      diagnostics.error(
          request_.column.location(),
          fmt::format("these columns cannot be subtracted: {} holds durations, and {} "
                      "dates",
                      quote(table_->column_name(side->first().column())),
                      quote(table_->column_name(other->first().column()))),
          "both must be moments, or both durations");
      return false;
    }
  }
  if ((value_.kind() == number) == (subtracted_.kind() == number) &&
      value_.first().has_offsets() == subtracted_.first().has_offsets())
    return true;
  diagnostics.error(request_.column.location(), "these columns cannot be subtracted",
                    "both must be numbers, or both times; and both or neither with UTC offsets");
  return false;
}

bool ColumnBuilder::check_numbers(const ColumnSpec& spec, Diagnostics& diagnostics) const {
  if (value_.kind() != ColumnKind::number || spec.unit || spec.as == ColumnSpec::As::number)
    return true;
  const Location& where = request_.column.location();
  const Packing& packing = value_.first().packing();
  const std::string& column = request_.column.text();
  if (spec.as == ColumnSpec::As::clock) {
    diagnostics.error(where, quote(column_.name) + " holds numbers that are no times of day",
                      "those are written as 09:30, 0930 or 093000; for a count of hours or minutes "
                      "write 'in hours' or 'in minutes', and not 'as clock'");
    return false;
  }
  const std::string plain = fmt::format("if they are not, write '{} as number'", column);
  if (packing.times != Packing::Verdict::no) {
    diagnostics.warning(
        where, "packed_times",
        quote(column_.name) + " was taken as plain numbers, but may be times of day such as 0930",
        fmt::format("if they are, write '{} as clock'; {}", column, plain));
  } else if (packing.dates != Packing::Verdict::no) {
    diagnostics.warning(where, "packed_dates",
                        quote(column_.name) + " was taken as plain numbers, but may be dates",
                        fmt::format("{}; {}", packed_dates_advice(*options_), plain));
  }
  return true;
}

bool ColumnBuilder::settle_kind(const ColumnSpec& spec, Diagnostics& diagnostics) {
  using enum ColumnKind;
  column_.kind = value_.kind();
  column_.has_days = column_.kind == clock && value_.first().has_days();
  const Location& where = request_.column.location();
  if (!spec.subtracted.empty()) {
    if (!check_difference(diagnostics)) return false;
    column_.kind = column_.kind == number ? number : duration;
  }
  const bool is_moment = column_.kind == date || column_.kind == clock;
  if (is_moment && (request_.use == ColumnUse::amount || request_.use == ColumnUse::sample)) {
    diagnostics.error(where, quote(column_.name) + " holds dates or clock times, not amounts",
                      "for a duration, give the difference of two columns: 'End - Start'");
    return false;
  }
  if (column_.kind == text &&
      (request_.use == ColumnUse::moment || request_.use == ColumnUse::amount)) {
    diagnostics.error(where, "text cannot be used here");
    return false;
  }
  return true;
}

bool ColumnBuilder::settle_unit(const ColumnSpec& spec, Diagnostics& diagnostics) {
  if (column_.kind != ColumnKind::number || spec.as == ColumnSpec::As::number ||
      request_.use == ColumnUse::setting)
    return true;
  const Location& where = request_.column.location();
  const bool may_be_no_time = request_.use == ColumnUse::any && spec.subtracted.empty();
  const std::optional<TimeUnit> unit = spec.unit || may_be_no_time ? spec.unit : options_->unit;
  const std::optional<TimeUnit> hinted =
      options_->unit ? options_->unit : table_->column_unit(spec.columns[0]);
  if (unit) {
    column_.kind = ColumnKind::duration;
    unit_ = *unit;
  } else if (hinted && hinted != model_unit_) {
    const std::string fix =
        fmt::format("write '{0} in {1}' or '{0} as number'{2}", request_.column.text(),
                    unit_name(*hinted), request_.place_of_unit);
    if (options_->unit) {
      diagnostics.error(
          where,
          fmt::format("it is not clear whether {} holds times in {}, or plain numbers",
                      quote(column_.name), unit_name(*hinted)),
          fix);
      return false;
    }
    diagnostics.warning(
        where, "column_unit",
        fmt::format("{} seems to be in {}, but plain numbers are taken as {}", quote(column_.name),
                    unit_name(*hinted), unit_name(model_unit_)),
        fix);
  }
  return true;
}

Reading ColumnBuilder::Side::read(const Cells& cells, std::size_t row) {
  Reading day = fields[0].read(cells, row);
  if (fields.size() == 1) return day;
  TalliedField& clock = fields[1];
  Reading time = clock.read(cells, row);
  if (time.status == Reading::Status::good && clock.field.kind() == ColumnKind::number) {
    // A spreadsheet keeps a time as a fraction of a day.
    if (time.value < 0 || time.value >= 1) clock.bad.add(row, clock.field.column());
    time.value = std::round(time.value * seconds_per_day * 1000) / 1000;
  }
  if (clock.field.kind() == ColumnKind::date) time.value = time_of_day(time.value);
  day.status = std::max(day.status, time.status);
  day.value += time.value - time_of_day(day.value);
  return day;
}

double ColumnBuilder::difference(const Reading& end, const Reading& start, std::size_t row) {
  if (value_.kind() == ColumnKind::number) return end.value - start.value;
  double gap = date_difference(end.value - end.utc_offset.value_or(0),
                               start.value - start.utc_offset.value_or(0));
  const bool one_lacks_date =
      (value_.kind() == ColumnKind::date) != (subtracted_.kind() == ColumnKind::date);
  if (one_lacks_date) gap = date_difference(time_of_day(end.value), time_of_day(start.value));
  const bool may_wrap =
      one_lacks_date || value_.kind() == ColumnKind::clock || value_.fields.size() > 1;
  const double period = value_.first().has_days() && value_.kind() == ColumnKind::clock
                            ? seconds_per_week
                            : seconds_per_day;
  // An end just before its start is a slip; one many hours before it is on the next day.
  if (!may_wrap || gap >= -period / 2 || gap < -period) return gap;
  midnights_.add(row, value_.fields.back().field.column());
  return gap + period;
}

bool ColumnBuilder::read(const Cells& cells, std::size_t row) {
  last_ = value_.read(cells, row);
  if (!subtracted_.fields.empty()) {
    const Reading start = subtracted_.read(cells, row);
    const Reading::Status status = std::max(last_.status, start.status);
    last_ = {status, status == Reading::Status::good ? difference(last_, start, row) : 0};
  }
  if (last_.status == Reading::Status::missing && request_.keeps_missing) {
    last_.value = std::numeric_limits<double>::quiet_NaN();
    return true;
  }
  if (last_.status != Reading::Status::good) return false;
  if (column_.kind == ColumnKind::duration) last_.value = convert(last_.value, unit_, model_unit_);
  if (!std::isfinite(last_.value)) {
    value_.fields[0].bad.add(row, value_.first().column());
    return false;
  }
  const bool is_amount = column_.kind == ColumnKind::number || column_.kind == ColumnKind::duration;
  if (last_.value >= 0 || !is_amount || request_.use == ColumnUse::moment ||
      request_.keeps_negatives)
    return true;
  negatives_.add(row, value_.first().column());
  return negative_ == Handling::keep;
}

void ColumnBuilder::keep() {
  const double value = last_.value - last_.utc_offset.value_or(0);
  if (!std::isnan(value) && (!earliest_ || value < *earliest_)) {
    earliest_ = value;
    column_.utc_offset = last_.utc_offset;
  }
  column_.values.push_back(value);
  if (value_.first().has_offsets() && subtracted_.fields.empty())
    offsets_.push_back(static_cast<float>(last_.utc_offset.value_or(0)));
}

void ColumnBuilder::report_negatives(Diagnostics& diagnostics) const {
  const std::string cause =
      fmt::format("{} is negative in {}", quote(column_.name), negatives_.describe(*table_));
  const Location where = negatives_.location(*table_);
  const std::string skip = "to leave such rows out, say " + options_->spell("negative", "skip");
  if (negative_ == Handling::error) diagnostics.error(where, cause, skip);
  if (negative_ == Handling::skip)
    diagnostics.warning(where, "negative_values", cause + ", left out");
  if (negative_ == Handling::keep && !options_->negative)
    diagnostics.warning(where, "negative_values", cause + ", kept", skip);
}

Column ColumnBuilder::finish(Diagnostics& diagnostics) {
  TableOptions options = *options_;
  if (request_.keeps_missing) options.missing = Handling::keep;
  for (const Side* side : {&value_, &subtracted_}) {
    for (const TalliedField& field : side->fields)
      field.report(*table_, options, "left out", diagnostics);
  }
  if (request_.use != ColumnUse::setting) value_.fields[0].report_lookalikes(*table_, diagnostics);
  if (!negatives_.empty()) report_negatives(diagnostics);
  if (!midnights_.empty()) {
    diagnostics.warning(midnights_.location(*table_), "past_midnight",
                        fmt::format("{} was taken to run past midnight in {}", quote(column_.name),
                                    midnights_.describe(*table_)));
  }
  if (column_.utc_offset) {
    for (double& value : column_.values) value += *column_.utc_offset;
    column_.clock_changes = find_clock_changes(column_.values, offsets_);
  }
  column_.texts = value_.first().texts();
  return std::move(column_);
}

}  // namespace saltus::input
