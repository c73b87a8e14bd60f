#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/text.hpp"
#include "expression/observed.hpp"
#include "expression/values.hpp"
#include "models/traffic/read/reader.hpp"

namespace saltus::traffic {
namespace {

using input::MapReader;

// All the words in a node, to tell apart trips between the same two places.
std::string words_in(const Node& node) {
  std::string words = expression::without_observations(node.text());
  for (const Node& item : node.items()) words += " " + words_in(item);
  for (const Entry& entry : node.entries()) {
    if (entry.key.text() == "observations") continue;
    words += " " + entry.key.text() + " " + words_in(entry.value);
  }
  return words;
}

// Gathers the places and pairs of one item of `trips`.
class PairReader {
 public:
  PairReader(const Reader& reader, TripPlan& trip) : reader_(reader), trip_(trip) {}

  void read(MapReader& map) {
    const End from = read_end(map, "from");
    const End to = read_end(map, "to");
    trip_.label = from.label + " to " + to.label;
    if (!from.is_known() || !to.is_known()) return;
    const std::size_t rows = from.column || to.column ? trip_.arrivals.trace.times->size() : 1;
    for (std::size_t row = 0; row < rows; ++row) {
      const Index first = node_of(from, row);
      const Index last = node_of(to, row);
      if (first == none || last == none) return;
      if (first == last) {
        reader_.diagnostics.error(to.location, "a trip cannot end where it begins, at " +
                                                   quote(reader_.plan.nodes[last].name));
        return;
      }
      demand_.pairs.push_back({place_of(first), place_of(last)});
    }
    demand_.total = static_cast<double>(rows);
    trip_.demand = std::make_shared<const Demand>(std::move(demand_));
  }

 private:
  struct End {
    bool is_known() const { return node != none || column; }

    Index node = none;
    input::Trace::Values column;
    std::string label;
    Location location;
  };

  End read_end(MapReader& map, const std::string& key) const {
    const Node* attributes = map.has("file") ? map.node().find("attributes") : nullptr;
    const Node* column = attributes != nullptr ? attributes->find(key) : nullptr;
    const Node* name = column != nullptr ? map.optional(key) : map.required(key);
    if (name != nullptr && column != nullptr) {
      reader_.diagnostics.error(name->location(), "'" + key + "' is under 'attributes' too",
                                "give a node, or a column of nodes");
    } else if (name != nullptr) {
      return {reader_.expect_node(*name).value_or(none), nullptr,
              reader_.scope.resolve(*name).text(), name->location()};
    }
    for (const input::Trace::Attribute& attribute : trip_.arrivals.trace.attributes) {
      if (column == nullptr || attribute.name.text() != key) continue;
      return {none, attribute.values, "column " + column->text(), column->location()};
    }
    return {};
  }

  Index node_of(const End& end, std::size_t row) {
    if (!end.column) return end.node;
    const double value = (*end.column)[row];
    if (const auto found = nodes_.find(value); found != nodes_.end()) return found->second;
    if (expression::is_text_code(value) && texts_.empty()) {
      for (std::string& text : reader_.scope.texts()) texts_[expression::text_code(text)] = text;
    }
    const std::string name =
        expression::is_text_code(value) ? texts_[value] : fmt::format("{}", value);
    const Index node = reader_.find_node(name);
    if (node == none) reader_.report_unknown_node(name, end.location);
    return nodes_[value] = node;
  }

  Index place_of(Index node) {
    const auto [place, is_new] = places_.try_emplace(node, static_cast<Index>(places_.size()));
    if (is_new) {
      demand_.places.push_back(reader_.plan.nodes[node].name);
      trip_.nodes.push_back(node);
    }
    return place->second;
  }

  const Reader& reader_;
  TripPlan& trip_;
  Demand demand_;
  std::map<double, std::string> texts_;
  std::map<double, Index> nodes_;  // By the value in a column.
  std::map<Index, Index> places_;
};

void read_trace_of(const Reader& reader, MapReader& map, TripPlan& trip) {
  if (!map.has("file")) return;
  if (auto trace = input::read_trace(map, reader.scope)) trip.arrivals.trace = std::move(*trace);
  for (const input::Trace::Attribute& attribute : trip.arrivals.trace.attributes) {
    if (attribute.name.text() == "from" || attribute.name.text() == "to") continue;
    reader.diagnostics.error(attribute.name.location(),
                             "a trip has no attribute " + attribute.name.describe(),
                             "a file can give its 'from' and its 'to'");
  }
}

void read_trip(const Reader& reader, MapReader& map, const Origin& origin, TripPlan& trip) {
  PairReader(reader, trip).read(map);
  FixedSlots slots({{"now", expression::ValueType::time}});
  const expression::Scope scope = reader.scope.with(slots);
  const modelling::ArrivalRules rules{
      "vehicles", max_vehicles,
      [&](const Node& node) {
        return trip.gap =
                   expression::compile(node, scope, reader.diagnostics, expression::Want::duration);
      },
      [&](const Node& node) {
        return trip.group =
                   expression::compile(node, scope, reader.diagnostics, expression::Want::number);
      }};
  modelling::read_arrivals(map, reader.scope, origin, rules, trip.arrivals);
}

// Sorts the trips and names their streams by what they say, not by where they are written.
void put_in_order(std::vector<TripPlan>& trips, std::span<const Node> items) {
  std::multimap<std::pair<std::string, std::string>, TripPlan> sorted;
  for (std::size_t i = 0; i < trips.size(); ++i) {
    const auto end = [&](const char* key) {
      const Node* node = items[i].find(key);
      return node != nullptr ? node->text() : "";
    };
    sorted.emplace(std::pair("trips/" + end("from") + "/" + end("to"), words_in(items[i])),
                   std::move(trips[i]));
  }
  trips.clear();
  std::map<std::string, int> counts;
  for (auto& [key, trip] : sorted) {
    const int count = ++counts[key.first];
    trip.stream = count == 1 ? key.first : fmt::format("{} ({})", key.first, count);
    trips.push_back(std::move(trip));
  }
}

input::Timetable read_scale(const Reader& reader, const Node* node, const Origin& origin) {
  input::Timetable whole{{{0, 1}}};
  if (node == nullptr) return whole;
  const auto read_one = [&](const Node& value) {
    return expression::read_number(value, reader.scope, reader.diagnostics,
                                   expression::Sign::not_negative);
  };
  return input::read_timetable(*node, reader.scope, origin, read_one, reader.diagnostics)
      .value_or(whole);
}

void find_zones(const Reader& reader, TripPlan& trip) {
  const Demand& demand = *trip.demand;
  for (const std::string& place : demand.places) trip.nodes.push_back(reader.find_node(place));
  for (const Demand::Pair& pair : demand.pairs) {
    for (const Index place : {pair.from, pair.to}) {
      if (trip.nodes[place] != none) continue;
      reader.report_unknown_node(demand.places[place], {demand.source, pair.line});
      return;
    }
  }
}

void read_demand(Reader& reader, const Node& node, const Origin& origin) {
  MapReader map = reader.open_file_map(node, "'demand'");
  const auto file = reader.file_name(map.required("file"));
  const double period = reader.read_period(map);
  TripPlan trip{.stream = "demand", .label = file ? file->name : ""};
  modelling::Arrivals& arrivals = trip.arrivals;
  arrivals = {.kind = modelling::Arrivals::Kind::poisson,
              .rates = read_scale(reader, map.optional("scale"), origin),
              .location = node.location()};
  const RunKeys& run = reader.source.run;
  if (const Node* until = map.optional("until")) {
    arrivals.until =
        expression::read_moment(*until, reader.scope, origin, reader.diagnostics).value_or(0);
  } else if (!run.has_duration && !run.has_max_events && arrivals.rates.is_constant()) {
    arrivals.until = period;
  }
  map.finish();
  if (file) trip.demand = tntp::read_trips(reader.scope.files(), *file, reader.diagnostics);
  if (!trip.demand) return;
  for (auto& [time, rate] : arrivals.rates.changes) {
    rate *= trip.demand->total / period;
    if (!std::isfinite(rate)) reader.diagnostics.error(node.location(), "this demand is infinite");
  }
  find_zones(reader, trip);
  reader.plan.trips.push_back(std::move(trip));
}

Origin set_clock(Reader& reader) {
  std::vector<input::Trace*> traces;
  for (TripPlan& trip : reader.plan.trips) {
    if (trip.arrivals.trace.times) traces.push_back(&trip.arrivals.trace);
  }
  const auto& start = reader.source.run.start;
  const Origin origin =
      input::align_traces(traces, start ? std::optional(start->value) : std::nullopt, reader.scope);
  if (start || origin.date || origin.clock.seconds != 0) {
    reader.plan.clock = convert(origin.clock.seconds, TimeUnit::seconds, reader.plan.time_unit);
  }
  return origin;
}

}  // namespace

// There are two passes, since a dated trace sets the clock for all the timetables.
void read_trips(Reader& reader, const Node* trips, const Node* demand) {
  const Node list = trips != nullptr ? reader.scope.resolve(*trips) : Node();
  const std::span<const Node> items = input::read_list(list, "trips", reader.diagnostics);
  std::vector<TripPlan>& plans = reader.plan.trips;
  plans.resize(items.size());
  std::vector<MapReader> maps;
  maps.reserve(items.size());
  for (std::size_t i = 0; i < items.size(); ++i) {
    read_trace_of(reader, maps.emplace_back(items[i], "a trip", reader.diagnostics), plans[i]);
  }
  const Origin origin = set_clock(reader);
  for (std::size_t i = 0; i < items.size(); ++i) read_trip(reader, maps[i], origin, plans[i]);
  put_in_order(plans, items);
  if (demand != nullptr) read_demand(reader, *demand, origin);
}

}  // namespace saltus::traffic
