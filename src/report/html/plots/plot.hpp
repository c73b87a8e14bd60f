#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "report/html/parts.hpp"

namespace saltus::report::html {

/// A value, with the band around it. NaN stands for what is not known, and leaves a gap.
struct PlotPoint {
  double x = 0;
  double y = 0;
  double low = std::numeric_limits<double>::quiet_NaN();
  double high = std::numeric_limits<double>::quiet_NaN();
};

using PlotPoints = std::vector<PlotPoint>;

/// A chart with two axes. `style` is a list of the stylesheet's classes, such as "c0 dashed".
class Plot {
 public:
  /// `height` is that of the area within the axes, in pixels.
  Plot(Axis x, Axis y, double height = 190) : x_(std::move(x)), y_(std::move(y)), height_(height) {}

  void line(const PlotPoints& points, std::string_view style);
  void band(const PlotPoints& points, std::string_view style);
  void bar(double from, double to, double height, std::string_view style);
  /// With a whisker, if the point has a band. "ring" among the styles makes it hollow.
  void dot(const PlotPoint& point, std::string_view style, const Html& tip = {});
  /// Across the plot, at a value of y.
  void level(double y, std::string_view style);
  /// An upright line, with its label above the plot. False if there is no room for the label.
  bool rule(double x, std::string_view label, std::string_view style);
  /// Stretches of x, marked above the plot under one label. Likewise.
  bool strip(const std::vector<Range>& stretches, std::string_view label, std::string_view style);
  void shade(double from, double to, std::string_view style);
  /// Keeps room for so many rows of labels, so that charts side by side stay level.
  void reserve_label_rows(std::size_t rows) { label_rows_.resize(rows); }
  /// What shows when the pointer is over a stretch of x.
  void hover(double from, double to, const Html& tip);

  Legend legend;

  /// `description` is for those who cannot see it.
  [[nodiscard]] Html markup(std::string_view description) const;

 private:
  static constexpr double label_row_height = 17;

  [[nodiscard]] double y_of(double value) const { return height_ * (1 - y_.percent(value) / 100); }
  [[nodiscard]] Html corner(double x, double y) const;
  /// Writes a label in the lowest row that is free, and gives the height of that row's top.
  std::optional<double> place_label(double percent, double width_percent, std::string_view label,
                                    std::string_view style);
  [[nodiscard]] Html y_labels() const;

  Axis x_;
  Axis y_;
  double height_;
  std::vector<std::vector<Range>> label_rows_;  // What is taken, in pixels of `narrow_room`.
  Html behind_;
  Html areas_;  // These two are stretched, with x from 0 to 1000.
  Html lines_;
  Html marks_;
  Html hovers_;
};

}  // namespace saltus::report::html
