#include "expression/values.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <string>

#include "base/text.hpp"
#include "expression/expression.hpp"

namespace saltus::expression {
namespace {

/// "-3", or "'a - b' is -3" where the value is not plain to see.
std::string show_value(const Node& node, double value) {
  const std::string number = fmt::format("{}", value);
  return node.text() == number ? "this is " + number : node.describe() + " is " + number;
}

// As in wards[w].patients_per_week, where the cells are plain numbers.
void warn_of_rate_in_other_unit(const Node& node, const Scope& scope, Diagnostics& diagnostics) {
  const std::string text = fold(node.text());
  const std::size_t last = text.rfind('_');
  if (text.find("].") == std::string::npos || last == std::string::npos) return;
  const std::string_view before = std::string_view(text).substr(0, last);
  const std::string word = text.substr(last + 1);
  const std::optional<TimeUnit> unit = parse_time_unit(word);
  Diagnostics ignored;
  if (!(before.ends_with("per") || before.ends_with("_a") || before.ends_with("_an")) || !unit ||
      unit == scope.time_unit() || compile(node, scope, ignored).type() != ValueType::number)
    return;
  diagnostics.warning(node.location(), "column_unit",
                      fmt::format("this seems to be a rate per {}, but the model's time is in {}",
                                  word, unit_name(scope.time_unit())),
                      printable(fmt::format("write {} / 1{}", node.text(), word)));
}

std::optional<double> read_constant(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                    Want want, Sign sign) {
  const Expression expression = compile(node, scope, diagnostics, want);
  const std::optional<double> value = expression.constant();
  if (!expression.valid()) return std::nullopt;
  if (!value) {
    diagnostics.error(expression.location(),
                      fmt::format("this must be a fixed value, but {} {}", node.describe(),
                                  expression.is_random() ? "is random" : "changes during the run"),
                      want == Want::rate
                          ? "a rate is an average, such as 12/h: the times are random already"
                          : "");
    return std::nullopt;
  }
  if (sign == Sign::any || *value > 0 || (sign == Sign::not_negative && *value == 0)) return value;
  diagnostics.error(
      expression.location(),
      fmt::format("expected a value {}, but {}",
                  sign == Sign::positive ? "above 0" : "of 0 or more", show_value(node, *value)));
  return std::nullopt;
}

std::optional<std::int64_t> parse_plain_whole(const std::string& text) {
  std::int64_t whole = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), whole);
  return failure == std::errc() && end == text.data() + text.size() ? std::optional(whole)
                                                                    : std::nullopt;
}

}  // namespace

std::optional<double> read_number(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                  Sign sign) {
  return read_constant(node, scope, diagnostics, sign == Sign::any ? Want::level : Want::number,
                       sign);
}

std::optional<double> read_time(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                Sign sign) {
  return read_constant(node, scope, diagnostics, Want::time, sign);
}

bool says_unlimited(const Node& node, const Scope& scope) {
  const Node given = scope.resolve(node);
  if (given.text().find('[') == std::string::npos) return fold(given.text()) == "unlimited";
  Diagnostics ignored;
  const std::optional<double> cell = compile(given, scope, ignored).constant();
  return cell == text_code("unlimited") || cell == text_code("Unlimited");
}

std::optional<double> read_rate(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                                Sign sign) {
  warn_of_rate_in_other_unit(scope.resolve(node), scope, diagnostics);
  return read_constant(node, scope, diagnostics, Want::rate, sign);
}

std::optional<double> read_chance(const Node& node, const Scope& scope, Diagnostics& diagnostics) {
  return read_constant(node, scope, diagnostics, Want::chance, Sign::any);
}

std::optional<std::int64_t> read_whole(const Node& node, const Scope& scope,
                                       Diagnostics& diagnostics, std::int64_t low,
                                       std::int64_t high) {
  const Node given = scope.resolve(node);
  std::optional<std::int64_t> whole = parse_plain_whole(given.text());
  const std::optional<double> value =
      whole ? static_cast<double>(*whole)
            : read_constant(node, scope, diagnostics, Want::number, Sign::any);
  if (!value) return std::nullopt;
  // 10% * 30 is 3, though in binary it misses by a unit in the last place.
  const double nearest = std::round(*value);
  if (std::abs(*value - nearest) > 1e-15 * std::abs(nearest)) {
    diagnostics.error(given.location(), "expected a whole number, but " + show_value(node, *value),
                      "round(), floor() or ceil() makes it whole");
    return std::nullopt;
  }
  if (!whole && std::abs(nearest) < 0x1p63) whole = static_cast<std::int64_t>(nearest);
  if (whole && *whole >= low && *whole <= high) return whole;
  const bool is_too_low = whole ? *whole < low : *value < 0;
  diagnostics.error(
      given.location(),
      fmt::format("expected a whole number of at {} {}, but {}", is_too_low ? "least" : "most",
                  is_too_low ? low : high, show_value(node, *value)));
  return std::nullopt;
}

std::optional<double> read_moment(const Node& node, const Scope& scope, const Origin& origin,
                                  Diagnostics& diagnostics, Sign sign) {
  const std::string text = scope.resolve(node).text();
  const std::optional<ClockTime> clock = parse_clock_time(text);
  if (!clock) return read_time(node, scope, diagnostics, sign);
  const double period = clock->has_day ? seconds_per_week : seconds_per_day;
  double ahead = std::fmod(clock->seconds - origin.clock.seconds + seconds_per_week, period);
  if (ahead == 0 && (sign == Sign::positive || text.starts_with("24:"))) ahead = period;
  return convert(ahead, TimeUnit::seconds, scope.time_unit());
}

}  // namespace saltus::expression
