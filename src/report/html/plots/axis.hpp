#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saltus/experiment/metric.hpp"

// A chart stretches with the page while its text keeps its size. So places along it are given in
// per cent, and labels are spaced for the least room that they may have.
namespace saltus::report::html {

/// The width of a chart's plot, in pixels, on the smallest phone.
inline constexpr double narrow_room = 216;
/// Its least width once the stylesheet shows what has the class "wide".
inline constexpr double wide_room = 500;

/// Whether a chart can hold it: it is finite, and so are sums and differences of its like.
bool is_drawable(double value);

/// The extremes of the drawable values that it was given.
struct Range {
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  Range& add(std::optional<double> value);
  [[nodiscard]] bool empty() const { return low > high; }
};

struct Tick {
  double value = 0;
  std::string label;
};

struct Axis {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::string title;
  std::vector<Tick> ticks;
  std::vector<Tick> wide_ticks;  ///< In place of `ticks` where there is room; may be empty.

  /// From 0 at `low` to 100 at `high`, and never beyond.
  [[nodiscard]] double percent(double value) const;
};

struct AxisStyle {
  Quantity quantity = Quantity::number;
  bool upright = false;  ///< Its labels lie one above another.
  bool tight = false;    ///< It ends with the values, not at the next tick.
  bool whole = false;    ///< No tick is a fraction.
};

Axis number_axis(Range range, std::string title, const AxisStyle& style = {});

/// Upright, for a range that is above 0.
Axis logarithmic_axis(Range range, std::string title, Quantity quantity);

struct TimeAxis : Axis {
  std::function<std::string(double)> words;  ///< For a time: "Tue 09:30" or "12.5 d".
};

/// By the clock if there is one and the range is short, and otherwise in a unit that suits it.
/// `clock` is as in a ChartPlan.
TimeAxis time_axis(Range range, std::string_view time_unit, std::optional<double> clock);

/// The least of 1, 2, 5, 10, 20 and so on, or of their fractions, that is at least `least`.
double round_step(double least);

}  // namespace saltus::report::html
