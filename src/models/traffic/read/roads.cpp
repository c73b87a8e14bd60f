#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/values.hpp"
#include "models/traffic/read/reader.hpp"

namespace saltus::traffic {
namespace {

using input::MapReader;

// Where no formula gives the mean, routes go by that of draws which are the same in every run.
double mean_for_routes(const expression::Expression& time) {
  if (const std::optional<double> mean = time.mean()) return *mean;
  constexpr int draws = 4096;
  expression::Evaluator draw(time, 0, 0, false, "routes");
  double total = 0;
  for (int i = 0; i < draws; ++i) total += draw();
  return total / draws;
}

void read_travel_time(const Reader& reader, const Node& node, RoadPlan& road) {
  const expression::Expression time =
      expression::compile(node, reader.scope, reader.diagnostics, expression::Want::duration);
  if (!time.valid()) return;
  road.random_time = time.constant() ? std::nullopt : std::optional(time);
  try {
    road.travel_time = time.constant() ? *time.constant() : mean_for_routes(time);
  } catch (const expression::EvaluationError& error) {
    reader.diagnostics.error(node.location(), error.what());
  }
  if (road.travel_time >= 0 && std::isfinite(road.travel_time)) return;
  reader.diagnostics.error(node.location(),
                           fmt::format("routes need a mean travel time that is finite and not "
                                       "negative, but this one is {}",
                                       std::exchange(road.travel_time, 0)));
}

// Nodes are labels that no expression reads, so only a parameter could be mistaken for one.
Index read_end(Reader& reader, const Node* node) {
  const auto name = node != nullptr
                        ? input::read_text(*node, "the name of a node", reader.diagnostics)
                        : std::nullopt;
  if (name && reader.source.names.meaning(*name) == "parameter") {
    reader.diagnostics.error(node->location(), quote(*name) + " is already the name of a parameter",
                             "one name means one thing: rename the node or the parameter");
  }
  reader.knows_all_names = reader.knows_all_names && name;
  return reader.add_node(name.value_or(""));
}

// Engineers give capacities by the hour, often without saying so.
void warn_of_hourly_number(const Reader& reader, const Node& value, double capacity) {
  const TimeUnit unit = reader.scope.time_unit();
  const bool is_plain = std::ranges::all_of(value.text(), is_digit);
  const bool looks_hourly = capacity >= 300 && capacity < 20'000;
  if (!is_plain || !looks_hourly || convert(1, unit, TimeUnit::hours) >= 1) return;
  reader.diagnostics.warning(
      value.location(), "assumed_unit",
      fmt::format("this capacity has no unit, so it is {}/{}", capacity, unit_symbol(unit)),
      fmt::format("if it is for an hour, write {}/h", capacity));
}

double read_capacity(const Reader& reader, const Node& node) {
  const Node value = reader.scope.resolve(node);
  if (fold(value.text()) == "unlimited") return unlimited;
  if (value.is_map()) {
    reader.diagnostics.error(node.location(), "a road's capacity cannot change over time",
                             "give one rate, such as 1800/h; a light can stop a road for a while");
    return 1;
  }
  const double capacity = expression::read_rate(node, reader.scope, reader.diagnostics).value_or(1);
  warn_of_hourly_number(reader, value, capacity);
  return capacity;
}

// No expression in the model reads a road, so its name can be a label, such as 66 or A-B.
void declare_road(Reader& reader, const Node& name) {
  const std::string& text = name.text();
  if (text == "trips") {
    reader.diagnostics.error(name.location(), "'trips' begins the names of the trips' metrics",
                             "give the road another name");
  } else if (identifier_length(text) == text.size()) {
    reader.source.names.declare(name, "road", reader.diagnostics);
  } else if (text.find_first_of(".,") != std::string::npos || trim(text) != text ||
             printable(text) != text) {
    reader.diagnostics.error(name.location(), name.describe() + " cannot be the name of a road",
                             "it begins the names of metrics, so use letters, digits, '_' and '-'");
  }
}

void read_limits(const Reader& reader, MapReader& map, RoadPlan& road) {
  if (const Node* capacity = map.optional("capacity")) {
    road.capacity = read_capacity(reader, *capacity);
  }
  if (const Node* storage = map.optional("storage")) {
    road.storage = modelling::read_count(*storage, reader.scope, reader.diagnostics).value_or(1);
  }
}

void read_new_road(Reader& reader, const Node& name, MapReader& map) {
  const Node* from = map.required("from");
  const Node* to = map.required("to");
  RoadPlan& road = reader.add_road(name.text(), name.location());
  road.from = read_end(reader, from);
  road.to = read_end(reader, to);
  if (road.from == road.to && to != nullptr && to->is_scalar()) {
    reader.diagnostics.error(to->location(),
                             "this road ends where it begins, so no trip can use it");
  }
  if (const Node* time = map.required("travel_time")) read_travel_time(reader, *time, road);
  read_limits(reader, map, road);
  for (const char* key : {"two_way", "both_ways", "bidirectional", "one_way", "oneway"}) {
    if (!map.has(key)) continue;
    map.allow({key});
    reader.diagnostics.error(map.location(key), "a road leads one way only",
                             "for the way back, add a road with 'from' and 'to' exchanged");
  }
}

}  // namespace

void read_roads(Reader& reader, const Node& node) {
  const bool lacks_network = !reader.knows_all_names;
  for (const auto& [name, value] : input::read_entries(node, "roads", reader.diagnostics)) {
    declare_road(reader, name);
    MapReader map(value, "the road " + name.describe(), reader.diagnostics);
    if (const Index link = reader.find_road(name.text()); link != none) {
      RoadPlan& road = reader.plan.roads[link];
      if (const Node* time = map.optional("travel_time")) read_travel_time(reader, *time, road);
      read_limits(reader, map, road);
    } else if (lacks_network) {
      continue;
    } else {
      read_new_road(reader, name, map);
    }
    map.finish();
  }
}

void read_positions(Reader& reader, const Node& node) {
  for (const auto& [name, value] : input::read_entries(node, "positions", reader.diagnostics)) {
    const std::optional<Index> place = reader.expect_node(name);
    if (value.items().size() != 2) {
      reader.diagnostics.error(value.location(), "expected a position such as [200, 0]",
                               "the numbers are how far east and how far north it is");
      continue;
    }
    const auto x = expression::read_number(value.items()[0], reader.scope, reader.diagnostics);
    const auto y = expression::read_number(value.items()[1], reader.scope, reader.diagnostics);
    if (place) reader.plan.nodes[*place].position = {x.value_or(0), y.value_or(0)};
  }
}

}  // namespace saltus::traffic
