#include "animation/layouts.hpp"

#include <algorithm>
#include <cmath>

#include "report/html/graph/diagram.hpp"
#include "report/html/graph/layout.hpp"
#include "report/html/plots/axis.hpp"

namespace saltus::animation {
namespace {

using film::Data;
using report::html::Arrow;
using report::html::Flowing;
using report::html::Pixels;

constexpr double label_type_size = 11;

Data points_of(const std::vector<Pixels>& points) {
  std::vector<std::pair<double, double>> pairs;
  pairs.reserve(points.size());
  for (const auto& [x, y] : points)
    pairs.emplace_back(std::round(10 * x) / 10, std::round(10 * y) / 10);
  return pairs;
}

/// A graph that is too tangled to be read gets no routes.
Data layout_of(const std::vector<Pixels>& sizes, const std::vector<Arrow>& arrows,
               Flowing flowing) {
  std::optional<report::html::Layout> layout = report::html::lay_out(sizes, arrows, flowing);
  if (!layout) layout = report::html::lay_out(sizes, {}, flowing);
  std::vector<Data> routes;
  for (const std::vector<Pixels>& route : layout.value().routes) routes.push_back(points_of(route));
  return Data::object({{"width", layout->size.x},
                       {"height", layout->size.y},
                       {"nodes", points_of(layout->nodes)},
                       {"labels", points_of(layout->labels)},
                       {"routes", routes}});
}

}  // namespace

Data lay_out(const film::Graph& graph) {
  if (graph.nodes.empty()) return {};
  std::vector<Pixels> sizes;
  sizes.reserve(graph.nodes.size());
  for (const auto& [width, height] : graph.nodes) sizes.push_back({width, height});
  std::vector<Arrow> arrows;
  arrows.reserve(graph.edges.size());
  for (const auto& [from, to, label] : graph.edges) {
    const Pixels size{report::html::text_width(label, label_type_size) + 6, 15};
    arrows.push_back({from, to, label.empty() ? Pixels() : size});
  }
  return Data::object({{"wide", layout_of(sizes, arrows, Flowing::sideways)},
                       {"narrow", layout_of(sizes, arrows, Flowing::downwards)}});
}

Data place_nodes(const Diagram& diagram) {
  if (diagram.nodes.empty()) return {};
  const std::optional<report::html::Positions> given = report::html::given_positions(diagram);
  report::html::Positions positions = given ? *given : report::html::invent_positions(diagram);
  report::html::Range east;
  report::html::Range north;
  for (const auto& [x, y] : positions) {
    east.add(x);
    north.add(y);
  }
  // Five digits are enough, even when zoomed.
  const double unit = std::max({east.high - east.low, north.high - north.low, 1e-100}) / 99'999;
  for (auto& [x, y] : positions) {
    x = std::round((x - east.low) / unit);
    y = std::round((y - north.low) / unit);
  }
  return Data::object({{"positions", positions}, {"isInvented", !given}});
}

}  // namespace saltus::animation
