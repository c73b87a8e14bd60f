#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_set>

#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"
#include "report/summary_words.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_table_bytes = 1'300'000;
constexpr std::size_t max_groups = 400;
constexpr std::size_t groups_in_view = 12;
constexpr std::size_t max_scenario_columns = 3;
constexpr std::size_t max_scenario_rows = 250;
/// Members of a family, or periods.
constexpr std::size_t max_slices = 200;

struct MetricGroup {
  std::string_view name;
  std::vector<const Metric*> metrics;
};

/// The metrics of one group, by member or by period. Each list is one metric in all of those.
struct SlicedGroup {
  std::string_view name;
  bool is_by_period;
  std::vector<std::vector<const Metric*>> metrics;
  std::map<std::string_view, std::size_t> places;
};

/// All the metrics, each once.
class MetricGroups {
 public:
  explicit MetricGroups(const Digest& digest) {
    std::unordered_set<std::string_view> seen;
    for (const ScenarioResults& scenario : digest.results.scenarios) {
      for (const MetricResults& one : scenario.metrics) {
        if (seen.insert(one.metric.name).second) add(one.metric);
      }
    }
    total = seen.size();
    if (wholes.size() > groups_in_view)
      std::ranges::stable_sort(wholes, {},
                               [&](const auto& one) { return digest.prominence(one.name); });
  }

  /// In the model's order; or if they are many, those that matter most first.
  std::vector<MetricGroup> wholes;
  /// A member's metrics by period are in neither.
  std::vector<SlicedGroup> sliced;
  std::size_t total = 0;

 private:
  [[nodiscard]] bool is_member(std::string_view group) const {
    return !family_of(group).empty() && places_.contains(family_of(group));
  }

  void add(const Metric& metric) {
    if (const InPeriod period = period_of(metric); period.number > 0) {
      if (!is_member(period.group)) add_slice(period.group, true, period.name, metric);
    } else if (is_member(metric.group) && metric.name.starts_with(metric.group)) {
      add_slice(family_of(metric.group), false,
                std::string_view(metric.name).substr(metric.group.size()), metric);
    } else {
      const auto [place, is_new] = places_.emplace(metric.group, wholes.size());
      if (is_new) wholes.push_back({metric.group});
      wholes[place->second].metrics.push_back(&metric);
    }
  }

  void add_slice(std::string_view name, bool is_by_period, std::string_view key,
                 const Metric& metric) {
    const auto [place, is_new] = sliced_places_.try_emplace({name, is_by_period}, sliced.size());
    if (is_new) sliced.push_back({name, is_by_period});
    SlicedGroup& group = sliced[place->second];
    const std::size_t list = group.places.try_emplace(key, group.metrics.size()).first->second;
    if (list == group.metrics.size()) group.metrics.emplace_back();
    group.metrics[list].push_back(&metric);
  }

  std::map<std::string_view, std::size_t> places_;
  std::map<std::pair<std::string_view, bool>, std::size_t> sliced_places_;
};

class MetricTable {
 public:
  explicit MetricTable(const Digest& digest) : digest_(digest) {}

  [[nodiscard]] bool is_full() const { return bytes_ > max_table_bytes; }
  [[nodiscard]] std::size_t listed() const { return listed_; }

  Html group(const MetricGroup& group, bool is_open) {
    const bool has_columns = digest_.size() <= max_scenario_columns;
    Html body;
    for (const Metric* metric : group.metrics) {
      if (is_full()) break;
      const Html part = has_columns ? metric_row(*metric) : scenario_rows(*metric);
      bytes_ += part.size();
      ++listed_;
      body += part;
    }
    if (has_columns)
      body = Html(R"(<table class="of-{}">{}{}</table>)", digest_.size(), column_heads(), body);
    bytes_ += 500;
    return Html(R"(<details class="group"{}><summary>{}</summary>{}</details>)",
                is_open && has_columns ? Html(" open") : Html(),
                titled(group.name.empty() ? "Metrics" : group.name,
                       counted(group.metrics.size(), "metric")),
                body);
  }

  /// A table for each metric, with a row for each member or period. Empty if those are too many.
  Html sliced_group(const SlicedGroup& group) {
    Html body;
    std::size_t count = 0;
    for (const std::vector<const Metric*>& slices : group.metrics) {
      if (is_full() || slices.size() > max_slices) continue;
      const Html part = slice_rows(slices, group.is_by_period);
      bytes_ += part.size();
      listed_ += slices.size();
      ++count;
      body += part;
    }
    if (body.empty()) return {};
    return Html(R"(<details class="group"><summary>{}</summary>{}</details>)",
                titled(fmt::format("{}, by {}", group.name.empty() ? "Metrics" : group.name,
                                   group.is_by_period ? "period" : "member"),
                       counted(count, "metric")),
                body);
  }

 private:
  [[nodiscard]] Html slice_rows(const std::vector<const Metric*>& slices, bool is_by_period) const {
    Html rows("<thead><tr><th>{}</th>", is_by_period ? "Period" : "Member");
    for (const std::size_t scenario : digest_.pictured)
      rows.add("<th>{}</th>", digest_.size() > 1 ? clip(digest_.name(scenario), 40, 1) : "Value");
    rows.add("</tr></thead>");
    for (const Metric* metric : slices) {
      const InPeriod period = period_of(*metric);
      rows.add("<tr><th>{}", clip(is_by_period ? fmt::format("{}: {}", period.number, period.times)
                                               : metric->group,
                                  60, 1));
      for (const std::size_t scenario : digest_.pictured) {
        const MetricResults* one = digest_.find(scenario, metric->name);
        const std::string_view times = one != nullptr ? period_of(one->metric).times : period.times;
        rows.add("<td>{}{}", value_of(one),
                 times == period.times ? difference_of(one)
                                       : Html("<small>{}</small>", clip(times, 40, 1)));
      }
    }
    Metric any = *slices[0];
    if (is_by_period) {
      any.name = "period[N]." + std::string(period_of(*slices[0]).name);
      any.label.resize(any.label.rfind(", "));
    } else {
      any.name.replace(0, any.group.size(), std::string(family_of(any.group)) + "[KEY]");
    }
    return Html(R"(<details><summary>{}</summary><table class="of-{}">{}</table></details>)",
                heading_of(any), digest_.pictured.size(), rows);
  }

  [[nodiscard]] Html column_heads() const {
    Html heads;
    for (std::size_t scenario = 0; scenario < digest_.size(); ++scenario)
      heads.add("<th>{}</th>", digest_.size() > 1 ? clip(digest_.name(scenario), 40, 1) : "Value");
    return Html("<thead><tr><th>Metric</th>{}</tr></thead>", heads);
  }

  [[nodiscard]] Html value_of(const MetricResults* one) const {
    if (one == nullptr) return {};
    const Amounts amounts = digest_.amounts(one->metric);
    const Estimate shown = digest_.figures.of(*one);
    Html cell("{}", shown.value ? amounts.estimate(shown) : "–");
    if (digest_.figures.has_second(*one))
      cell.add("<small>overall {}</small>", amounts.estimate(one->overall));
    if (one->metric.exact)
      cell.add("<small>{} {}</small>", exact_label(digest_.results),
               amounts.plain(one->metric.exact));
    if (one->metric.diverges && one->mean) cell.add(R"(<small class="bad">still growing</small>)");
    return cell;
  }

  [[nodiscard]] Html difference_of(const MetricResults* one) const {
    const Change change = one != nullptr ? digest_.figures.change(*one) : Change();
    if (!change.value) return {};
    if (change.verdict == Verdict::same) return Html("<small>same</small>");
    Html cell(R"(<small class="{}">{} {}</small>)", verdict_style(change.verdict),
              digest_.amounts(one->metric).change(change), verdict_words(change.verdict));
    if (digest_.figures.has_second_verdict(*one))
      cell.add("<small>overall {}</small>",
               verdict_words(digest_.figures.overall().change(*one).verdict));
    return cell;
  }

  static Html heading_of(const Metric& metric) {
    const Html name("<code>{}</code>", clip(metric.name, 100, 1));
    return metric.label.empty() ? name : Html("{} {}", clip(metric.label, 100, 1), name);
  }

  [[nodiscard]] Html metric_row(const Metric& metric) const {
    Html cells;
    for (std::size_t scenario = 0; scenario < digest_.size(); ++scenario) {
      const MetricResults* one = digest_.find(scenario, metric.name);
      cells.add("<td>{}{}</td>", value_of(one), difference_of(one));
    }
    return Html("<tr><th>{}</th>{}</tr>\n", heading_of(metric), cells);
  }

  [[nodiscard]] Html scenario_rows(const Metric& metric) const {
    Html rows("<thead><tr><th>Scenario</th><th>Value</th><th>Difference</th></tr></thead>");
    for (std::size_t scenario = 0; scenario < std::min(digest_.size(), max_scenario_rows);
         ++scenario) {
      const MetricResults* one = digest_.find(scenario, metric.name);
      rows.add("<tr><th>{}<td>{}<td>{}", clip(digest_.name(scenario), 60, 1), value_of(one),
               difference_of(one));
    }
    return Html("<details><summary>{}</summary><table>{}</table></details>\n", heading_of(metric),
                rows);
  }

  const Digest& digest_;
  std::size_t bytes_ = 0;
  std::size_t listed_ = 0;
};

}  // namespace

Section metrics_section(const Digest& digest) {
  const MetricGroups all(digest);
  const std::vector<MetricGroup>& groups = all.wholes;
  std::size_t total = 0;
  for (const MetricGroup& group : groups) total += group.metrics.size();
  MetricTable table(digest);
  Html body;
  Html folded;
  std::size_t count = 0;
  for (; count < std::min(groups.size(), max_groups) && !table.is_full(); ++count)
    (count < groups_in_view ? body : folded) += table.group(groups[count], total <= 16);
  if (total <= 150 && digest.size() <= max_scenario_columns && total > 0)
    body = Html(R"(<div class="printed of-{}">{}</div>)", digest.size(), body);
  if (!folded.empty()) body += fold(counted(count - groups_in_view, "more group"), folded);
  Html sliced;
  for (const SlicedGroup& group : all.sliced) sliced += table.sliced_group(group);
  if (!sliced.empty()) {
    body.add(R"(<h3>By member and by period</h3>{}<div>{}</div>)",
             aside("Open a group, and then a metric." + pictured_note(digest)), sliced);
  }
  if (table.listed() < all.total) {
    body +=
        aside(fmt::format("Left out, to keep the report small: {} of the {}. --csv and --json "
                          "write them all.",
                          plain_number(static_cast<double>(all.total - table.listed())),
                          counted(all.total, "metric")));
  }
  if (digest.size() > max_scenario_rows)
    body +=
        aside(fmt::format("These tables stop at {} scenarios; --csv has all.", max_scenario_rows));
  const std::string differences =
      digest.size() > 1 ? " Differences are from " + in_quotes(digest.name(0)) + "." : "";
  std::vector<const MetricResults*> shown;
  for (const ScenarioResults& scenario : digest.results.scenarios) {
    for (const MetricResults& one : scenario.metrics) shown.push_back(&one);
  }
  const std::string exact = describe_exact(digest.results);
  return {"metrics", "All the metrics",
          fmt::format("{}A dash means that there was nothing to measure.{}{}",
                      describe_figures(digest.results, shown), differences,
                      exact.empty() ? "" : " " + exact),
          body};
}

}  // namespace saltus::report::html
