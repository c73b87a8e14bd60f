#include "models/circuit/camera.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>

#include "models/circuit/charts.hpp"
#include "models/circuit/run/lanes.hpp"

namespace saltus::circuit {
namespace {

using film::Data;

constexpr std::size_t max_wires_filmed = 10'000;
constexpr std::size_t max_lanes_filmed = 16;
constexpr std::size_t max_lanes_of_a_group = 6;
constexpr std::size_t max_wires_of_a_lane = 512;

std::vector<LanePlan> lanes_to_film(const Plan& plan) {
  std::vector<LanePlan> lanes = plan_lanes(plan);
  std::erase_if(lanes,
                [](const LanePlan& lane) { return lane.wires.size() > max_wires_of_a_lane; });
  if (lanes.size() <= max_lanes_filmed) return lanes;
  std::vector<LanePlan> first;
  std::map<std::string_view, std::size_t> counts;
  for (const LanePlan& lane : lanes) {
    if (++counts[lane.group] <= max_lanes_of_a_group) first.push_back(lane);
  }
  return first;
}

/// In the netlist's `order`.
std::vector<Wire> wires_to_film(const Netlist& netlist, const std::vector<LanePlan>& lanes) {
  if (netlist.size() <= max_wires_filmed) return netlist.order;
  std::vector<bool> is_taken(netlist.size());
  std::vector<Wire> wires;
  const auto take = [&](std::span<const Wire> more) {
    for (const Wire wire : more) {
      if (is_taken[wire] || wires.size() == max_wires_filmed) continue;
      is_taken[wire] = true;
      wires.push_back(wire);
    }
  };
  for (const LanePlan& lane : lanes) take(lane.wires);
  take(netlist.outputs);
  for (std::size_t next = 0; next < wires.size();) take(netlist.sources[wires[next++]]);
  take(netlist.order);
  wires = netlist.order;
  std::erase_if(wires, [&](Wire wire) { return !is_taken[wire]; });
  return wires;
}

/// Is the run's log, as the writer of VCD is. A wire is known by its place among those filmed, and
/// the clock comes after them.
class CircuitCamera final : public film::Camera, private Log {
 public:
  CircuitCamera(const Model& model, const Plan& plan, film::Reel& reel)
      : model_(model),
        plan_(plan),
        netlist_(*plan.netlist),
        reel_(reel),
        lanes_(lanes_to_film(plan)),
        wires_(wires_to_film(netlist_, lanes_)),
        changes_(reel.tape()) {
    for (const Wire wire : wires_) places_.emplace(netlist_.names[wire], places_.size());
    if (plan.clock_period > 0) places_.emplace(plan.clock_name, places_.size());
    first_values_.assign(places_.size(), 'x');
    gates_ = describe_gates();
    reel.spend_on_set(gates_.json().size() + first_values_.size(), "the netlist");
  }

  std::unique_ptr<Run> start(const Replication& replication) override {
    Replication logged = replication;
    logged.log = this;
    return model_.start(logged);
  }

  film::Film finish() override {
    std::vector<Data> lanes;
    lanes.reserve(lanes_.size());
    for (const auto& [group, label, wires] : lanes_) {
      lanes.push_back(
          Data::object({{"label", label},
                        {"wires", wires.empty() ? std::vector{wires_.size()} : places_of(wires)}}));
    }
    return {.scene = "circuit",
            .data = Data::object({{"size", netlist_.size()},
                                  {"gates", gates_},
                                  {"outputs", places_of(netlist_.outputs)},
                                  {"clock", plan_.clock_period > 0 ? plan_.clock_name : ""},
                                  {"period", std::max(plan_.clock_period, usual_gap())},
                                  {"lanes", lanes},
                                  {"firstValues", first_values_},
                                  {"changes", changes_}}),
            .graph = draw_graph()};
  }

 private:
  // The tape has 0 and the time for an instant, and then 1 + 3 * wire + value for each change.
  void write(std::span<const Cell> row) override {
    const double time = std::get<double>(row[0]);
    if (!reel_.takes(time)) return;
    const auto place = places_.find(std::get<std::string_view>(row[1]));
    if (place == places_.end()) return;
    const char value = std::get<std::string_view>(row[2]).front();
    if (time < reel_.from()) {
      first_values_[place->second] = value;
      return;
    }
    if (std::exchange(time_, time) != time) {
      changes_.whole(0);
      changes_.number(time);
    }
    changes_.whole(1 + 3 * place->second + std::string_view("01x").find(value));
  }

  /// Between the stimulus's vectors, if it has many; else 0.
  [[nodiscard]] double usual_gap() const {
    const std::vector<double>& times = plan_.stimulus.vectors->times;
    if (plan_.clock_period > 0 || times.empty()) return 0;
    const auto count = static_cast<double>(times.size());
    if (plan_.stimulus.laps > 1) return plan_.stimulus.period / count;
    return count > 1 ? (times.back() - times.front()) / (count - 1) : 0;
  }

  /// Of those that are filmed.
  [[nodiscard]] std::vector<std::size_t> places_of(std::span<const Wire> wires) const {
    std::vector<std::size_t> places;
    for (const Wire wire : wires) {
      const auto place = places_.find(netlist_.names[wire]);
      if (place != places_.end()) places.push_back(place->second);
    }
    return places;
  }

  /// For each: its name, its type, the number of its inputs, and those that are filmed.
  [[nodiscard]] Data describe_gates() const {
    std::vector<Data> gates;
    gates.reserve(wires_.size());
    for (const Wire wire : wires_) {
      const std::span<const Wire> sources = netlist_.sources[wire];
      gates.emplace_back(std::vector<Data>{netlist_.names[wire], name(netlist_.types[wire]),
                                           sources.size(), places_of(sources)});
    }
    return gates;
  }

  /// With an edge for each input of each gate, in order. None if the report has no diagram.
  [[nodiscard]] film::Graph draw_graph() const {
    film::Graph graph;
    if (netlist_.size() > max_wires_drawn) return graph;
    for (const Wire wire : wires_) {
      for (const std::size_t source : places_of(netlist_.sources[wire]))
        graph.edges.push_back({source, graph.nodes.size()});
      graph.nodes.push_back({48, netlist_.sources[wire].empty() ? 14.0 : 34.0});
    }
    return graph;
  }

  const Model& model_;
  const Plan& plan_;
  const Netlist& netlist_;
  film::Reel& reel_;
  std::vector<LanePlan> lanes_;
  std::vector<Wire> wires_;
  std::unordered_map<std::string_view, std::size_t> places_;
  Data gates_;
  std::string first_values_;  // Before the reel's first instant.
  film::Tape& changes_;
  double time_ = -1;
};

}  // namespace

std::unique_ptr<film::Camera> make_camera(const Model& model, const Plan& plan, film::Reel& reel) {
  return std::make_unique<CircuitCamera>(model, plan, reel);
}

}  // namespace saltus::circuit
