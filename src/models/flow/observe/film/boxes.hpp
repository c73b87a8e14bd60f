#pragma once

#include <vector>

#include "models/flow/observe/film/script.hpp"

namespace saltus::flow {

/// Pixels within a node's box, from its top left corner.
struct Area {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
  double pitch = 0;  ///< Of its servers, if they are drawn one by one.
};

/// Room for each node and each of its spots, as much as the most that they hold calls for.
struct Boxes {
  Boxes(const Scenery& scenery, const std::vector<Script::Record>& records);

  std::vector<film::Graph::Size> nodes;
  std::vector<Area> spots;
};

}  // namespace saltus::flow
