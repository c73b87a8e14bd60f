#include "report/numbers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/units.hpp"

namespace saltus::report {
namespace {

/// The power of ten of the first digit.
int leading_place(double value) {
  return static_cast<int>(std::floor(std::log10(std::abs(value))));
}

std::string with_commas(std::string digits) {
  const std::size_t first = digits.starts_with('-') ? 1 : 0;
  for (std::size_t at = std::min(digits.find('.'), digits.size()); at > first + 3; at -= 3) {
    digits.insert(at - 3, ",");
  }
  return digits;
}

/// The value rounded so that its last digit stands for ten to the power of `place`.
std::string rounded_at(double value, int place) {
  const double unit = std::pow(10.0, place);
  const double rounded = std::round(value / unit) * unit + 0.0;
  if (rounded != 0 && (std::abs(rounded) < 1e-6 || std::abs(rounded) >= 1e15)) {
    return fmt::format("{:.{}e}", rounded, std::clamp(leading_place(rounded) - place, 0, 14));
  }
  if (rounded == 0 && place < -7) return "0";
  return with_commas(fmt::format("{:.{}f}", rounded, std::max(-place, 0)));
}

double in_display_units(double value, Quantity quantity) {
  return quantity == Quantity::share ? 100 * value : value;
}

}  // namespace

std::string plain_number(double value, Quantity quantity) {
  value = in_display_units(value, quantity);
  if (value == 0) return "0";
  if (!std::isnormal(value) || std::abs(value) >= 1e15 || std::abs(value) < 1e-6) {
    return fmt::format("{:.4g}", value);
  }
  std::string text = rounded_at(value, std::min(leading_place(value) - 3, 0));
  if (text.find('.') == std::string::npos) return text;
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string fixed_number(double value, int decimals, Quantity quantity) {
  return rounded_at(in_display_units(value, quantity), -decimals);
}

Rounded round_to_interval(std::optional<double> value, std::optional<double> half_width,
                          Quantity quantity) {
  if (!value) return {"-", ""};
  // A spread in the last few digits is rounding error, not chance.
  if (half_width.value_or(0) <= std::max(1e-11 * std::abs(*value), 1e-300)) {
    return {plain_number(*value, quantity), ""};
  }
  const double width = in_display_units(*half_width, quantity);
  int place = leading_place(width);
  if (width < 2.95 * std::pow(10.0, place)) --place;
  return {rounded_at(in_display_units(*value, quantity), place), rounded_at(width, place)};
}

std::string unit_symbol(Quantity quantity, std::string_view time_unit) {
  if (quantity == Quantity::share) return "%";
  if (quantity != Quantity::time) return "";
  const auto unit = parse_time_unit(time_unit);
  return std::string(unit ? unit_symbol(*unit) : time_unit);
}

std::string unit_symbol(const Metric& metric, std::string_view time_unit) {
  return metric.quantity == Quantity::number ? metric.unit
                                             : unit_symbol(metric.quantity, time_unit);
}

std::string time_text(double time, std::string_view time_unit) {
  const std::string unit = unit_symbol(Quantity::time, time_unit);
  return plain_number(time) + (unit.empty() ? "" : " " + unit);
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(std::to_string(count)), noun, count == 1 ? "" : "s");
}

}  // namespace saltus::report
