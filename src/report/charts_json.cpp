#include "report/json_document.hpp"
#include "report/json_words.hpp"

namespace saltus::report {
namespace {

template <class Item, class Write>
Json list_json(const std::vector<Item>& items, Write write) {
  Json list = Json::array();
  for (const Item& item : items) list.push_back(write(item));
  return list;
}

Json series_json(const SeriesPlan& plan, const Series& series) {
  return {{"name", plan.name},
          {"group", plan.group},
          {"chart", plan.chart},
          {"label", plan.label},
          {"kind", words::of(words::series_kinds, plan.kind)},
          {"quantity", words::of(words::quantities, plan.quantity)},
          {"limit", plan.limit},
          {"cycle", plan.cycle},
          {"observed", plan.observed},
          {"step", series.step},
          {"mean", list_json(series.mean, or_null<double>)},
          {"low", list_json(series.low, or_null<double>)},
          {"high", list_json(series.high, or_null<double>)}};
}

Json spread_json(const SpreadPlan& plan, const Spread& spread) {
  return {{"name", plan.name},
          {"group", plan.group},
          {"label", plan.label},
          {"quantity", words::of(words::quantities, plan.quantity)},
          {"whole", plan.whole},
          {"target", or_null(plan.target)},
          {"exact", plan.exact},
          {"edges", spread.edges},
          {"shares", spread.shares},
          {"zero", spread.zero},
          {"beyond", spread.beyond},
          {"quantiles", spread.quantiles},
          {"within_target", or_null(spread.within_target)}};
}

/// Each plan together with its data, of which there may be none.
template <class Plan, class Data, class Write>
Json planned_json(const std::vector<Plan>& plans, const std::vector<Data>& data, Write write) {
  Json list = Json::array();
  for (std::size_t index = 0; index < plans.size(); ++index)
    list.push_back(write(plans[index], index < data.size() ? data[index] : Data()));
  return list;
}

Json period_json(const Period& period) {
  return {
      {"label", period.label}, {"from", period.from}, {"to", period.to}, {"share", period.share}};
}

Json ranking_json(const Ranking& ranking) {
  const auto entry_json = [](const Ranking::Entry& entry) {
    return Json{{"label", entry.label}, {"metrics", entry.metrics}};
  };
  return {{"title", ranking.title},
          {"leader", ranking.leader},
          {"entries", list_json(ranking.entries, entry_json)}};
}

Json node_json(const Diagram::Node& node) {
  return {{"label", node.label},
          {"shape", words::of(words::shapes, node.shape)},
          {"note", node.note},
          {"metrics", node.metrics},
          {"position", or_null(node.position)}};
}

Json edge_json(const Diagram::Edge& edge) {
  return {{"from", edge.from}, {"to", edge.to}, {"label", edge.label}, {"metrics", edge.metrics}};
}

Json lane_json(const Lane& lane) {
  const auto span_json = [](const Span& span) {
    return Json{{"from", span.from}, {"to", span.to}, {"state", span.state}, {"note", span.note}};
  };
  return {{"group", lane.group},
          {"label", lane.label},
          {"wave", lane.wave},
          {"spans", list_json(lane.spans, span_json)}};
}

}  // namespace

Json charts_json(const Charts& charts) {
  const ChartPlan& plan = charts.plan;
  return {{"replications", charts.replications},
          {"clock", or_null(plan.clock)},
          {"headlines", plan.headlines},
          {"series", planned_json(plan.series, charts.series, series_json)},
          {"periods", list_json(charts.periods, period_json)},
          {"spreads", planned_json(plan.spreads, charts.spreads, spread_json)},
          {"rankings", list_json(plan.rankings, ranking_json)},
          {"diagram",
           {{"nodes", list_json(plan.diagram.nodes, node_json)},
            {"edges", list_json(plan.diagram.edges, edge_json)}}},
          {"timeline",
           {{"end", charts.timeline.end},
            {"lanes_left_out", charts.timeline.lanes_left_out},
            {"lanes", list_json(charts.timeline.lanes, lane_json)}}}};
}

}  // namespace saltus::report
