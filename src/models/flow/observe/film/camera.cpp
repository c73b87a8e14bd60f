#include "models/flow/observe/film/camera.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "models/flow/events/flow_run.hpp"
#include "models/flow/observe/film/boxes.hpp"
#include "models/flow/observe/film/stay_watcher.hpp"

namespace saltus::flow {
namespace {

using film::Data;

constexpr std::size_t max_chart_lines = 8;
/// What the description of a node or a spot takes, with its part of the layouts, roughly.
constexpr std::size_t bytes_of_a_node = 1200;
constexpr std::size_t bytes_of_a_spot = 200;

class FlowCamera final : public film::Camera {
 public:
  FlowCamera(const Plan& plan, const Metrics& metrics, film::Reel& reel)
      : plan_(plan), metrics_(metrics), reel_(reel), scenery_(plan), script_(plan, scenery_, reel) {
    reel.spend(plan.staging.background ? plan.staging.background->size() : 0);
    reel.spend(bytes_of_a_node * scenery_.diagram().nodes.size() +
               bytes_of_a_spot * scenery_.spots().size());
  }

  std::unique_ptr<Run> start(const Replication& replication) override {
    return std::make_unique<FlowRun>(plan_, metrics_, replication, [this](World& world) {
      world.observers.add(std::make_unique<StayWatcher>(world, scenery_, script_));
    });
  }

  film::Film finish() override {
    if (!script_.has_begun()) script_.reach(reel_.from());
    const Boxes boxes(scenery_, script_.records());
    film::Film film{.scene = "flow", .clock = plan_.clock, .graph = {boxes.nodes}};
    std::vector<Data> edges;
    for (const Diagram::Edge& edge : scenery_.diagram().edges) {
      film.graph.edges.push_back({edge.from, edge.to, edge.label});
      edges.emplace_back(std::vector<Data>{edge.from, edge.to, edge.label});
    }
    const std::vector<Script::Series> charted = choose_series(film.chart.title);
    for (const Script::Series& series : charted)
      film.chart.lines.push_back(
          {scenery_.diagram().nodes[series.first].label, script_.line(series)});
    const Staging& staging = plan_.staging;
    film.data = Data::object({{"flows", describe_flows()},
                              {"nodes", describe_nodes(boxes)},
                              {"edges", edges},
                              {"spots", describe_spots(boxes)},
                              {"charted", charted},
                              {"colorBy", staging.color_by},
                              {"background", staging.background ? *staging.background : ""},
                              {"names", script_.names()},
                              {"script", script_.tape()}});
    return film;
  }

 private:
  /// The queues; or if no servers can have one the stocks, or else the crowds. Of too many, it
  /// takes those that grow the largest.
  std::vector<Script::Series> choose_series(std::string& title) const {
    using enum Spot::Kind;
    const std::array kinds{std::pair{queue, "Waiting"}, std::pair{level, "In stock"},
                           std::pair{crowd, "Present"}};
    const bool has_queues = std::ranges::any_of(scenery_.spots(), &Spot::can_fill);
    const auto is_charted = [&](const Spot& line) {
      const bool is_at_stock = scenery_.diagram().nodes[line.node].shape == Diagram::Shape::store;
      return line.can_fill || (has_queues && is_at_stock);
    };
    std::map<Index, double> peaks;
    std::vector<Script::Series> chosen;
    for (const auto& [kind, words] : kinds) {
      for (Index index = 0; index < scenery_.spots().size(); ++index) {
        const Spot& spot = scenery_.spots()[index];
        if (spot.kind != kind || (kind == queue && !is_charted(spot))) continue;
        if (!peaks.contains(spot.node)) chosen.emplace_back(spot.node, kind == level);
        peaks[spot.node] += script_.records()[index].peak;
      }
      title = words;
      if (!chosen.empty()) break;
    }
    std::ranges::stable_sort(chosen, {}, [&](const auto& series) { return -peaks[series.first]; });
    chosen.resize(std::min(chosen.size(), max_chart_lines));
    std::ranges::sort(chosen);
    return chosen;
  }

  std::vector<Data> describe_flows() const {
    std::vector<Data> flows;
    flows.reserve(plan_.flows.size());
    for (const FlowPlan& flow : plan_.flows) {
      flows.push_back(Data::object({{"name", flow.name},
                                    {"isClosed", flow.is_closed()},
                                    {"isRepair", flow.is_repair()},
                                    {"attributes", flow.attributes},
                                    {"outcomes", flow.outcomes}}));
    }
    return flows;
  }

  std::vector<Data> describe_nodes(const Boxes& boxes) const {
    constexpr std::array shapes{"source", "station", "step", "decision", "store", "sink", "point"};
    std::vector<Data> nodes;
    for (const Diagram::Node& node : scenery_.diagram().nodes) {
      const auto& positions = plan_.staging.positions;
      const auto position = positions.find(scenery_.node_names()[nodes.size()]);
      const film::Graph::Size size = boxes.nodes[nodes.size()];
      nodes.push_back(
          Data::object({{"label", node.label},
                        {"note", node.note},
                        {"shape", shapes.at(static_cast<std::size_t>(node.shape))},
                        {"width", size.width},
                        {"height", size.height},
                        {"position", position != positions.end() ? position->second : Data()}}));
    }
    return nodes;
  }

  std::vector<Data> describe_spots(const Boxes& boxes) const {
    constexpr std::array kinds{"queue", "servers", "crowd", "level"};
    std::vector<Data> spots;
    for (const Spot& spot : scenery_.spots()) {
      const Script::Record& record = script_.records()[spots.size()];
      const Area& area = boxes.spots[spots.size()];
      spots.push_back(Data::object({{"kind", kinds.at(static_cast<std::size_t>(spot.kind))},
                                    {"node", spot.node},
                                    {"name", spot.name},
                                    {"label", spot.label},
                                    {"limit", spot.limit},
                                    {"isShared", spot.is_shared},
                                    {"peak", record.peak},
                                    {"peakServers", record.peak_servers},
                                    {"x", area.x},
                                    {"y", area.y},
                                    {"width", area.width},
                                    {"height", area.height},
                                    {"pitch", area.pitch}}));
    }
    return spots;
  }

  const Plan& plan_;
  const Metrics& metrics_;
  film::Reel& reel_;
  Scenery scenery_;
  Script script_;
};

}  // namespace

std::unique_ptr<film::Camera> make_camera(const Plan& plan, const Metrics& metrics,
                                          film::Reel& reel) {
  return std::make_unique<FlowCamera>(plan, metrics, reel);
}

}  // namespace saltus::flow
