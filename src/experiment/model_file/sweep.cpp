#include "experiment/model_file/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "experiment/limits.hpp"
#include "expression/expression.hpp"

namespace saltus {
namespace {

constexpr std::string_view sweep_forms = "write a list, such as 2,3,5, or a range, such as 2:10:2";

/// FROM, TO and STEP, in one unit.
struct Range {
  std::vector<double> numbers;
  std::string unit;
};

/// Reads numbers that all have the same unit, or none, so that the values can keep it.
std::optional<Range> read_plain_range(const std::vector<std::string_view>& parts) {
  Range range;
  for (const std::string_view part : parts) {
    double number = 0;
    const auto [rest, error] = read_decimal(part, number);
    const std::string unit(trim(part.substr(rest - part.data())));
    const bool is_unit = unit.empty() || unit == "%" ||
                         parse_time_unit(unit.starts_with('/') ? unit.substr(1) : unit);
    if (error != std::errc() || !std::isfinite(number) || !is_unit) return std::nullopt;
    if (!range.numbers.empty() && unit != range.unit) return std::nullopt;
    range.numbers.push_back(number);
    range.unit = unit;
  }
  return range;
}

std::optional<Range> evaluate_range(const Node& whole, const std::vector<std::string_view>& parts,
                                    const expression::Scope& scope, Diagnostics& diagnostics) {
  Range range;
  for (const std::string_view part : parts) {
    const Location where = whole.location_at(part.data() - whole.text().data());
    const expression::Expression expression = expression::compile(
        Node::scalar(std::string(part), where), scope, diagnostics, expression::Want::quantity);
    if (expression.valid() && !expression.constant()) {
      diagnostics.error(where, "the ends and the step of a range cannot be random");
    }
    if (!expression.constant()) return std::nullopt;
    range.numbers.push_back(*expression.constant());
  }
  return range;
}

std::optional<SweptValues> count_range(const Range& range, const Location& where, std::size_t most,
                                       Diagnostics& diagnostics) {
  const double from = range.numbers[0];
  const double step = range.numbers.size() > 2 ? range.numbers[2] : 1;
  const double steps = std::floor((range.numbers[1] - from) / step + 1e-9);
  if (step == 0 || steps < 0) {
    diagnostics.error(
        where, fmt::format("steps of {} never lead from {} to {}", step, from, range.numbers[1]),
        "a range is FROM:TO:STEP");
    return std::nullopt;
  }
  if (!(steps < static_cast<double>(most))) {
    diagnostics.error(
        where, fmt::format("this range has {:.15g} values, and the limit is {}", steps + 1, most),
        "use a larger step, then look closer around the best");
    return std::nullopt;
  }
  return SweptValues{{},         static_cast<std::size_t>(steps) + 1,
                     from,       step,
                     range.unit, false,
                     from,       range.numbers[1]};
}

std::optional<Range> read_range(const Node& whole, const std::vector<std::string_view>& parts,
                                const expression::Scope& scope, Diagnostics& diagnostics) {
  auto range = read_plain_range(parts);
  return range ? range : evaluate_range(whole, parts, scope, diagnostics);
}

std::optional<SweptValues> read_swept(const Node& values, std::size_t most,
                                      const expression::Scope& scope, Diagnostics& diagnostics) {
  std::vector<std::string_view> parts = split_outside_brackets(values.text(), ",");
  const bool is_list = parts.size() > 1 || split_outside_brackets(values.text(), ":").size() == 1;
  if (!is_list) parts = split_outside_brackets(values.text(), ":");
  // A comma at the end makes a list of one, as a clock time needs: "09:00,".
  if (is_list && parts.size() > 1 && parts.back().empty()) parts.pop_back();
  if (std::ranges::count(parts, "") > 0 || (!is_list && parts.size() > 3)) {
    diagnostics.error(values.location(), "this is neither a list nor a range",
                      std::string(sweep_forms));
    return std::nullopt;
  }
  if (is_list) return SweptValues{{parts.begin(), parts.end()}, parts.size()};
  const auto range = read_range(values, parts, scope, diagnostics);
  return range ? count_range(*range, values.location(), most, diagnostics) : std::nullopt;
}

}  // namespace

std::string SweptValues::text(std::size_t place) const {
  if (!list.empty()) return list[place];
  double value = from + static_cast<double>(place) * step;
  if (is_continuous) value = std::clamp(value, lowest, highest);
  // Twelve digits hide the error of binary fractions: 0.1 + 0.2 is 0.3.
  const bool is_zero = std::abs(value) < 1e-9 * std::abs(step);
  const int digits = value == std::floor(value) ? 17 : 12;
  return fmt::format("{:.{}g}{}", is_zero ? 0 : value, digits, unit);
}

std::vector<std::string_view> split_outside_brackets(std::string_view text,
                                                     std::string_view separator) {
  std::vector<std::string_view> pieces;
  std::size_t start = 0;
  int depth = 0;
  char open_quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char character = text[at];
    // As in the key of "ward[children's].wait.mean".
    const bool is_apostrophe = character == '\'' && at > 0 && is_ascii_letter(text[at - 1]);
    if (open_quote != 0) {
      if (character == open_quote) open_quote = 0;
    } else if (character == '"' || (character == '\'' && !is_apostrophe)) {
      open_quote = character;
    } else if (character == '(' || character == '[' || character == '{') {
      ++depth;
    } else if (character == ')' || character == ']' || character == '}') {
      --depth;
    } else if (depth == 0 && at >= start && text.substr(at).starts_with(separator)) {
      pieces.push_back(trim(text.substr(start, at - start)));
      start = at + separator.size();
    }
  }
  pieces.push_back(trim(text.substr(start)));
  return pieces;
}

std::vector<std::string> expand_sweep(const Node& values, std::size_t most,
                                      const expression::Scope& scope, Diagnostics& diagnostics) {
  std::vector<std::string> texts;
  const auto swept = read_swept(values, most, scope, diagnostics);
  while (swept && texts.size() < swept->count) texts.push_back(swept->text(texts.size()));
  return texts;
}

std::optional<SweptValues> read_varied(const Node& values, const expression::Scope& scope,
                                       Diagnostics& diagnostics) {
  const std::vector<std::string_view> ends = split_outside_brackets(values.text(), "..");
  // The dots may be those of a file's name.
  Diagnostics ignored;
  const bool has_ends = ends.size() == 2 && !ends[0].empty() && !ends[1].empty();
  const auto range = has_ends ? read_range(values, ends, scope, ignored) : std::nullopt;
  if (!range) return read_swept(values, limits::values_of_a_variable, scope, diagnostics);
  const double lowest = range->numbers[0];
  const double highest = range->numbers[1];
  if (!(highest - lowest > 1e-7 * std::abs(lowest)) || !std::isfinite(highest - lowest)) {
    diagnostics.error(values.location(), "the second end must be above the first",
                      "a continuous range is FROM..TO, such as 0.5..2");
    return std::nullopt;
  }
  constexpr double fewest_steps = 10'000;
  double step = 1;
  while (step * fewest_steps > highest - lowest) step /= 10;
  while (step * fewest_steps * 10 <= highest - lowest) step *= 10;
  const double first = std::floor(lowest / step + 1e-6);
  const auto count = static_cast<std::size_t>(std::ceil(highest / step - 1e-6) - first) + 1;
  return SweptValues{{}, count, first * step, step, range->unit, true, lowest, highest};
}

}  // namespace saltus
