#include "input/tables/field.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "input/tables/conventions.hpp"

namespace saltus::input {
namespace {

/// A spreadsheet's 1 January 2200. Later days are most likely dates packed into digits.
constexpr double max_serial_date = 109'575;

bool is_for_moments(ColumnUse use) { return use == ColumnUse::moment || use == ColumnUse::clock; }

}  // namespace

/// What the first thousand filled cells of a column hold.
struct Field::Sample {
  std::map<CellKind, std::size_t> counts;
  std::vector<std::string_view> filled;
  std::optional<std::size_t> two_part_row;  ///< The first with a time like 3:20.
  std::size_t weekdays = 0;
  std::size_t hourless = 0;    ///< Times like 46:29.0.
  bool has_long_time = false;  ///< One that cannot be a time of day.
  std::optional<bool> has_offset;

  Sample(const Table& table, std::size_t column) {
    Cells cells;
    for (std::size_t row = 0, seen = 0; row < table.row_count() && seen < 1000; ++row) {
      table.split(row, cells);
      const CellKind kind = classify(cells[column]);
      if (kind == CellKind::missing) continue;
      ++seen;
      add(cells[column], kind, row);
    }
  }

  void add(std::string_view cell, CellKind kind, std::size_t row) {
    ++counts[kind];
    filled.push_back(cell);
    if (kind == CellKind::date && !has_offset)
      has_offset = parse_date(cell)->utc_offset.has_value();
    const std::optional<ClockTime> clock = parse_clock_time(cell);
    weekdays += clock && clock->has_day ? 1 : 0;
    if (kind != CellKind::elapsed) return;
    has_long_time = has_long_time || !clock;
    const std::optional<ColonTime> time = parse_colon_time(cell);
    if (time && time->parts == 3 && std::ranges::count(cell, ':') == 1 &&
        cell.find('.') != std::string_view::npos)
      ++hourless;
    if (time && time->parts == 2 && !two_part_row) two_part_row = row;
  }

  [[nodiscard]] std::size_t count(CellKind kind) const {
    return counts.contains(kind) ? counts.at(kind) : 0;
  }

  /// Ties go to values: a slip among numbers is better reported than taken as text.
  [[nodiscard]] CellKind usual() const {
    const auto most =
        std::ranges::max_element(counts, {}, [](const auto& each) { return each.second; });
    return counts.empty() ? CellKind::missing : most->first;
  }
};

void Field::settle_kind(const Sample& sample, ColumnUse use, const TableOptions& options) {
  CellKind usual = sample.usual();
  const bool is_moment = is_for_moments(use);
  if (usual == CellKind::number && sample.count(CellKind::elapsed) > 0 && !is_moment)
    usual = CellKind::elapsed;
  has_days_ = 2 * sample.weekdays > sample.count(usual);
  has_offsets_ = usual == CellKind::date && sample.has_offset.value_or(false);
  durations_ = options.durations;
  if (is_moment && has_days_) usual = CellKind::clock;
  if (use == ColumnUse::setting && sample.counts.size() > (usual == CellKind::number ? 1 : 0))
    usual = CellKind::text;
  if (use == ColumnUse::label || usual == CellKind::text ||
      (use == ColumnUse::filter && usual == CellKind::missing)) {
    kind_ = ColumnKind::text;
  } else if (usual == CellKind::date) {
    kind_ = ColumnKind::date;
  } else if (usual == CellKind::number && is_moment && options.date_numbers) {
    kind_ = ColumnKind::date;
    date_numbers_ = options.date_numbers;
  } else if (usual == CellKind::clock) {
    kind_ = ColumnKind::clock;
  } else if (usual == CellKind::elapsed) {
    const bool may_be_clock = is_moment || (use == ColumnUse::filter && !durations_);
    kind_ = may_be_clock && !sample.has_long_time ? ColumnKind::clock : ColumnKind::duration;
  }
}

void Field::settle_packing(const Sample& sample, ColumnUse use, const TableOptions& options) {
  if (!is_for_moments(use) || (kind_ != ColumnKind::number && kind_ != ColumnKind::text)) return;
  packing_ = find_packing(sample.filled, options.dates);
  const bool has_unit = options.unit && use != ColumnUse::clock;
  const bool is_date = packing_.dates == Packing::Verdict::yes && (options.dates || !has_unit);
  const bool is_clock = use == ColumnUse::clock
                            ? packing_.suits_clock
                            : packing_.times == Packing::Verdict::yes && !has_unit;
  is_packed_ = is_date || is_clock;
  if (is_date) kind_ = ColumnKind::date;
  if (is_clock && (!is_date || use == ColumnUse::clock)) kind_ = ColumnKind::clock;
}

std::optional<Field> Field::survey(const Table& table, std::size_t column, ColumnUse use,
                                   const TableOptions& options, Diagnostics& diagnostics) {
  const Sample sample(table, column);
  Field field;
  field.column_ = column;
  field.settle_kind(sample, use, options);
  field.settle_packing(sample, use, options);
  field.is_empty_ = sample.filled.empty();
  field.lacks_hours_ = 2 * sample.hourless > sample.filled.size();
  if (field.is_packed_) return field;
  if (field.kind_ == ColumnKind::text && (is_for_moments(use) || use == ColumnUse::amount)) {
    field.kind_ = ColumnKind::number;  // Its cells will be reported as bad, with examples.
  }
  if (field.kind_ == ColumnKind::duration && sample.two_part_row && !options.durations) {
    diagnostics.error(
        table.location(*sample.two_part_row, column),
        "this duration is ambiguous: it may be hours and minutes, or minutes and seconds",
        fmt::format("say which, with {} or {}; for a time of day, add 'as clock' to the column",
                    options.spell("durations", "h:mm"), options.spell("durations", "m:ss")));
    return std::nullopt;
  }
  if (field.kind_ == ColumnKind::date && !field.date_numbers_) {
    const std::optional<DateOrder> order = find_date_order(table, column, options, diagnostics);
    if (!order) return std::nullopt;
    field.order_ = *order;
  } else if (field.kind_ != ColumnKind::text && field.kind_ != ColumnKind::clock) {
    const std::optional<char> decimal = find_decimal_mark(table, column, options, diagnostics);
    if (!decimal) return std::nullopt;
    field.decimal_ = *decimal;
  }
  return field;
}

Reading Field::read(std::string_view cell) {
  if (kind_ == ColumnKind::text) return {Reading::Status::good, read_text(cell)};
  if (is_missing(cell)) return {Reading::Status::missing};
  if (kind_ == ColumnKind::date) return read_date(cell);
  const std::optional<double> value =
      kind_ == ColumnKind::number ? parse_number(cell, decimal_) : read_time(cell);
  return {value && std::isfinite(*value) ? Reading::Status::good : Reading::Status::bad,
          value.value_or(0)};
}

std::optional<double> Field::read_time(std::string_view cell) const {
  if (is_packed_) {
    const std::optional<double> seconds = parse_packed_time(cell, packing_.has_seconds);
    return seconds ? seconds : parse_time_of_day(cell);
  }
  if (kind_ == ColumnKind::clock && has_days_) {
    const std::optional<ClockTime> clock = parse_clock_time(cell);
    return clock && clock->has_day ? std::optional(clock->seconds) : std::nullopt;
  }
  if (kind_ == ColumnKind::clock) {
    if (const std::optional<double> seconds = parse_time_of_day(cell)) return seconds;
  }
  if (const std::optional<ColonTime> time = parse_colon_time(cell)) {
    if (time->parts == 3 || kind_ == ColumnKind::clock || durations_ == DurationForm::hours_minutes)
      return time->seconds;
    return durations_ ? std::optional(time->seconds / 60) : std::nullopt;
  }
  return cell == "0" ? 0.0 : parse_worded_duration(cell, decimal_);
}

Reading Field::read_date(std::string_view cell) const {
  if (date_numbers_) {
    const std::optional<double> number = parse_number(cell, decimal_);
    if (!number || (date_numbers_ == DateNumbers::spreadsheet_days && *number >= max_serial_date))
      return {Reading::Status::bad};
    const double seconds =
        date_numbers_ == DateNumbers::unix_seconds ? *number : from_serial_date(*number, false);
    return {std::abs(seconds) < 2.5e11 ? Reading::Status::good : Reading::Status::bad, seconds};
  }
  const std::optional<WrittenDate> date =
      is_packed_ ? parse_packed_date(cell, packing_.order) : parse_date(cell);
  const std::optional<double> seconds = date ? date->seconds(order_) : std::nullopt;
  if (!seconds || date->utc_offset.has_value() != has_offsets_) return {Reading::Status::bad};
  return {Reading::Status::good, *seconds, date->utc_offset};
}

double Field::read_text(std::string_view cell) {
  if (const auto known = codes_.find(cell); known != codes_.end()) return known->second;
  std::string text = cell_text(cell);
  const double code = expression::text_code(text);
  // A column of identifiers would otherwise be held again, several times over.
  if (codes_.size() < 100'000) {
    codes_.emplace(cell, code);
    texts_.push_back(std::move(text));
  }
  return code;
}

std::string Field::expectation() const {
  if (kind_ == ColumnKind::number)
    return decimal_ == '.' ? "a number" : "a number with a decimal comma";
  if (kind_ == ColumnKind::duration) return "a duration such as 0:03:20 or 5 min";
  if (kind_ == ColumnKind::clock)
    return has_days_ ? "a day and time such as Sat 09:00" : "a time of day";
  if (date_numbers_ == DateNumbers::spreadsheet_days)
    return "a spreadsheet's count of days up to the year 2199 (dates like 240131 are year_first)";
  return has_offsets_ ? "a real date written like the others, with a UTC offset"
                      : "a real date written like the others";
}

}  // namespace saltus::input
