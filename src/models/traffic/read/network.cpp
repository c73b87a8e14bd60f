#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/values.hpp"
#include "models/traffic/read/reader.hpp"

namespace saltus::traffic {
namespace {

using expression::ValueType;
using input::MapReader;

// What a free-flow time of 1 in the file stands for.
struct FileUnit {
  TimeUnit unit;
  double count = 1;
};

FileUnit read_file_unit(const Reader& reader, MapReader& map) {
  const TimeUnit own = reader.scope.time_unit();
  if (const Node* node = map.optional("time_unit")) {
    const Node unit = reader.scope.resolve(*node);
    if (std::ranges::none_of(unit.text(), is_digit)) {
      return {read_time_unit(unit, reader.diagnostics).value_or(own)};
    }
    return {own, expression::read_time(unit, reader.scope, reader.diagnostics,
                                       expression::Sign::positive)
                     .value_or(1)};
  }
  reader.diagnostics.warning(
      map.node().location(), "assumed_unit",
      fmt::format("a TNTP file does not state its unit of time, so its free-flow times are taken "
                  "to be in {}",
                  unit_name(own)),
      "state it, as in 'network: {file: net.tntp, time_unit: minutes}'");
  return {own};
}

void add_links(Reader& reader, const tntp::Network& network, FileUnit unit, double period) {
  const auto add_node = [&](std::uint64_t number) {
    const Index node = reader.add_node(std::to_string(number));
    reader.plan.nodes[node].through = number >= network.first_through_node;
    return node;
  };
  std::unordered_map<std::string, int> counts;
  for (const tntp::Link& link : network.links) {
    std::string name = fmt::format("r{}_{}", link.from, link.to);
    if (const int count = ++counts[name]; count > 1) name += fmt::format("_{}", count);
    RoadPlan& road = reader.add_road(name, {network.source, link.line});
    road.from = add_node(link.from);
    road.to = add_node(link.to);
    const bool is_open = link.free_flow_time < unlimited;
    road.capacity = is_open ? link.capacity / period : 0;
    const double time = is_open ? link.free_flow_time * unit.count : 0;
    road.travel_time = convert(time, unit.unit, reader.scope.time_unit());
  }
}

void read_storage_rule(Reader& reader, const Node& node, const tntp::Network& network) {
  if (fold(reader.scope.resolve(node).text()) == "unlimited") return;
  FixedSlots slots({{"length", ValueType::number},
                    {"capacity", ValueType::rate},
                    {"travel_time", ValueType::time}});
  const expression::Expression rule = expression::compile(
      node, reader.scope.with(slots), reader.diagnostics, expression::Want::number);
  if (!check_not_random(rule, reader.diagnostics)) return;
  expression::Evaluator storage(rule);
  for (std::size_t i = 0; i < network.links.size(); ++i) {
    RoadPlan& road = reader.plan.roads[i];
    if (road.is_closed()) continue;
    const std::array values{network.links[i].length, road.capacity, road.travel_time};
    const double value = storage([&](expression::Slot slot) { return values.at(slot); });
    if (!(value >= 0)) {
      reader.diagnostics.error(node.location(), fmt::format("the storage of road {} comes to {}",
                                                            quote(road.name), value));
      return;
    }
    road.storage = std::max(1.0, std::ceil(value * (1 - 1e-12)));
  }
}

void read_node_file(Reader& reader, const tntp::FileName& file) {
  const auto places = tntp::read_nodes(reader.scope.files(), file, reader.diagnostics);
  if (!places) return;
  for (const tntp::Place& place : *places) {
    const Index node = reader.find_node(std::to_string(place.node));
    if (node != none) reader.plan.nodes[node].position = place.position;
  }
}

// Winnipeg's and Barcelona's files are such.
void warn_of_placeholders(const Reader& reader, const tntp::Network& network) {
  const auto is_one = [](const tntp::Link& link) { return link.capacity == 1; };
  if (!std::ranges::all_of(network.links, is_one)) return;
  reader.diagnostics.warning({network.source}, "placeholder_capacity",
                             "every link has a capacity of 1, so the real ones are probably folded "
                             "into the column B, which is not used",
                             "put real capacities in the file");
}

}  // namespace

void read_network(Reader& reader, const Node& node) {
  MapReader map = reader.open_file_map(node, "'network'");
  const auto file = reader.file_name(map.required("file"));
  const auto node_file = reader.file_name(map.optional("nodes"));
  const Node* storage = map.optional("storage");
  const FileUnit unit = read_file_unit(reader, map);
  const double period = reader.read_period(map);
  map.finish();
  const auto network =
      file ? tntp::read_network(reader.scope.files(), *file, reader.diagnostics) : nullptr;
  if (!network) {
    reader.knows_all_names = false;
    return;
  }
  add_links(reader, *network, unit, period);
  warn_of_placeholders(reader, *network);
  if (storage != nullptr) read_storage_rule(reader, *storage, *network);
  if (node_file) read_node_file(reader, *node_file);
}

}  // namespace saltus::traffic
