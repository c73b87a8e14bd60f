#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "report/html/plots/plot.hpp"
#include "report/html/plots/time_marks.hpp"
#include "report/html/sections/sections.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_steps_drawn = 500;

/// One series of one scenario.
struct Trace {
  std::size_t scenario;
  const SeriesPlan* plan;
  const Series* series;
  std::string label;
  std::string color;

  [[nodiscard]] PlotPoint at(std::size_t step) const {
    const auto of = [&](const std::vector<std::optional<double>>& values) {
      return step < values.size() ? values[step].value_or(NAN) : NAN;
    };
    return {(static_cast<double>(step) + 0.5) * series->step, of(series->mean), of(series->low),
            of(series->high)};
  }
};

using Traces = std::vector<Trace>;

/// The traces that share a group and a title, in all the pictured scenarios.
class TimeChart {
 public:
  TimeChart(const Digest& digest, Traces traces)
      : digest_(digest),
        traces_(std::move(traces)),
        first_(*traces_[0].plan),
        amounts_(digest.amounts(first_.quantity)) {}

  /// Scenarios share a chart if each has one line, and otherwise each has its own.
  Html figures() {
    measure();
    if (values_.empty()) return {};
    std::map<std::size_t, Traces> by_scenario;
    for (const Trace& trace : traces_) by_scenario[trace.scenario].push_back(trace);
    const bool is_shared = std::ranges::all_of(by_scenario, [](const auto& own) {
      return own.second.size() <= 2 && std::ranges::count(own.second, false, is_limit) == 1;
    });
    if (by_scenario.size() > 1 && is_shared) return plotted(in_scenario_colors(), first_.group);
    std::vector<Html> all;
    for (const auto& [scenario, own] : by_scenario) {
      const std::string name = digest_.size() > 1 ? digest_.name(scenario) : "";
      all.push_back(
          plotted(in_series_colors(own),
                  first_.group + (first_.group.empty() || name.empty() ? "" : " · ") + name));
    }
    return panels(all);
  }

 private:
  static bool is_limit(const Trace& trace) { return trace.plan->limit; }

  void measure() {
    for (const Trace& trace : traces_) {
      const ScenarioResults& scenario = digest_.results.scenarios[trace.scenario];
      const bool ends = scenario.duration && !(first_.cycle > 0);
      const double end = ends ? scenario.warmup + *scenario.duration : HUGE_VAL;
      for (std::size_t step = 0; step < trace.series->mean.size(); ++step) {
        const PlotPoint point = trace.at(step);
        if (!is_drawable(point.y) || !is_drawable(point.x)) continue;
        values_.add(0).add(point.y).add(point.low).add(point.high);
        times_.add(point.x - trace.series->step / 2)
            .add(std::min(point.x + trace.series->step / 2, end));
      }
      for (const auto& [time, value] : trace.plan->observed) {
        values_.add(value);
        times_.add(time);
      }
    }
    if (!(first_.cycle > 0)) times_.add(0);
  }

  [[nodiscard]] Traces in_series_colors(Traces traces) const {
    const bool is_alone = std::ranges::count(traces, false, is_limit) == 1;
    std::size_t next = 0;
    for (Trace& trace : traces) {
      trace.label = trace.plan->label.empty() ? trace.plan->name : trace.plan->label;
      trace.color = is_alone ? digest_.color_of(trace.scenario) : color(next);
      if (is_limit(trace)) trace.color = "ink";
      if (!is_limit(trace)) ++next;
    }
    return traces;
  }

  /// A limit that is the same in all of them is drawn once.
  [[nodiscard]] Traces in_scenario_colors() const {
    const auto limit = std::ranges::find_if(traces_, is_limit);
    const bool is_common = std::ranges::all_of(traces_, [&](const Trace& trace) {
      if (!is_limit(trace)) return true;
      const auto& [own, first] = std::pair(trace.series, limit->series);
      const auto [here, there] = std::ranges::mismatch(own->mean, first->mean);
      return own->step == first->step && (here == own->mean.end() || there == first->mean.end());
    });
    Traces traces;
    for (Trace trace : traces_) {
      trace.label = digest_.name(trace.scenario);
      trace.color = digest_.color_of(trace.scenario);
      if (is_limit(trace) && is_common) {
        if (trace.series != limit->series) continue;
        trace.label = trace.plan->label;
        trace.color = "ink";
      } else if (is_limit(trace)) {
        trace.label = trace.plan->label + ", " + trace.label;
      }
      traces.push_back(std::move(trace));
    }
    std::ranges::stable_sort(traces, {}, is_limit);
    return traces;
  }

  [[nodiscard]] std::string value_title(const Traces& traces) const {
    const bool is_one = std::ranges::all_of(traces, [&](const Trace& trace) {
      return is_limit(trace) || trace.plan->label == first_.label;
    });
    std::string label = is_one && !first_.label.empty() ? first_.label : first_.chart;
    if (!is_one && first_.quantity == Quantity::level) label = "Number";
    if (first_.kind == SeriesPlan::Kind::count) {
      const std::string step = time_text(traces[0].series->step, digest_.results.time_unit);
      label = (is_one ? label : "Number") + " per " +
              (step == "1 d" ? "day" : step.substr(step.starts_with("1 ") ? 2 : 0));
    }
    return amounts_.title(capitalized(label));
  }

  [[nodiscard]] Html plotted(Traces traces, const std::string& owner) const {
    const std::size_t total = traces.size();
    traces.erase(traces.begin() + static_cast<std::ptrdiff_t>(std::min(total, palette_size)),
                 traces.end());
    const std::size_t scenario = traces[0].scenario;
    const std::optional<double> clock = digest_.charts(scenario).plan.clock;
    const TimeAxis axis =
        time_axis(times_, digest_.results.time_unit, first_.cycle > 0 ? std::optional(0.0) : clock);
    Plot plot(axis, number_axis(values_, value_title(traces), {first_.quantity, true}));
    plot.reserve_label_rows(1);
    std::string note = first_.cycle > 0 ? "" : mark_time(plot, digest_, scenarios_of(traces));
    const bool needs_legend = traces.size() > 1 || !traces[0].plan->observed.empty();
    for (const Trace& trace : traces) {
      add_trace(plot, trace, total > 3);
      if (needs_legend)
        plot.legend.add(is_limit(trace) ? Swatch::dashed : Swatch::line, trace.color, trace.label);
    }
    for (const Trace& trace : traces) {
      const bool is_alone = scenarios_of(traces).size() == 1;
      if (trace.scenario == scenario)
        add_observed(plot, trace, axis, is_alone ? trace.color : "ink");
    }
    add_hovers(plot, traces, axis);
    if (total > traces.size())
      note += fmt::format(" Only the first {} of {} series are drawn.", traces.size(), total);
    const std::string& title = first_.chart.empty() ? first_.name : first_.chart;
    return figure(titled(title, owner), plot.markup(title + " over time"), note);
  }

  static std::vector<std::size_t> scenarios_of(const Traces& traces) {
    std::set<std::size_t> all;
    for (const Trace& trace : traces) all.insert(trace.scenario);
    return {all.begin(), all.end()};
  }

  static void add_trace(Plot& plot, const Trace& trace, bool is_crowded) {
    const double half = trace.series->step / 2;
    PlotPoints points;
    for (const std::size_t step : evenly(trace.series->mean.size(), max_steps_drawn)) {
      const PlotPoint point = trace.at(step);
      if (!is_limit(trace)) {
        points.push_back(point);
      } else if (!points.empty() && points.back().y == point.y) {
        points.back().x = point.x + half;
      } else {
        points.insert(points.end(), {{point.x - half, point.y}, {point.x + half, point.y}});
      }
    }
    plot.band(points, trace.color + (is_crowded ? " faint" : ""));
    plot.line(points, trace.color + (is_limit(trace) ? " dashed" : ""));
  }

  void add_observed(Plot& plot, const Trace& trace, const TimeAxis& axis,
                    const std::string& style) const {
    const auto& observed = trace.plan->observed;
    for (const std::size_t place : evenly(observed.size(), 200)) {
      const auto [time, value] = observed[place];
      if (!is_drawable(time)) continue;
      plot.dot({time, value}, style + (observed.size() > 60 ? " ring small" : " ring"),
               tooltip({axis.words(time), "Observed: " + amounts_.plain(value)}));
      plot.legend.add(Swatch::ring, style, "Observed " + uncapitalized(trace.plan->label));
    }
  }

  void add_hovers(Plot& plot, const Traces& traces, const TimeAxis& axis) const {
    const double step = traces[0].series->step;
    const double most = traces.size() > 2 ? 60 : 80;
    const double width = step * std::ceil((axis.high - axis.low) / step / most - 1e-9);
    for (int column = 0; column <= most; ++column) {
      const double from = axis.low + column * width;
      if (!(from < axis.high)) break;
      const double start = from + std::floor(width / step / 2) * step;
      std::vector<std::string> lines{axis.words(start) + " to " + axis.words(start + step)};
      for (const Trace& trace : traces) {
        const double place = (start + step / 2) / trace.series->step;
        if (!(place >= 0 && place < static_cast<double>(trace.series->mean.size()))) continue;
        const PlotPoint point = trace.at(static_cast<std::size_t>(place));
        if (!is_drawable(point.y)) continue;
        lines.push_back(clip(trace.label, 24, 1) + ": " + amounts_.rough(point.y));
        if (point.low < point.high)
          lines.back() += " (" + amounts_.rough_range(point.low, point.high) + ")";
      }
      if (lines.size() > 1) plot.hover(from, from + width, tooltip(lines));
    }
  }

  const Digest& digest_;
  Traces traces_;
  const SeriesPlan& first_;
  Amounts amounts_;
  Range times_;
  Range values_;
};

/// Those of the groups that matter most come first.
std::vector<Traces> gather_traces(const Digest& digest) {
  std::vector<Traces> charts;
  std::map<std::pair<std::string_view, std::string_view>, std::size_t> places;
  for (const std::size_t scenario : digest.pictured) {
    const Charts& own = digest.charts(scenario);
    for (std::size_t index = 0; index < std::min(own.series.size(), own.plan.series.size());
         ++index) {
      const SeriesPlan& plan = own.plan.series[index];
      const Series& series = own.series[index];
      if (series.mean.empty() || !(series.step > 0) || !is_drawable(series.step)) continue;
      const auto [place, is_new] = places.try_emplace({plan.group, plan.chart}, charts.size());
      if (is_new) charts.emplace_back();
      charts[place->second].push_back({scenario, &plan, &series});
    }
  }
  const auto is_flat = [](const Trace& trace) {
    return trace.plan->observed.empty() &&
           std::ranges::all_of(trace.series->mean, [](auto mean) { return mean.value_or(0) == 0; });
  };
  std::erase_if(charts, [&](const Traces& traces) { return std::ranges::all_of(traces, is_flat); });
  std::ranges::stable_sort(charts, {}, [&](const Traces& traces) {
    return traces[0].plan->group.empty() ? 0 : digest.prominence(traces[0].plan->group);
  });
  return charts;
}

}  // namespace

Section time_section(const Digest& digest) {
  Portfolio portfolio(6, 700'000);
  for (const Traces& traces : gather_traces(digest))
    portfolio.add([&] { return TimeChart(digest, traces).figures(); });
  const std::uint64_t count = digest.charts(0).replications;
  const std::string how =
      count == 1
          ? "The course of one replication."
          : fmt::format("Lines are means of {}; the bands {}.", counted(count, "replication"),
                        count < 10 ? "show how they spread" : "hold eight in ten of them");
  return {"time", "Over time", how + pictured_note(digest), portfolio.markup("chart")};
}

}  // namespace saltus::report::html
