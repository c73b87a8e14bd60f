#include "report/html/plots/plot.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace saltus::report::html {
namespace {

/// The stretches of points that pass the test.
template <class Test>
std::vector<std::span<const PlotPoint>> unbroken(const PlotPoints& points, Test is_known) {
  std::vector<std::span<const PlotPoint>> runs;
  for (auto first = points.begin(); first != points.end();) {
    first = std::find_if(first, points.end(), is_known);
    const auto last = std::find_if_not(first, points.end(), is_known);
    if (first != last) runs.emplace_back(first, last);
    first = last;
  }
  return runs;
}

bool has_value(const PlotPoint& point) { return is_drawable(point.x) && is_drawable(point.y); }

bool has_band(const PlotPoint& point) {
  return is_drawable(point.x) && is_drawable(point.low) && is_drawable(point.high);
}

}  // namespace

Html Plot::corner(double x, double y) const {
  return Html("{},{} ", std::round(100 * x_.percent(x)) / 10, std::round(10 * y_of(y)) / 10);
}

void Plot::line(const PlotPoints& points, std::string_view style) {
  Html path;
  for (const auto run : unbroken(points, has_value)) {
    if (run.size() == 1) dot({run[0].x, run[0].y}, std::string(style) + " small");
    path.add("M");
    for (const PlotPoint& point : run) path += corner(point.x, point.y);
  }
  if (!path.empty()) lines_.add(R"(<path class="line {}" d="{}"/>)", style, path);
}

void Plot::band(const PlotPoints& points, std::string_view style) {
  Html path;
  for (const auto run : unbroken(points, has_band)) {
    path.add("M");
    for (const PlotPoint& point : run) path += corner(point.x, point.high);
    for (std::size_t index = run.size(); index-- > 0;) path += corner(run[index].x, run[index].low);
  }
  if (!path.empty()) areas_.add(R"(<path class="band {}" d="{}"/>)", style, path);
}

void Plot::bar(double from, double to, double bar_height, std::string_view style) {
  if (!(bar_height > 0) || !(to > from)) return;
  const double width = 10 * (x_.percent(to) - x_.percent(from));
  const double gap = std::min(width / 12, 6.0);
  const double top = std::min(y_of(bar_height), height_ - 0.5);
  areas_.add(R"(<rect class="bar {}" x="{}" y="{}" width="{}" height="{}"/>)", style,
             10 * x_.percent(from) + gap, top, width - 2 * gap, height_ - top);
}

void Plot::dot(const PlotPoint& point, std::string_view style, const Html& tip) {
  if (!has_value(point)) return;
  const double x = x_.percent(point.x);
  if (has_band(point)) {
    marks_.add(R"(<line class="whisker {}" x1="{}%" x2="{}%" y1="{}" y2="{}"/>)", style, x, x,
               y_of(point.low), y_of(point.high));
  }
  marks_.add(R"(<circle class="dot {}" cx="{}%" cy="{}" r="{}">{}</circle>)", style, x,
             y_of(point.y), style.ends_with("small") ? 2.2 : 3.5, tip);
}

void Plot::level(double y, std::string_view style) { line({{x_.low, y}, {x_.high, y}}, style); }

std::optional<double> Plot::place_label(double percent, double width_percent,
                                        std::string_view label, std::string_view style) {
  constexpr std::size_t max_rows = 4;
  const std::string text = clip(label, 0.9 * narrow_room, 11);
  const double width = text_width(text, 11);
  const double at = percent / 100 * narrow_room;
  // The label slides from the right of its place to the left as that nears the end.
  const double before = std::clamp(width_percent > 0 ? 0 : width / 2, at + width - narrow_room,
                                   std::max(at, at + width - narrow_room));
  const Range taken{at - before - 3,
                    std::max(at - before + width, at + width_percent / 100 * narrow_room) + 3};
  const auto is_free = [&](const std::vector<Range>& row) {
    return std::ranges::none_of(
        row, [&](const Range& other) { return other.low < taken.high && taken.low < other.high; });
  };
  const std::size_t row = std::ranges::find_if(label_rows_, is_free) - label_rows_.begin();
  if (row == max_rows) return std::nullopt;
  label_rows_.resize(std::max(label_rows_.size(), row + 1));
  label_rows_[row].push_back(taken);
  const double foot = -label_row_height * static_cast<double>(row);
  const bool is_centred = before == width / 2;
  marks_.add(R"(<text class="mark {}" x="{}%" y="{}" dx="{}" text-anchor="{}">{}</text>)", style,
             percent, foot - 6, is_centred ? 0 : -before, is_centred ? "middle" : "start", text);
  return foot;
}

bool Plot::rule(double x, std::string_view label, std::string_view style) {
  if (!(x >= x_.low && x <= x_.high)) return false;
  const double at = x_.percent(x);
  const std::optional<double> foot = place_label(at, 0, label, style);
  if (!foot) return false;
  behind_.add(R"(<line class="rule {}" x1="{}%" x2="{}%" y1="{}" y2="{}"/>)", style, at, at,
              *foot - 3, height_);
  return true;
}

void Plot::shade(double from, double to, std::string_view style) {
  const double start = x_.percent(from);
  if (x_.percent(to) <= start) return;
  behind_.add(R"(<rect class="shade {}" x="{}%" width="{}%" height="{}"/>)", style, start,
              x_.percent(to) - start, height_);
}

bool Plot::strip(const std::vector<Range>& stretches, std::string_view label,
                 std::string_view style) {
  Range all;
  for (const Range& one : stretches) all.add(x_.percent(one.low)).add(x_.percent(one.high));
  if (!(all.low < all.high)) return true;
  const std::optional<double> foot = place_label(all.low, all.high - all.low, label, "");
  if (!foot) return false;
  for (const Range& one : stretches) {
    const double start = x_.percent(one.low);
    marks_.add(R"(<rect class="strip {}" x="{}%" y="{}" width="{}%" height="3"/>)", style, start,
               *foot - 3, std::max(x_.percent(one.high) - start, 0.0));
  }
  return true;
}

void Plot::hover(double from, double to, const Html& tip) {
  const double width = x_.percent(to) - x_.percent(from);
  if (width <= 0 || tip.empty()) return;
  hovers_.add(R"(<rect x="{}%" width="{}%" height="{}">{}</rect>)", x_.percent(from), width,
              height_, tip);
}

Html Plot::y_labels() const {
  Html labels;
  for (const Tick& tick : y_.ticks) {
    const double y = y_of(tick.value);
    labels.add(R"(<line x2="100%" y1="{}" y2="{}"/><text x="-8" y="{}">{}</text>)", y, y, y + 4,
               tick.label);
  }
  return labels;
}

Html Plot::markup(std::string_view description) const {
  double left = std::max(overhang(x_, 0), 32.0);
  for (const Tick& tick : y_.ticks) left = std::max(left, std::ceil(text_width(tick.label)) + 10);
  const double top =
      std::max(28.0, 20 + label_row_height * static_cast<double>(label_rows_.size()));
  Html chart(R"(<div class="plot" style="padding:{}px {}px 0 {}px">)", top,
             std::max(overhang(x_, 100) - 13, 0.0), left);
  chart.add(R"(<svg role="img" aria-label="{}" height="{}">)", clip(description, 200, 1),
            height_ + 42);
  chart.add(R"(<text class="axis-title" x="{}" y="{}">{}</text>)", -left, 12 - top,
            clip(y_.title, narrow_room + 50));
  chart.add(R"(<g class="grid">{}</g>{})", y_labels(), behind_);
  chart.add(R"(<svg viewBox="0 0 1000 {}" height="{}" preserveAspectRatio="none">{}{}</svg>)",
            height_, height_, areas_, lines_);
  return chart.add(R"({}<g class="hover">{}</g>{}</svg></div>{})", axis_labels(x_, height_),
                   hovers_, marks_, legend.markup());
}

}  // namespace saltus::report::html
