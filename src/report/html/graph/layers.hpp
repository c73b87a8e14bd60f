#pragma once

#include <cstddef>
#include <optional>
#include <vector>

// Sugiyama's method of drawing a graph: turn cycles round, put the nodes in layers, give each edge
// a place in every layer that it crosses, then order and space each layer. "Along" is the direction
// of flow, and "across" lies within a layer.
namespace saltus::report::html {

struct Extent {
  double along = 0;
  double across = 0;
};

struct GraphEdge {
  std::size_t from = 0;
  std::size_t to = 0;
  Extent label;
};

struct Layers {
  /// A node, or a place where edges cross a layer.
  struct Slot {
    std::size_t layer = 0;  ///< Even for a node; labels lie in the odd ones.
    Extent size;
    double centre = 0;                ///< Across.
    bool leads_back = false;          ///< It is on the way of an edge that was turned round.
    std::vector<std::size_t> before;  ///< Its neighbours, in order across; likewise `after`.
    std::vector<std::size_t> after;
  };

  struct Route {
    std::vector<std::size_t> slots;  ///< By layer; an edge from a node to itself has two.
    std::size_t label_slot = 0;
    bool backward = false;  ///< It leads from the last slot to the first.
  };

  std::vector<Slot> slots;                      ///< The nodes come first, in their own order.
  std::vector<std::vector<std::size_t>> order;  ///< The slots of each layer.
  std::vector<Route> routes;                    ///< One for each edge.
};

/// With at most `breadth` nodes in a layer. Edges that fan out of one node, or into one, share
/// their way. Nothing if the graph is too tangled to be read.
std::optional<Layers> make_layers(const std::vector<Extent>& nodes,
                                  const std::vector<GraphEdge>& edges, std::size_t breadth);

}  // namespace saltus::report::html
