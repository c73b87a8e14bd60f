#include "report/numbers.hpp"

#include <fmt/format.h>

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

/// A spread in the last few digits is rounding error, not chance.
bool is_negligible(double width, double value) {
  return width <= std::max(1e-11 * std::abs(value), 1e-300);
}

/// The place of a width's first digit, or of its second if it starts with 1 or 2.
int last_place(double width) {
  const int place = leading_place(width);
  return width < 2.95 * std::pow(10.0, place) ? place - 1 : place;
}

/// `edge` plus `reach`, rounded away from the edge.
std::string bound_text(double edge, double reach) {
  const int place = last_place(std::abs(reach));
  const double unit = std::pow(10.0, place);
  const double steps = std::ceil(std::abs(reach) / unit - 1e-9);
  const int zeros = std::fmod(steps, 10) == 0 ? 1 : 0;
  return rounded_at(edge + std::copysign(steps * unit, reach), place + zeros);
}

RoundedEstimate rounded_bound(double edge, double reach) {
  const std::string bound = bound_text(edge, reach);
  if (reach > 0) return {RoundedEstimate::Form::bound, "under " + bound, "", "0", bound};
  return {RoundedEstimate::Form::bound, "over " + bound, "", bound, "100"};
}

/// A lopsided one has up to two digits more, if its value needs them to stand apart from 0 or 100%.
RoundedEstimate rounded_ends(const Estimate& estimate, double width, bool is_even,
                             Quantity quantity) {
  const double value = in_display_units(*estimate.value, quantity);
  const double room =
      std::min(std::abs(value), quantity == Quantity::share ? std::abs(100 - value) : HUGE_VAL);
  int place = last_place(in_display_units(width, quantity));
  if (room > 0 && !is_even) place = std::clamp(leading_place(room), place - 2, place);
  const auto text = [&](std::optional<double> number) -> std::string {
    if (!number) return "";
    const std::string digits = rounded_at(in_display_units(*number, quantity), place);
    return is_even || digits.find_first_of("123456789") != std::string::npos ? digits : "0";
  };
  const std::string low = text(estimate.low);
  const std::string high = text(estimate.high);
  if (is_even)
    return {RoundedEstimate::Form::even, text(estimate.value), "± " + text(width), low, high};
  const std::string ends =
      high.empty() ? "at least " + low : (low.empty() ? "at most " : low + " to ") + high;
  return {RoundedEstimate::Form::lopsided, text(estimate.value), "(" + ends + ")", low, high};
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
  if (is_negligible(half_width.value_or(0), *value)) return {plain_number(*value, quantity), ""};
  const double width = in_display_units(*half_width, quantity);
  const int place = last_place(width);
  return {rounded_at(in_display_units(*value, quantity), place), rounded_at(width, place)};
}

RoundedEstimate round_estimate(const Estimate& estimate, Quantity quantity) {
  constexpr double most_uneven = 1.5;
  if (!estimate.value) return {.value = "-"};
  const double value = *estimate.value;
  const double low = estimate.low.value_or(value);
  const double high = estimate.high.value_or(value);
  const double arm = std::max(value - low, high - value);
  if (!(arm < 1e300) || is_negligible(arm, value)) return {.value = plain_number(value, quantity)};
  const bool is_share = quantity == Quantity::share;
  // "over 0%" would say less than the value does.
  if (!is_share || arm < 0.5) {
    if (value == 0 && estimate.low == 0) return rounded_bound(0, in_display_units(arm, quantity));
    if (is_share && value == 1 && estimate.high == 1) return rounded_bound(100, -100 * arm);
  }
  const auto oversteps = [&](double edge) {
    return (edge <= low || edge >= high) && std::abs(value - edge) < 0.999 * arm;
  };
  const bool is_even = arm <= most_uneven * std::min(value - low, high - value) && !oversteps(0) &&
                       !(is_share && oversteps(1));
  return rounded_ends(estimate, is_even ? arm : std::max(high - low, arm) / 2, is_even, quantity);
}

Estimate as_estimate(const Interval& interval) {
  if (!interval.mean || !interval.half_width) return {interval.mean};
  return {interval.mean, *interval.mean - *interval.half_width,
          *interval.mean + *interval.half_width};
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
