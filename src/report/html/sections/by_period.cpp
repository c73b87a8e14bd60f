#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/html/plots/curves.hpp"
#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_periods_drawn = 400;
constexpr std::size_t max_periods_hovered = 100;
constexpr std::size_t max_periods_dotted = 16;

/// The start of "09:00 to 09:30", "60 to 120 min" or "from 120 min", and its unit if it has one.
std::pair<std::string_view, std::string_view> start_and_unit(std::string_view times) {
  if (times.starts_with("from ")) times.remove_prefix(5);
  if (times.find(':') != std::string_view::npos) return {times.substr(0, times.find(" to ")), ""};
  const std::size_t space = times.rfind(' ');
  return {times.substr(0, times.find(' ')),
          space == std::string_view::npos ? "" : times.substr(space + 1)};
}

/// At the starts of every so many periods, in steps that suit hours and days.
std::vector<Tick> period_ticks(const ByPeriod& scenario, double room) {
  const std::size_t count = scenario.periods.size();
  double widest = 0;
  for (const auto& [number, times] : scenario.periods)
    widest = std::max(widest, text_width(start_and_unit(times).first));
  const double least = (widest + 14) * static_cast<double>(count) / room;
  std::size_t step = 1;
  while (static_cast<double>(step) < least)
    step += step < 4 ? 1 : (step < 8 ? 2 : (step < 12 ? 4 : step));
  std::vector<Tick> ticks;
  for (std::size_t place = 0; place < count; place += step) {
    ticks.push_back({static_cast<double>(place),
                     clip(start_and_unit(scenario.periods[place].second).first, 100)});
  }
  return ticks;
}

/// Each period has the same width, whatever its length.
Axis period_axis(const ByPeriod& scenario) {
  const std::string_view unit = start_and_unit(scenario.periods[0].second).second;
  return {
      .high = static_cast<double>(scenario.periods.size()),
      .title = unit.empty() ? "Start of the period" : fmt::format("Start of the period ({})", unit),
      .ticks = period_ticks(scenario, narrow_room),
      .wide_ticks = period_ticks(scenario, wide_room)};
}

/// One metric, in the pictured scenarios that have the same periods as the first.
class PeriodChart {
 public:
  PeriodChart(const Digest& digest, const Metric& metric)
      : digest_(digest), metric_(metric), amounts_(digest.amounts(metric)) {
    for (std::size_t i = 0; i < digest.pictured.size(); ++i) {
      if (digest.by_period[i].periods == first().periods) drawn_.push_back(i);
    }
  }

  [[nodiscard]] Html markup() const {
    std::vector<PlotPoints> courses;
    Range range{0, 0};
    for (const std::size_t i : drawn_) {
      courses.push_back(course(digest_.by_period[i]));
      for (const PlotPoint& point : courses.back())
        range.add(point.y).add(point.low).add(point.high);
    }
    Plot plot(period_axis(first()),
              number_axis(range, amounts_.title(label_of(metric_)), {metric_.quantity, true}));
    for (std::size_t i = 0; i < drawn_.size(); ++i) {
      const std::size_t scenario = digest_.pictured[drawn_[i]];
      const std::string style = digest_.color_of(scenario);
      plot.band(courses[i], style);
      plot.line(courses[i], style);
      for (const PlotPoint& point : courses[i]) {
        if (courses[i].size() <= max_periods_dotted) plot.dot({point.x, point.y}, style);
      }
      if (digest_.size() > 1) plot.legend.add(Swatch::line, style, digest_.name(scenario));
    }
    add_hovers(plot);
    return figure(titled(label_of(metric_), metric_.group),
                  plot.markup(phrase(metric_) + " by period"));
  }

 private:
  [[nodiscard]] const ByPeriod& first() const { return digest_.by_period[0]; }

  [[nodiscard]] Estimate value_in(const ByPeriod& scenario, std::size_t place) const {
    const MetricResults* one = scenario.find(metric_.name, scenario.periods[place].first);
    return one != nullptr ? digest_.figures.of(*one) : Estimate();
  }

  /// A band stops where the quantity must.
  [[nodiscard]] PlotPoints course(const ByPeriod& scenario) const {
    PlotPoints points;
    for (const std::size_t place : evenly(scenario.periods.size(), max_periods_drawn)) {
      PlotPoint point = estimate_point(static_cast<double>(place) + 0.5, value_in(scenario, place));
      if (metric_.quantity != Quantity::number && point.y >= 0 && point.low < 0) point.low = 0;
      if (metric_.quantity == Quantity::share && point.y <= 1 && point.high > 1) point.high = 1;
      points.push_back(point);
    }
    return points;
  }

  void add_hovers(Plot& plot) const {
    const std::vector<std::size_t> places = evenly(first().periods.size(), max_periods_hovered);
    for (std::size_t at = 0; at < places.size(); ++at) {
      const auto& [number, times] = first().periods[places[at]];
      std::vector<std::string> lines{fmt::format("period[{}]: {}", number, times)};
      for (const std::size_t i : drawn_) {
        const std::string name = clip(digest_.name(digest_.pictured[i]), 24, 1) + ": ";
        lines.push_back((digest_.size() > 1 ? name : "") +
                        amounts_.estimate(value_in(digest_.by_period[i], places[at])));
      }
      plot.hover(static_cast<double>(places[at]),
                 at + 1 < places.size() ? static_cast<double>(places[at + 1]) : HUGE_VAL,
                 tooltip(lines));
    }
  }

  const Digest& digest_;
  const Metric& metric_;
  Amounts amounts_;
  std::vector<std::size_t> drawn_;  // Places among the pictured.
};

}  // namespace

Section period_section(const Digest& digest) {
  const auto& periods = digest.by_period[0].periods;
  if (periods.empty()) return {};
  Portfolio portfolio(6, 400'000);
  for (const MetricResults* one : digest.followed)
    portfolio.add([&] { return PeriodChart(digest, one->metric).markup(); });
  Html body = portfolio.markup("chart");
  if (body.empty()) return {};
  body += aside(own_metrics_caveat(digest.followed));
  for (std::size_t i = 0; i < digest.pictured.size(); ++i) {
    if (digest.by_period[i].periods != periods)
      body += aside(in_quotes(digest.name(digest.pictured[i])) +
                    " has other periods, and is not drawn.");
  }
  if (periods.size() > max_periods_drawn)
    body += aside("An even sample of the " + counted(periods.size(), "period") + " is drawn.");
  return {
      "periods", "By period",
      fmt::format("Lines are means, and bands are {} confidence intervals. A wait belongs to the "
                  "period in which it began.{}",
                  percent_text(digest.results.confidence), pictured_note(digest)),
      body};
}

}  // namespace saltus::report::html
