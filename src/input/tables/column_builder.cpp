#include "input/tables/column_builder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"

namespace saltus::input {
namespace {

double time_of_day(double seconds) {
  return seconds - std::floor(seconds / seconds_per_day) * seconds_per_day;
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
  ColumnUse use = spec->as == ColumnSpec::As::text ? ColumnUse::label : request.use;
  if (spec->as == ColumnSpec::As::number || (spec->unit && use != ColumnUse::moment))
    use = ColumnUse::amount;
  if (is_combined || spec->as == ColumnSpec::As::clock) use = ColumnUse::moment;
  const bool has_value = builder.survey(builder.value_, spec->columns, use, diagnostics);
  const bool is_ready = builder.survey(builder.subtracted_, spec->subtracted, use, diagnostics) &&
                        has_value && builder.settle_kind(*spec, diagnostics) &&
                        builder.settle_unit(*spec, diagnostics);
  if (!is_ready) return std::nullopt;
  builder.column_.values.reserve(table.row_count());
  return builder;
}

bool ColumnBuilder::survey(Side& side, const std::vector<std::size_t>& columns, ColumnUse use,
                           Diagnostics& diagnostics) const {
  TableOptions options = *options_;
  for (const std::size_t column : columns) {
    std::optional<Field> field = Field::survey(*table_, column, use, options, diagnostics);
    if (!field) return false;
    side.fields.push_back({std::move(*field)});
    options.date_numbers.reset();
  }
  if (columns.size() < 2) return true;
  if ((side.kind() == ColumnKind::date || side.first().has_days()) &&
      !side.fields[1].field.has_days())
    return true;
  diagnostics.error(request_.column.location(),
                    "two columns can be joined only as a date and then a time of day",
                    fmt::format("if the dates are plain numbers, say {}; to add numbers, make each "
                                "an attribute and add those",
                                options_->spell("dates", "spreadsheet")));
  return false;
}

bool ColumnBuilder::settle_kind(const ColumnSpec& spec, Diagnostics& diagnostics) {
  using enum ColumnKind;
  column_.kind = value_.kind();
  column_.has_days = column_.kind == clock && value_.first().has_days();
  const Location& where = request_.column.location();
  if (!spec.subtracted.empty()) {
    if ((value_.kind() == number) != (subtracted_.kind() == number) ||
        value_.first().has_offsets() != subtracted_.first().has_offsets()) {
      diagnostics.error(
          where, "these columns cannot be subtracted",
          "both must be numbers, or both times; and both or neither with UTC offsets");
      return false;
    }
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
    const std::string fix = fmt::format("write '{0} in {1}' or '{0} as number'",
                                        request_.column.text(), unit_name(*hinted));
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
  if (last_.status != Reading::Status::good) return false;
  if (column_.kind == ColumnKind::duration) last_.value = convert(last_.value, unit_, model_unit_);
  if (!std::isfinite(last_.value)) {
    value_.fields[0].bad.add(row, value_.first().column());
    return false;
  }
  const bool is_amount = column_.kind == ColumnKind::number || column_.kind == ColumnKind::duration;
  if (last_.value >= 0 || !is_amount || request_.use == ColumnUse::moment) return true;
  negatives_.add(row, value_.first().column());
  return negative_ == Handling::keep;
}

void ColumnBuilder::keep() {
  const double value = last_.value - last_.utc_offset.value_or(0);
  if (column_.values.empty() || value < earliest_) {
    earliest_ = value;
    column_.utc_offset = last_.utc_offset;
  }
  column_.values.push_back(value);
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
  for (const Side* side : {&value_, &subtracted_}) {
    for (const TalliedField& field : side->fields)
      field.report(*table_, *options_, "left out", diagnostics);
  }
  if (!negatives_.empty()) report_negatives(diagnostics);
  if (!midnights_.empty()) {
    diagnostics.warning(midnights_.location(*table_), "past_midnight",
                        fmt::format("{} was taken to run past midnight in {}", quote(column_.name),
                                    midnights_.describe(*table_)));
  }
  if (column_.utc_offset) {
    for (double& value : column_.values) value += *column_.utc_offset;
  }
  column_.texts = value_.first().texts();
  return std::move(column_);
}

}  // namespace saltus::input
