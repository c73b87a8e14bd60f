#include "animation/chart.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "report/html/plots/plot.hpp"
#include "report/numbers.hpp"

namespace saltus::animation {
namespace {

using namespace report::html;

constexpr std::size_t max_steps = 360;
constexpr double plot_height = 72;

/// The corners of the line within the span.
PlotPoints corners_of(const film::Chart::Line& line, Range span) {
  PlotPoints corners{{span.low, 0}};
  for (const auto& [time, level] : line.points) {
    if (time > span.high) break;
    if (time <= span.low) {
      corners.back().y = level;
    } else if (level != corners.back().y) {
      corners.push_back({time, corners.back().y});
      corners.push_back({time, level});
    }
  }
  corners.push_back({span.high, corners.back().y});
  return corners;
}

/// The time average in each of `max_steps`, with the least and the most as its band.
PlotPoints averaged(const PlotPoints& corners, Range span) {
  const double step = (span.high - span.low) / max_steps;
  PlotPoints points;
  std::size_t first = 0;
  for (std::size_t index = 0; index < max_steps; ++index) {
    const double from = span.low + static_cast<double>(index) * step;
    while (first + 2 < corners.size() && corners[first + 1].x <= from) first += 2;
    Range levels;
    double area = 0;
    for (std::size_t at = first; at < corners.size() && corners[at].x < from + step; at += 2) {
      levels.add(corners[at].y);
      area += corners[at].y *
              (std::min(corners[at + 1].x, from + step) - std::max(corners[at].x, from));
    }
    points.push_back({from + step / 2, area / step, levels.low, levels.high});
  }
  return points;
}

/// So low a plot has room for four labels.
Axis level_axis(Range levels) {
  const double step = round_step(std::max((levels.high - levels.low) / 3, 1.0));
  levels.high = std::max(std::ceil(levels.high / step), 1.0) * step;
  Axis axis = number_axis(levels, "", {.upright = true, .tight = true, .whole = true});
  std::erase_if(axis.ticks, [&](const Tick& tick) { return std::fmod(tick.value, step) != 0; });
  return axis;
}

}  // namespace

Html charts(const Screening& screening) {
  const Range span{screening.from, screening.until};
  std::vector<std::vector<PlotPoints>> drawn;
  Range levels{0, 0};
  for (const Screening::Pane& pane : screening.panes) {
    std::vector<PlotPoints>& lines = drawn.emplace_back();
    for (const film::Chart::Line& line : pane.film.chart.lines) {
      const PlotPoints corners = corners_of(line, span);
      for (const PlotPoint& corner : corners) levels.add(corner.y);
      lines.push_back(corners.size() > 2 * max_steps ? averaged(corners, span) : corners);
    }
  }
  // With room for any value, the legend does not wrap anew as it plays.
  const std::size_t digits = report::plain_number(std::ceil(levels.high)).size();
  Html figures;
  for (std::size_t place = 0; place < drawn.size(); ++place) {
    const auto& [name, film] = screening.panes[place];
    if (drawn[place].empty()) continue;
    // The axis's title goes beside the legend, to leave the height to the stage.
    Axis times = time_axis(span, screening.time_unit, film.clock);
    const std::string unit = std::exchange(times.title, "");
    Plot plot(std::move(times), level_axis(levels), plot_height);
    Html legend;
    for (std::size_t index = 0; index < drawn[place].size(); ++index) {
      const film::Chart::Line& line = film.chart.lines[index];
      const std::string style = line.color.empty() ? color(index) : line.color;
      plot.band(drawn[place][index], style);
      plot.line(drawn[place][index], style);
      legend.add(R"(<li><i class="line {}"></i>{} <b style="min-width:{}ch"></b></li>)", style,
                 clip(line.label, 160), digits);
    }
    legend.add(R"(<li class="unit">{}</li>)", unit);
    figures.add(R"(<figure data-film="{}"><ul class="legend"><li class="title">{}</li>{}</ul>)"
                "{}</figure>",
                place, titled(film.chart.title, drawn.size() > 1 ? name : ""), legend,
                plot.markup(film.chart.title + " over time"));
  }
  return figures;
}

}  // namespace saltus::animation
