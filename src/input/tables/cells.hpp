#pragma once

#include <optional>
#include <string_view>

// What one cell of a table may hold. All of these take trimmed text.
namespace saltus::input {

/// Empty, or a mark such as NA, n/a, null, NaN, - or #REF!.
bool is_missing(std::string_view cell);

/// A finite number with `decimal` as its decimal mark, and the other of '.' and ',', a space or an
/// apostrophe between thousands. It may have a % or a currency sign. TRUE is 1, and FALSE 0.
std::optional<double> parse_number(std::string_view cell, char decimal);

/// In seconds: "5 min", "1h 30min".
std::optional<double> parse_worded_duration(std::string_view cell, char decimal);

enum class CellKind {
  missing,
  number,
  elapsed,  ///< 0:03:20 or "5 min": a duration, or perhaps a time of day.
  clock,    ///< 9:30 AM or Sat 09:30: surely a clock time.
  date,
  text,
};

CellKind classify(std::string_view cell);

constexpr bool is_value(CellKind kind) {
  return kind != CellKind::missing && kind != CellKind::text;
}

}  // namespace saltus::input
