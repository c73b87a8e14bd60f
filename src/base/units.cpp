#include "base/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "base/dates.hpp"
#include "base/text.hpp"

namespace saltus {
namespace {

struct UnitFacts {
  std::int64_t nanoseconds;
  std::array<std::string_view, 5> words;  ///< The symbol, the plural, then other spellings.
};

constexpr std::int64_t giga = 1'000'000'000;
constexpr std::array<UnitFacts, 8> unit_facts{{
    {1, {"ns", "nanoseconds", "nanosecond"}},
    {1000, {"us", "microseconds", "microsecond", "µs", "μs"}},
    {1'000'000, {"ms", "milliseconds", "millisecond"}},
    {giga, {"s", "seconds", "second", "sec", "secs"}},
    {60 * giga, {"min", "minutes", "minute", "mins"}},
    {3600 * giga, {"h", "hours", "hour", "hr", "hrs"}},
    {86400 * giga, {"d", "days", "day"}},
    {604800 * giga, {"week", "weeks", "wk"}},
}};

constexpr std::array<std::string_view, 7> weekday_names{
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

const UnitFacts& facts_of(TimeUnit unit) { return unit_facts[static_cast<std::size_t>(unit)]; }

}  // namespace

std::optional<TimeUnit> parse_time_unit(std::string_view word) {
  for (std::size_t i = 0; i < unit_facts.size() && !word.empty(); ++i) {
    for (const std::string_view known : unit_facts[i].words) {
      if (known == word) return static_cast<TimeUnit>(i);
    }
  }
  return std::nullopt;
}

std::optional<TimeUnit> read_time_unit(const Node& node, Diagnostics& diagnostics) {
  if (const auto unit = parse_time_unit(fold(node.text()))) return unit;
  std::vector<std::string> names;
  names.reserve(unit_facts.size());
  for (const UnitFacts& facts : unit_facts) names.emplace_back(facts.words[1]);
  diagnostics.error(node.location(), "expected a unit of time, but found " + node.describe(),
                    suggest(node.text(), names));
  return std::nullopt;
}

std::vector<std::string> time_unit_words() {
  std::vector<std::string> words;
  for (const UnitFacts& facts : unit_facts)
    words.insert(words.end(), facts.words.begin(), facts.words.end());
  std::erase(words, "");
  return words;
}

std::string_view unit_name(TimeUnit unit) { return facts_of(unit).words[1]; }

std::string_view unit_symbol(TimeUnit unit) { return facts_of(unit).words[0]; }

double convert(double amount, TimeUnit from, TimeUnit to) {
  if (from == to) return amount;
  // Each unit is a whole multiple of the smaller ones, so one of these is 1.
  const std::int64_t smaller = std::min(facts_of(from).nanoseconds, facts_of(to).nanoseconds);
  const std::int64_t numerator = facts_of(from).nanoseconds / smaller;
  const std::int64_t denominator = facts_of(to).nanoseconds / smaller;
  const auto up = static_cast<double>(numerator);
  const auto down = static_cast<double>(denominator);
  // If the amount is digits / 10^n, and both products are exact, the division is the only rounding.
  constexpr double exact_below = 0x1p53;
  for (double scale = 1; scale * down < exact_below; scale *= 10) {
    const double digits = std::nearbyint(amount * scale);
    if (!(std::abs(digits) * up < exact_below)) break;
    if (digits / scale == amount) return digits * up / (scale * down);
  }
  return amount * up / down;
}

std::string ClockTime::to_string() const {
  const auto whole = static_cast<std::int64_t>(seconds);
  std::string text = fmt::format("{:02}:{:02}", whole / 3600 % 24, whole / 60 % 60);
  if (whole % 60 != 0) text += fmt::format(":{:02}", whole % 60);
  if (!has_day) return text;
  const std::string_view day = weekday_names[static_cast<std::size_t>(whole / 86400 % 7)];
  return fmt::format("{}{} {}", static_cast<char>(day[0] - 'a' + 'A'), day.substr(1, 2), text);
}

std::optional<int> parse_weekday(std::string_view word) {
  const std::string key = fold(word);
  for (std::size_t i = 0; i < weekday_names.size() && key.size() >= 3; ++i) {
    if (weekday_names[i].starts_with(key)) return static_cast<int>(i);
  }
  return std::nullopt;
}

std::optional<ClockTime> parse_clock_time(std::string_view text) {
  text = trim(text);
  const std::string_view first_word = text.substr(0, text.find_first_of(" ,"));
  const std::optional<int> day =
      !text.empty() && is_ascii_letter(text.front()) ? parse_weekday(first_word) : std::nullopt;
  if (day) text = trim(text.substr(std::min(first_word.size() + 1, text.size())));
  const std::optional<double> seconds = day && text.empty() ? 0.0 : parse_time_of_day(text);
  if (!seconds) return std::nullopt;
  return ClockTime{std::fmod(day.value_or(0) * seconds_per_day + *seconds,
                             day ? seconds_per_week : seconds_per_day),
                   day.has_value()};
}

std::optional<ClockTime> read_clock_time(const Node& node, Diagnostics& diagnostics) {
  const std::optional<ClockTime> time = parse_clock_time(node.text());
  if (!time) {
    diagnostics.error(node.location(), "expected a clock time, but found " + node.describe(),
                      "write it as \"06:00\" or \"Sat 06:00\"");
  }
  return time;
}

}  // namespace saltus
