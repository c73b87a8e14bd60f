#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

// Dates and times as people and spreadsheets write them.
namespace saltus {

enum class DateOrder { day_first, month_first, year_first };

struct ColonTime {
  double seconds = 0;  ///< Two parts are taken as hours and minutes, unless there is a fraction.
  int parts = 0;       ///< 2, or 3 if it is clear where the seconds are.
};

/// "3:20", "0:03:20", "-36:00:00.5", "1 day, 2:00:00", "1d 02:00", "1.02:00:00"
std::optional<ColonTime> parse_colon_time(std::string_view text);

/// Seconds since midnight: "6:00", "06:00:30", "6:30 pm", "6pm", up to "24:00".
std::optional<double> parse_time_of_day(std::string_view text);

/// A date, perhaps with a time, whose order may still be open.
struct WrittenDate {
  std::array<int, 3> fields{};
  std::optional<DateOrder> order;  ///< Set if the text itself shows it.
  bool has_short_year = false;
  double time_of_day = 0;
  std::optional<double> utc_offset;  ///< In seconds.

  /// Seconds since 1970-01-01 00:00 on its own clock, or nothing if there is no such date.
  [[nodiscard]] std::optional<double> seconds(DateOrder if_open) const;
};

std::optional<WrittenDate> parse_date(std::string_view text);

/// A date packed into digits, perhaps with a time: "240131", "20240131 09:30", "202401310930". The
/// first zero may be lost. A four-digit year is from 1900 to 2099. Nothing if there is no such
/// date.
std::optional<WrittenDate> parse_packed_date(std::string_view text, DateOrder order);

/// Seconds since midnight for "0930" or "930"; or, `with_seconds`, for "093000".
std::optional<double> parse_packed_time(std::string_view text, bool with_seconds);

/// "2024-01-31 23:59:00", with milliseconds if there are any.
std::string format_date(double seconds);
/// "36:05:00", with milliseconds if there are any.
std::string format_colon_time(double seconds);

/// Seconds since 1970, to the millisecond, for a spreadsheet's count of days.
double from_serial_date(double days, bool counts_from_1904);

/// Seconds since the Monday 00:00 before a date.
double time_of_week(double date);

/// Drops the noise that a date's size leaves in the difference of two.
double date_difference(double later, double earlier);

}  // namespace saltus
