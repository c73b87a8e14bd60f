#include "models/traffic/read/read_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/traffic/read/reader.hpp"

namespace saltus::traffic {
namespace {

using input::MapReader;

bool is_empty(const Node* node) {
  return node != nullptr && !node->is_scalar() && node->items().empty() && node->entries().empty();
}

// The model's own key, unless it has the key that reads the same from a file.
const Node* own_or_file(const Reader& reader, const std::string& own, const Node* file,
                        const std::string& example) {
  MapReader& root = reader.source.root;
  const Node* node = file != nullptr ? root.optional(own) : root.required(own);
  if (file == nullptr && is_empty(node)) {
    reader.diagnostics.error(node->location(), "the model has no " + own,
                             "add one, as in " + example);
  }
  return node;
}

void read_rerouting(const Reader& reader, const Node& node) {
  const Node value = reader.scope.resolve(node);
  if (value.is_scalar()) {
    reader.diagnostics.error(
        node.location(), "'reroute' needs to know how often the queues are surveyed",
        "write 'reroute: {every: 2min}'; to turn it off, leave it out or add 'share: 0'");
    return;
  }
  MapReader map(value, "'reroute'", reader.diagnostics);
  Rerouting rerouting{.share = 1};
  if (const Node* every = map.required("every")) {
    rerouting.every =
        expression::read_time(*every, reader.scope, reader.diagnostics, expression::Sign::positive)
            .value_or(1);
  }
  if (const Node* share = map.optional("share")) {
    rerouting.share = expression::read_chance(*share, reader.scope, reader.diagnostics).value_or(0);
  }
  map.finish();
  if (rerouting.share > 0) reader.plan.rerouting = rerouting;
}

// Routes add these up, and must not overflow.
void check_magnitudes(const Reader& reader) {
  for (const RoadPlan& road : reader.plan.roads) {
    if (road.is_closed() || std::max(road.travel_time, 1 / road.capacity) < longest_time) continue;
    reader.diagnostics.error(
        road.location,
        fmt::format("road {} would take an absurdly long time to cross", quote(road.name)),
        "to close it, give it a capacity of 0");
  }
}

void warn_of_coarse_clock(const Reader& reader) {
  const Plan& plan = reader.plan;
  const RunKeys& run = reader.source.run;
  if (!run.tick && !run.time_step) return;
  for (const Index index : plan.by_name) {
    const RoadPlan& road = plan.roads[index];
    if (road.is_closed() || road.capacity == unlimited) continue;
    if (std::abs(plan.headway(road) * road.capacity - 1) <= 0.01) continue;
    reader.diagnostics.warning(
        (run.time_step ? run.time_step : run.tick)->location, "coarse_clock",
        fmt::format("on this clock vehicles leave road {} {} apart, not {}, which changes its "
                    "capacity",
                    quote(road.name), plan.describe_time(plan.headway(road)),
                    plan.describe_time(1 / road.capacity)),
        "make it finer, or leave it out");
    return;
  }
}

void warn_of_missing_positions(const Reader& reader) {
  const std::vector<NodePlan>& nodes = reader.plan.nodes;
  const auto is_placed = [](const NodePlan& node) { return node.position.has_value(); };
  const auto missing = std::ranges::find_if_not(nodes, is_placed);
  if (missing == nodes.end() || std::ranges::none_of(nodes, is_placed)) return;
  const MapReader& root = reader.source.root;
  reader.diagnostics.warning(
      root.location(root.has("positions") ? "positions" : "network"), "missing_position",
      "node " + quote(missing->name) + " has no position, so the report cannot draw a map",
      "give it one under 'positions'");
}

void read_parts(Reader& reader) {
  MapReader& root = reader.source.root;
  const Node* network = root.optional("network");
  const Node* roads =
      own_or_file(reader, "roads", network, "'main: {from: west, to: east, travel_time: 1min}'");
  if (network != nullptr) read_network(reader, *network);
  if (roads != nullptr) read_roads(reader, *roads);
  if (reader.plan.roads.empty()) reader.knows_all_names = false;
  if (const Node* positions = root.optional("positions")) read_positions(reader, *positions);
  if (const Node* lights = root.optional("lights")) read_lights(reader, *lights);
  const Node* demand = root.optional("demand");
  read_trips(reader,
             own_or_file(reader, "trips", demand, "'- {from: west, to: east, rate: 600/h}'"),
             demand);
  if (const Node* reroute = root.optional("reroute")) read_rerouting(reader, *reroute);
}

}  // namespace

std::unique_ptr<const Plan> read_plan(ModelSource& source) {
  auto plan = std::make_unique<Plan>();
  const RunKeys& run = source.run;
  plan->time_unit = source.scope.time_unit();
  plan->has_duration = run.has_duration;
  if (run.duration) plan->end = run.duration->value + (run.warmup ? run.warmup->value : 0);
  plan->grid = {run.tick ? run.tick->value : 0, run.time_step ? run.time_step->value : 0};
  Reader reader(source, *plan);
  read_parts(reader);
  check_magnitudes(reader);
  if (source.diagnostics.has_errors() || !reader.knows_all_names || plan->trips.empty()) {
    return nullptr;
  }

  plan->by_name.resize(plan->roads.size());
  std::iota(plan->by_name.begin(), plan->by_name.end(), 0);
  std::ranges::sort(plan->by_name, {},
                    [&](Index road) -> const std::string& { return plan->roads[road].name; });
  warn_of_coarse_clock(reader);
  warn_of_missing_positions(reader);
  find_routes(reader);
  if (source.diagnostics.has_errors()) return nullptr;
  return plan;
}

}  // namespace saltus::traffic
