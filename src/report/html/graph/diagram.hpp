#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "report/html/digest.hpp"
#include "report/html/markup.hpp"

// The ways to draw a scenario's Diagram. Its edges must lead between its nodes.
namespace saltus::report::html {

/// Boxes and arrows, laid out once for a wide page and once for a phone.
Html flow_chart(const Digest& digest, std::size_t scenario);

/// East and north, for each node.
using Positions = std::vector<std::pair<double, double>>;

/// Lines between places, coloured alike in all the pictured scenarios.
Html road_map(const Digest& digest, std::size_t scenario, const Positions& positions);

/// Nothing unless every node has one.
std::optional<Positions> given_positions(const Diagram& diagram);

/// Beyond so many nodes, `invent_positions` takes a quicker and rougher way.
inline constexpr std::size_t max_invented = 1'500;

/// For a network that has none: those whose distances are most like its own, counted in edges.
Positions invent_positions(const Diagram& diagram);

/// A title and then a line for each of the metrics, for a tooltip.
std::vector<std::string> metric_lines(const Digest& digest, std::size_t scenario, std::string title,
                                      const std::vector<std::string>& metrics);

}  // namespace saltus::report::html
