#include "report/html/plots/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "base/units.hpp"
#include "report/html/markup.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

using TickWords = std::function<std::string(double value, double step)>;

constexpr double label_gap = 12;
constexpr double slack = 1e-9;

/// With a width that ticks can divide.
Range opened(Range range) {
  if (range.empty()) return {0, 1};
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  if (size < 1e-100) return {0, 1};
  if (range.high - range.low > slack * size) return range;
  return {range.low - size / 10, range.high + size / 10};
}

std::string tick_number(double value, double step, double largest) {
  if (std::abs(value) < step / 2) return "0";
  const int place = static_cast<int>(std::floor(std::log10(step) + slack));
  if (largest >= 1e15 || place < -6) return fmt::format("{:.10g}", value);
  for (const auto& [power, suffix] : {std::pair{9, "bn"}, {6, "M"}, {3, "k"}}) {
    const double unit = std::pow(10.0, power);
    if (largest >= std::max(unit, 1e5) && place >= power - 1)
      return plain_number(value / unit) + suffix;
  }
  return place >= 0 ? plain_number(value) : fmt::format("{:.{}f}", value, -place);
}

TickWords number_words(Range range, Quantity quantity) {
  const double scale = quantity == Quantity::share ? 100 : 1;
  const double largest = scale * std::max(std::abs(range.low), std::abs(range.high));
  return [=](double value, double step) {
    const std::string text = tick_number(scale * value, scale * step, largest);
    return with_real_minus(quantity == Quantity::share ? text + "%" : text);
  };
}

std::vector<Tick> ticks_at(Range range, double step, const TickWords& words) {
  constexpr int most = 200;
  std::vector<Tick> ticks;
  const double first = std::ceil(range.low / step - slack);
  for (int index = 0; index < most && first + index <= range.high / step + slack; ++index)
    ticks.push_back({(first + index) * step, words((first + index) * step, step)});
  return ticks;
}

bool labels_fit(const std::vector<Tick>& ticks, double spacing) {
  return std::ranges::all_of(
      ticks, [&](const Tick& tick) { return text_width(tick.label) + label_gap <= spacing; });
}

Range rounded_out(Range range, double step) {
  return {std::floor(range.low / step + slack) * step, std::ceil(range.high / step - slack) * step};
}

/// The finest round step whose labels have room.
double fitting_step(Range range, double room, const AxisStyle& style, const TickWords& words) {
  const double most = style.upright ? 5.5 : room / 34;
  double step = round_step(std::max((range.high - range.low) / most, style.whole ? 1.0 : 0.0));
  for (int tries = 0; !style.upright && tries < 6; ++tries, step = round_step(1.5 * step)) {
    const Range ends = style.tight ? range : rounded_out(range, step);
    if (labels_fit(ticks_at(ends, step, words), room * step / (ends.high - ends.low))) break;
  }
  return step;
}

/// `seconds` are counted from a Monday's midnight.
std::string clock_words(double seconds, bool with_day) {
  const double week = seconds_per_week;
  const double within = std::fmod(std::fmod(std::round(seconds), week) + week, week);
  return ClockTime{with_day ? within : std::fmod(within, seconds_per_day), with_day}.to_string();
}

std::vector<Tick> clock_ticks(Range seconds, double room) {
  constexpr std::array steps{1,   2,    5,    10,   15,    30,    60,    120,   300,   600,
                             900, 1800, 3600, 7200, 10800, 14400, 21600, 43200, 86400, 172800};
  const bool several_days = seconds.high - seconds.low > 1.01 * seconds_per_day;
  const auto words = [&](double value, double /*step*/) {
    const bool names_day = several_days && std::fmod(value, seconds_per_day) == 0;
    return names_day ? clock_words(value, true).substr(0, 3) : clock_words(value, false);
  };
  for (const double step : steps) {
    const double spacing = room * step / (seconds.high - seconds.low);
    if (spacing < 30) continue;
    std::vector<Tick> ticks = ticks_at(seconds, step, words);
    if (labels_fit(ticks, spacing)) return ticks;
  }
  return {};
}

/// Turns an axis in other units back into the data's, which are `scale` of its own, less `shift`.
void convert_back(Axis& axis, double scale, double shift) {
  const auto convert = [&](double& value) { value = value / scale - shift; };
  convert(axis.low);
  convert(axis.high);
  for (Tick& tick : axis.ticks) convert(tick.value);
  for (Tick& tick : axis.wide_ticks) convert(tick.value);
}

TimeAxis clock_axis(Range range, double second, double clock) {
  const Range seconds{(range.low + clock) * second, (range.high + clock) * second};
  const double length = seconds.high - seconds.low;
  const bool with_day = length > 1.01 * seconds_per_day;
  TimeAxis axis{{seconds.low, seconds.high, false,
                 with_day ? "Day, from its midnight" : "Time of day",
                 clock_ticks(seconds, narrow_room), clock_ticks(seconds, wide_room)}};
  convert_back(axis, second, clock);
  const double grain = length > 3 * 3600 ? 60 : 1;
  axis.words = [=](double time) {
    return clock_words(std::round((time + clock) * second / grain) * grain, with_day);
  };
  return axis;
}

/// A larger one than the model's, if the numbers would be long in that.
TimeUnit suitable_unit(TimeUnit unit, double latest) {
  TimeUnit chosen = unit;
  while (chosen < TimeUnit::days && convert(latest, unit, chosen) > 600) {
    const auto next = static_cast<TimeUnit>(static_cast<int>(chosen) + 1);
    if (convert(latest, unit, next) < 4) break;
    chosen = next;
  }
  return chosen;
}

}  // namespace

bool is_drawable(double value) { return std::abs(value) < 1e100; }

Range& Range::add(std::optional<double> value) {
  if (value && is_drawable(*value)) *this = {std::min(low, *value), std::max(high, *value)};
  return *this;
}

double Axis::percent(double value) const {
  const double share = logarithmic ? std::log(std::max(value, low) / low) / std::log(high / low)
                                   : (value - low) / (high - low);
  return share > 0 ? 100 * std::min(share, 1.0) : 0;
}

double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1.0, 2.0, 5.0}) {
    if (factor * power >= least * (1 - slack)) return factor * power;
  }
  return 10 * power;
}

Axis number_axis(Range range, std::string title, const AxisStyle& style) {
  range = opened(range);
  const TickWords words = number_words(range, style.quantity);
  const double step = fitting_step(range, narrow_room, style, words);
  if (!style.tight) range = rounded_out(range, step);
  Axis axis{range.low, range.high, false, std::move(title), ticks_at(range, step, words)};
  if (style.upright) return axis;
  AxisStyle fixed = style;
  fixed.tight = true;
  const double finer = fitting_step(range, 0.8 * wide_room, fixed, words);
  if (finer < step) axis.wide_ticks = ticks_at(range, finer, words);
  return axis;
}

Axis logarithmic_axis(Range range, std::string title, Quantity quantity) {
  const int first = static_cast<int>(std::floor(std::log10(range.low)));
  const int last = std::max(static_cast<int>(std::ceil(std::log10(range.high))), first + 1);
  Axis axis{std::pow(10.0, first), std::pow(10.0, last), true, std::move(title)};
  for (int power = last; power >= first; power -= (last - first) / 7 + 1) {
    const double value = std::pow(10.0, power);
    axis.ticks.push_back({value, number_words({0, value}, quantity)(value, value)});
  }
  return axis;
}

TimeAxis time_axis(Range range, std::string_view time_unit, std::optional<double> clock) {
  range = opened(range);
  const std::optional<TimeUnit> unit = parse_time_unit(time_unit);
  const double second = unit ? convert(1, *unit, TimeUnit::seconds) : 0;
  const double length = (range.high - range.low) * second;
  if (clock && std::abs((*clock + range.low) * second) < 1e12 && length >= 10 &&
      length <= 8 * seconds_per_day) {
    return clock_axis(range, second, *clock);
  }
  const std::string shown(unit ? unit_name(suitable_unit(*unit, range.high)) : time_unit);
  const double scale = unit ? convert(1, *unit, *parse_time_unit(shown)) : 1;
  TimeAxis axis{number_axis({range.low * scale, range.high * scale},
                            shown.empty() ? "Time" : "Time (" + shown + ")", {.tight = true})};
  convert_back(axis, scale, 0);
  axis.words = [=](double time) { return time_text(time * scale, shown); };
  return axis;
}

}  // namespace saltus::report::html
