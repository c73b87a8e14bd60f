#include <algorithm>
#include <cmath>
#include <map>

#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"

namespace saltus::report::html {
namespace {

std::vector<double> sorted_values(const MetricResults* one) {
  std::vector<double> values;
  if (one == nullptr) return values;
  for (const std::optional<double>& value : one->values) {
    if (value && is_drawable(*value)) values.push_back(*value);
  }
  std::ranges::sort(values);
  return values;
}

/// Scattered up and down, so that equal values do not hide each other.
Html swarm(const Rows& rows, const std::vector<double>& values, const std::string& style,
           const Amounts& amounts) {
  constexpr double golden_share = 0.618034;
  Html dots;
  double lift = 0.5;
  for (const std::size_t place : evenly(values.size(), 120)) {
    dots.add(R"(<circle cx="{}%" cy="{}" r="2.5">{}</circle>)", rows.axis().percent(values[place]),
             3 + lift * (Rows::height - 6), tooltip({amounts.rough(values[place])}));
    lift = std::fmod(lift + golden_share, 1);
  }
  return Html(R"(<g class="swarm {}">{}</g>)", style, dots);
}

Html swarm_figure(const Digest& digest, const Metric& metric) {
  std::map<std::size_t, std::vector<double>> samples;
  Range range;
  bool varies = false;
  for (std::size_t scenario = 0; scenario < digest.size(); ++scenario) {
    if (digest.size() > 4 && std::ranges::count(digest.pictured, scenario) == 0) continue;
    std::vector<double> values = sorted_values(digest.find(scenario, metric.name));
    if (values.size() < 5) continue;
    range.add(values.front()).add(values.back());
    varies |= values.back() - values.front() > 1e-9 * std::abs(values.back());
    samples[scenario] = std::move(values);
  }
  if (!varies) return {};
  const Amounts amounts = digest.amounts(metric);
  Rows rows(number_axis(range, amounts.title(label_of(metric)), {metric.quantity}),
            Rows::Style::values);
  for (const auto& [scenario, values] : samples) {
    const std::size_t tenth = values.size() / 10;
    rows.add(digest.size() > 1 ? digest.name(scenario) : "Replications",
             swarm(rows, values, digest.color_of(scenario), amounts),
             Html("<small>{}</small> {}", tenth > 0 ? "eight in ten:" : "all:",
                  amounts.rough_range(values[tenth], values[values.size() - 1 - tenth])));
  }
  return figure(titled(label_of(metric), metric.group), rows.markup());
}

}  // namespace

Html run_to_run(const Digest& digest) {
  if (digest.results.batches) return {};
  Html figures;
  std::size_t count = 0;
  for (const Metric* metric : digest.headlines) {
    const Html one = count < 2 ? swarm_figure(digest, *metric) : Html();
    if (!one.empty()) ++count;
    figures += one;
  }
  if (figures.empty()) return {};
  return Html("<h3>From one run to the next</h3>{}{}",
              aside("Each dot is one replication, or stands for several if there are hundreds."),
              gallery(figures));
}

}  // namespace saltus::report::html
