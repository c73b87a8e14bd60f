#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"

// Units of time, and times on the clock.
namespace saltus {

enum class TimeUnit {
  nanoseconds,
  microseconds,
  milliseconds,
  seconds,
  minutes,
  hours,
  days,
  weeks
};

/// The unit with this symbol or name: "min", "mins", "minute", "minutes".
std::optional<TimeUnit> parse_time_unit(std::string_view word);
std::optional<TimeUnit> read_time_unit(const Node& node, Diagnostics& diagnostics);

/// Every symbol and name of every unit.
std::vector<std::string> time_unit_words();

/// "minutes"
std::string_view unit_name(TimeUnit unit);
/// "min"
std::string_view unit_symbol(TimeUnit unit);

/// `amount` of one unit in another. If `amount` is a short decimal, the result is the double
/// nearest to the exact one: 0.1 h is 6 min, and 20 s is the double nearest to 1/3 min.
double convert(double amount, TimeUnit from, TimeUnit to);

inline constexpr double seconds_per_day = 86400;
inline constexpr double seconds_per_week = 7 * seconds_per_day;

/// A time of day or of the week.
struct ClockTime {
  double seconds = 0;    ///< Since Monday 00:00; less than a day if no day was named.
  bool has_day = false;  ///< Whether a day of the week was named.

  /// "06:00", "Sat 06:00:30"
  [[nodiscard]] std::string to_string() const;
};

/// 0 for "Mon" or "Monday", in any letter case, up to 6.
std::optional<int> parse_weekday(std::string_view word);

/// "6:00", "06:00:30", "6:30 pm", "6pm", "Sat 06:00", "Saturday". "24:00" is the next midnight.
std::optional<ClockTime> parse_clock_time(std::string_view text);
std::optional<ClockTime> read_clock_time(const Node& node, Diagnostics& diagnostics);

/// What simulation time 0 is on the clock and, if a dated trace says so, on the calendar.
/// `Origin{start}` serves for a model without traces; otherwise see `align_traces`.
struct Origin {
  ClockTime clock;
  std::optional<double> date;  ///< Local seconds since 1970-01-01 00:00.
};

}  // namespace saltus
