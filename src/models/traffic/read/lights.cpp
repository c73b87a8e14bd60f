#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "base/text.hpp"
#include "expression/evaluator.hpp"
#include "expression/values.hpp"
#include "models/traffic/read/reader.hpp"

namespace saltus::traffic {
namespace {

using input::MapReader;

struct PhasePlan {
  std::set<Index> roads;
  bool east_west = false;
  bool north_south = false;
  Green green;
};

// A list, or one item that stands for a list of one.
std::vector<Node> items_of(const Reader& reader, const Node& node, std::string_view what) {
  const Node list = reader.scope.resolve(node);
  if (list.is_scalar()) return {list};
  const auto items = input::read_list(list, what, reader.diagnostics);
  return {items.begin(), items.end()};
}

class LightReader {
 public:
  explicit LightReader(Reader& reader)
      : reader_(reader),
        plan_(reader.plan),
        entrances_(plan_.nodes.size()),
        light_at_(plan_.nodes.size(), none) {
    for (Index road = 0; road < plan_.roads.size(); ++road) {
      entrances_[plan_.roads[road].to].push_back(road);
    }
  }

  bool is_for_crossings(const Entry& entry) const {
    const Node* at = entry.value.find("at");
    return at != nullptr && reader_.scope.resolve(*at).text() == "crossings" &&
           reader_.find_node("crossings") == none;
  }

  void read(const Entry& entry) {
    const std::size_t errors = reader_.diagnostics.error_count();
    MapReader map(entry.value, "the light " + entry.key.describe(), reader_.diagnostics);
    plan_.lights.push_back({entry.key.text()});
    const Node* at = map.optional("at");
    if (is_for_crossings(entry)) {
      claim_crossings(*at);
    } else {
      for (const Node& name : items_of(reader_, at ? *at : entry.key, "nodes")) claim(name);
    }
    knows_nodes_ = errors == reader_.diagnostics.error_count() && reader_.knows_all_names;
    const Node* all_red = map.optional("all_red");
    const Node* list = map.required("phases");
    const std::vector<PhasePlan> phases =
        list ? read_phases(*list, all_red ? read_duration(*all_red) : 0) : std::vector<PhasePlan>();
    const expression::Expression offset = read_offset(map.optional("offset"));
    map.finish();
    if (errors != reader_.diagnostics.error_count() || !knows_nodes_) return;
    if (!(light().cycle > 0 && light().cycle < longest_time)) {
      reader_.diagnostics.error(list->location(), "a light's cycle must last some finite time",
                                "give it phases, as in '- {green: [main], for: 30s}'");
      return;
    }
    install(phases, offset, entry.key);
  }

 private:
  LightPlan& light() { return plan_.lights.back(); }

  void add_node(Index node) {
    light_at_[node] = static_cast<Index>(plan_.lights.size() - 1);
    light().nodes.push_back(node);
  }

  void claim(const Node& name) {
    const std::optional<Index> node = reader_.expect_node(name);
    if (!node) return;
    if (light_at_[*node] == none) return add_node(*node);
    reader_.diagnostics.error(name.location(),
                              "node " + quote(plan_.nodes[*node].name) + " already has a light");
  }

  // The roads to and from zones stand for many driveways, and make no crossing.
  void claim_crossings(const Node& at) {
    std::vector<std::set<Index>> neighbours(plan_.nodes.size());
    std::vector<int> ways_in(plan_.nodes.size());
    for (const RoadPlan& road : plan_.roads) {
      if (!plan_.nodes[road.from].through || !plan_.nodes[road.to].through) continue;
      neighbours[road.from].insert(road.to);
      neighbours[road.to].insert(road.from);
      ++ways_in[road.to];
    }
    for (Index node = 0; node < plan_.nodes.size(); ++node) {
      if (neighbours[node].size() >= 3 && ways_in[node] >= 2 && light_at_[node] == none) {
        add_node(node);
      }
    }
    if (!light().nodes.empty()) return;
    reader_.diagnostics.warning(at.location(), "unused_light",
                                "there is no crossing left for this light",
                                "a crossing is joined to three or more nodes, with two roads in");
  }

  double on_ticks(double time) const {
    return detail::Grid<double>{.tick = plan_.grid.tick}.snap(time);
  }

  double read_duration(const Node& node) const {
    return on_ticks(expression::read_time(node, reader_.scope, reader_.diagnostics).value_or(0));
  }

  std::vector<PhasePlan> read_phases(const Node& list, double all_red) {
    std::vector<PhasePlan> phases;
    const Node resolved = reader_.scope.resolve(list);
    for (const Node& item : input::read_list(resolved, "phases", reader_.diagnostics)) {
      PhasePlan& phase = phases.emplace_back();
      MapReader map(item, "a phase", reader_.diagnostics);
      if (const Node* green = map.required("green")) {
        for (const Node& name : items_of(reader_, *green, "roads")) read_green(name, phase);
      }
      const Node* length = map.required("for");
      const double lasts = length != nullptr ? read_duration(*length) : 0;
      map.finish();
      if (lasts > 0 && lasts < plan_.grid.step * (1 - 1e-9)) {
        reader_.diagnostics.error(length->location(),
                                  "this phase is shorter than 'time_step', so it could be missed");
      }
      phase.green = {light().cycle, light().cycle + lasts};
      light().cycle += lasts + all_red;
    }
    light().phases = phases.size();
    return phases;
  }

  void read_green(const Node& name, PhasePlan& phase) {
    const std::string word = reader_.scope.resolve(name).text();
    if ((word == "east_west" || word == "north_south") && reader_.find_road(word) == none) {
      (word == "east_west" ? phase.east_west : phase.north_south) = true;
      for (const Index node : light().nodes) {
        for (const Index road : entrances_[node]) {
          if (!expect_position(node, name) || !expect_position(plan_.roads[road].from, name))
            return;
        }
      }
    } else if (const std::optional<Index> road = reader_.expect_road(name)) {
      phase.roads.insert(*road);
      const Index end = plan_.roads[*road].to;
      if (!knows_nodes_ || light_at_[end] == plan_.lights.size() - 1) return;
      reader_.diagnostics.error(name.location(),
                                fmt::format("road {} ends at {}, not at this light", quote(word),
                                            quote(plan_.nodes[end].name)),
                                "a light holds the roads that lead to it");
    }
  }

  bool expect_position(Index node, const Location& where, const std::string& user) const {
    if (plan_.nodes[node].position) return true;
    reader_.diagnostics.error(
        where, fmt::format("{} needs the position of node {}", user, quote(plan_.nodes[node].name)),
        "give it under 'positions', or in the network's 'nodes' file");
    return false;
  }

  bool expect_position(Index node, const Node& user) const {
    return expect_position(node, user.location(), user.describe());
  }

  expression::Expression read_offset(const Node* node) {
    if (node == nullptr) return {};
    FixedSlots slots(
        {{"x", expression::ValueType::unknown}, {"y", expression::ValueType::unknown}});
    const expression::Expression offset = expression::compile(
        *node, reader_.scope.with(slots), reader_.diagnostics, expression::Want::time);
    if (!check_not_random(offset, reader_.diagnostics) || offset.slots().empty()) return offset;
    for (const Index place : light().nodes) {
      if (!expect_position(place, node->location(), "this offset")) break;
    }
    return offset;
  }

  bool is_green(Index index, const PhasePlan& phase) const {
    if (phase.roads.contains(index)) return true;
    if (!phase.east_west && !phase.north_south) return false;
    const Position from = *plan_.nodes[plan_.roads[index].from].position;
    const Position to = *plan_.nodes[plan_.roads[index].to].position;
    const bool is_level = std::abs(to.first - from.first) >= std::abs(to.second - from.second);
    return is_level ? phase.east_west : phase.north_south;
  }

  void install(const std::vector<PhasePlan>& phases, const expression::Expression& offset,
               const Node& name) {
    expression::Evaluator offset_at(offset);
    for (const Index node : light().nodes) {
      const auto [x, y] = plan_.nodes[node].position.value_or(Position{});
      const std::array place{x, y};
      const double start = offset_at([&](expression::Slot slot) { return place.at(slot); });
      if (!std::isfinite(start)) {
        reader_.diagnostics.error(offset.location(),
                                  fmt::format("at node {} this offset comes to {}",
                                              quote(plan_.nodes[node].name), start));
        return;
      }
      for (const Index road : entrances_[node]) {
        RoadPlan& held = plan_.roads[road];
        std::shared_ptr<const Signal> signal = signal_for(road, phases);
        if (signal->greens.empty() && !held.is_closed()) warn_of_red(road, name);
        held.signal = std::move(signal);
        held.offset = std::fmod(on_ticks(start), light().cycle);
      }
    }
  }

  std::shared_ptr<const Signal> signal_for(Index road, const std::vector<PhasePlan>& phases) {
    Signal signal{light().cycle};
    std::vector<double> key{signal.cycle};
    for (const PhasePlan& phase : phases) {
      if (phase.green.until == phase.green.from || !is_green(road, phase)) continue;
      add(signal, phase.green);
      key.insert(key.end(), {phase.green.from, phase.green.until});
    }
    std::shared_ptr<const Signal>& shared = signals_[key];
    if (!shared) shared = std::make_shared<const Signal>(std::move(signal));
    return shared;
  }

  static void add(Signal& signal, const Green& green) {
    if (!signal.greens.empty() && signal.greens.back().until == green.from) {
      signal.greens.back().until = green.until;
    } else {
      signal.greens.push_back(green);
    }
  }

  void warn_of_red(Index road, const Node& name) const {
    reader_.diagnostics.warning(
        name.location(), "never_green",
        fmt::format("road {} never gets green, so no route uses it", quote(plan_.roads[road].name)),
        "list it under 'green' in a phase that lasts some time");
  }

  Reader& reader_;
  Plan& plan_;
  std::vector<std::vector<Index>> entrances_;  // The roads into each node.
  std::vector<Index> light_at_;
  std::map<std::vector<double>, std::shared_ptr<const Signal>> signals_;
  bool knows_nodes_ = true;  // Those of the light in hand.
};

}  // namespace

void read_lights(Reader& reader, const Node& node) {
  const auto entries = input::read_entries(node, "lights", reader.diagnostics);
  LightReader lights(reader);
  // A light for all crossings takes those that the others leave, wherever it is written.
  const Entry* general = nullptr;
  for (const Entry& entry : entries) {
    if (!lights.is_for_crossings(entry)) {
      lights.read(entry);
    } else if (std::exchange(general, &entry) != nullptr) {
      reader.diagnostics.error(entry.key.location(), "only one light can be at all 'crossings'",
                               "list the nodes of the other, as in 'at: [12, 13]'");
    }
  }
  if (general != nullptr) lights.read(*general);
}

}  // namespace saltus::traffic
