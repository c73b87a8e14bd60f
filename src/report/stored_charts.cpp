#include <cmath>

#include "report/json_words.hpp"
#include "report/stored.hpp"

namespace saltus::report {
namespace {

std::vector<std::pair<double, double>> read_pairs(const JsonValue& list) {
  return list.each([](const JsonValue& item) { return item.number_pair(); });
}

void read_series(const JsonValue& object, Charts& charts) {
  charts.plan.series.push_back(
      {.name = object["name"].text(),
       .group = object["group"].text_or(""),
       .chart = object["chart"].text_or(""),
       .label = object["label"].text_or(""),
       .kind = object["kind"].word(words::series_kinds, SeriesPlan::Kind::level),
       .quantity = object["quantity"].word(words::quantities, Quantity::level),
       .limit = object["limit"].flag(),
       .cycle = object["cycle"].number_or(0),
       .observed = read_pairs(object["observed"])});
  const Series& series = charts.series.emplace_back(
      Series{object["step"].number_or(0), object["mean"].optional_numbers(),
             object["low"].optional_numbers(), object["high"].optional_numbers()});
  if (series.step < 0) object["step"].refuse("0 or more");
  if (series.low.size() > series.mean.size()) object["low"].refuse("no longer than 'mean'");
  if (series.high.size() != series.low.size()) object["high"].refuse("as long as 'low'");
}

void read_spread(const JsonValue& object, Charts& charts) {
  charts.plan.spreads.push_back(
      {.name = object["name"].text(),
       .group = object["group"].text_or(""),
       .label = object["label"].text_or(""),
       .quantity = object["quantity"].word(words::quantities, Quantity::time),
       .whole = object["whole"].flag(),
       .target = object["target"].optional_number(),
       .exact = object["exact"].numbers()});
  const Spread& spread = charts.spreads.emplace_back(
      Spread{object["edges"].numbers(), object["shares"].numbers(), object["zero"].number_or(0),
             object["beyond"].number_or(0), read_pairs(object["quantiles"]),
             object["within_target"].optional_number()});
  if (!spread.shares.empty() && spread.edges.size() != spread.shares.size() + 1)
    object["edges"].refuse("one longer than 'shares'");
}

Period read_period(const JsonValue& object) {
  return {object["label"].text(), object["from"].number(), object["to"].number_or(HUGE_VAL),
          object["share"].number_or(1)};
}

Ranking read_ranking(const JsonValue& object) {
  return {object["title"].text(), object["leader"].text_or(""),
          object["entries"].each([](const JsonValue& entry) {
            return Ranking::Entry{entry["label"].text(), entry["metrics"].texts()};
          })};
}

Diagram::Node read_node(const JsonValue& object) {
  Diagram::Node node{object["label"].text(),
                     object["shape"].word(words::shapes, Diagram::Shape::step),
                     object["note"].text_or(""), object["metrics"].texts()};
  if (!object["position"].is_null()) node.position = object["position"].number_pair();
  return node;
}

Diagram read_diagram(const JsonValue& object) {
  Diagram diagram{object["nodes"].each(read_node)};
  const auto read_end = [&](const JsonValue& end) {
    if (end.whole() >= diagram.nodes.size()) end.refuse("the place of one of the nodes");
    return static_cast<std::size_t>(end.whole());
  };
  diagram.edges = object["edges"].each([&](const JsonValue& edge) {
    return Diagram::Edge{read_end(edge["from"]), read_end(edge["to"]), edge["label"].text_or(""),
                         edge["metrics"].texts()};
  });
  return diagram;
}

Lane read_lane(const JsonValue& object) {
  return {object["group"].text_or(""), object["label"].text(), object["wave"].flag(),
          object["spans"].each([](const JsonValue& span) {
            return Span{span["from"].number(), span["to"].number_or(HUGE_VAL), span["state"].text(),
                        span["note"].text_or("")};
          })};
}

}  // namespace

Charts read_charts(const JsonValue& charts) {
  const JsonValue timeline = charts["timeline"];
  // One at a time: g++ 12 destroys a nested aggregate twice if a later initializer throws.
  Charts read;
  read.plan.headlines = charts["headlines"].texts();
  read.plan.rankings = charts["rankings"].each(read_ranking);
  read.plan.diagram = read_diagram(charts["diagram"]);
  read.plan.clock = charts["clock"].optional_number();
  read.replications = charts["replications"].whole();
  read.periods = charts["periods"].each(read_period);
  read.timeline.end = timeline["end"].number_or(HUGE_VAL);
  read.timeline.lanes = timeline["lanes"].each(read_lane);
  read.timeline.lanes_left_out = timeline["lanes_left_out"].flag();
  for (const JsonValue& series : charts["series"].items()) read_series(series, read);
  for (const JsonValue& spread : charts["spreads"].items()) read_spread(spread, read);
  return read;
}

}  // namespace saltus::report
