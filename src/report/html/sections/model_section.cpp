#include <algorithm>
#include <span>

#include "report/html/graph/diagram.hpp"
#include "report/html/plots/rows.hpp"
#include "report/html/sections/sections.hpp"
#include "report/metric_tables.hpp"
#include "report/numbers.hpp"

namespace saltus::report::html {
namespace {

constexpr std::size_t max_boxes = 400;
constexpr std::size_t boxes_in_view = 40;

Html diagram_figure(const Digest& digest, std::size_t scenario) {
  const Diagram& diagram = digest.charts(scenario).plan.diagram;
  const std::size_t count = diagram.nodes.size();
  const auto is_sound = [&](const Diagram::Edge& edge) {
    return edge.from < count && edge.to < count;
  };
  if (count == 0) return {};
  if (!std::ranges::all_of(diagram.edges, is_sound))
    return aside("The diagram is not drawn: one of its edges leads to no node.");
  if (const auto positions = given_positions(diagram))
    return road_map(digest, scenario, *positions);
  const bool is_network =
      static_cast<std::size_t>(std::ranges::count(diagram.nodes, Diagram::Shape::point,
                                                  &Diagram::Node::shape)) == count &&
      diagram.edges.size() > 8;
  if (is_network && count <= max_invented) {
    return road_map(digest, scenario, invent_positions(diagram)) += aside(
               "The model gives no positions, so this shows how places are joined, not where they "
               "lie.");
  }
  if (count > max_boxes)
    return aside("The model has " + counted(count, "part") +
                 ", which is too many to draw without positions.");
  const Html chart = flow_chart(digest, scenario);
  return count <= boxes_in_view ? chart
                                : fold("The diagram, with its " + counted(count, "part"), chart);
}

Html ranking_rows(const Digest& digest, std::size_t scenario, const Axis& axis,
                  std::span<const Ranked> ranked) {
  Rows rows(axis, Rows::Style::values);
  for (const auto& [entry, one, shown] : ranked) {
    Html drawing = rows.bar(*shown.value, digest.color_of(scenario),
                            tooltip(metric_lines(digest, scenario, entry->label, entry->metrics)));
    drawing += rows.whisker(shown, "ink");
    Html value("{}", digest.amounts(one->metric).estimate(shown));
    const MetricResults* next =
        entry->metrics.size() > 1 ? digest.measured(scenario, entry->metrics[1]) : nullptr;
    if (next != nullptr) {
      value.add(" <small>· {} {}</small>", clip(uncapitalized(label_of(next->metric)), 16, 1),
                digest.amounts(next->metric).rough_mean(digest.figures.of(*next)));
    }
    rows.add(entry->label, drawing, value);
  }
  return rows.markup();
}

Html ranking_figure(const Digest& digest, std::size_t scenario, const Ranking& ranking) {
  constexpr std::size_t in_view = 10;
  constexpr std::size_t most = 100;
  const std::vector<Ranked> ranked = digest.rank(scenario, ranking);
  if (ranked.size() < 2) return {};
  const Metric& metric = ranked[0].metric->metric;
  Range range{0, 0};
  for (const Ranked& one : ranked) range.add(one.figure.value).add(one.figure.high);
  if (metric.quantity == Quantity::share && ranked[0].figure.value <= 1)
    range.high = std::min(range.high, 1.0);
  const bool is_alike = std::ranges::all_of(
      ranked, [&](const Ranked& one) { return one.metric->metric.label == metric.label; });
  const Axis axis =
      number_axis(range, digest.amounts(metric).title(is_alike ? label_of(metric) : ranking.title),
                  {metric.quantity});
  const std::span<const Ranked> listed = std::span(ranked).first(std::min(ranked.size(), most));
  const auto is_some = [](const Ranked& one) { return one.figure.value != 0; };
  const auto telling = static_cast<std::size_t>(std::ranges::count_if(listed, is_some));
  if (telling == 0) return {};
  const std::size_t worthy = listed.size() - telling > 3 ? telling : listed.size();
  const std::size_t shown = worthy <= in_view + in_view / 2 ? worthy : in_view;
  Html body = ranking_rows(digest, scenario, axis, listed.first(shown));
  body += fold("The next " + std::to_string(listed.size() - shown),
               ranking_rows(digest, scenario, axis, listed.subspan(shown)));
  const auto unlisted = static_cast<double>(ranked.size() - listed.size());
  return figure(
      titled(ranking.title), body,
      unlisted == 0 ? "" : plain_number(unlisted) + " more rank lower, and are left out.");
}

Html scenario_picture(const Digest& digest, std::size_t scenario) {
  Html markup = diagram_figure(digest, scenario);
  const std::vector<Ranking>& rankings = digest.charts(scenario).plan.rankings;
  Portfolio portfolio(6, 300'000);
  for (const Ranking& ranking : rankings)
    portfolio.add([&] { return ranking_figure(digest, scenario, ranking); });
  return markup += portfolio.markup("ranking");
}

}  // namespace

std::vector<std::string> metric_lines(const Digest& digest, std::size_t scenario, std::string title,
                                      const std::vector<std::string>& metrics) {
  std::vector<std::string> lines{std::move(title)};
  for (const std::string& name : metrics) {
    const MetricResults* one = digest.find(scenario, name);
    if (one == nullptr || lines.size() > 6) continue;
    lines.push_back(label_of(one->metric) + ": " +
                    digest.amounts(one->metric).estimate(digest.figures.of(*one)));
  }
  return lines;
}

Section model_section(const Digest& digest) {
  constexpr std::size_t max_bytes = 1'100'000;
  Html body = scenario_picture(digest, 0);
  if (body.empty()) return {};
  const std::size_t each = body.size();
  for (const std::size_t scenario : digest.pictured) {
    if (scenario == 0) continue;
    const std::string name = in_quotes(digest.name(scenario));
    body += body.size() + each > max_bytes
                ? aside("The same for " + name + " is left out, to keep the report small.")
                : fold("The same for " + name, scenario_picture(digest, scenario));
  }
  const std::string whose = digest.size() > 1 ? " in " + in_quotes(digest.name(0)) : "";
  return {"model", "The model", "Its parts, and how each fares" + whose + ".", body};
}

}  // namespace saltus::report::html
