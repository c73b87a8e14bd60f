#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "report/html/markup.hpp"

namespace saltus::report::html {

/// A place or a size, in pixels; y goes down.
struct Pixels {
  double x = 0;
  double y = 0;
};

struct Arrow {
  std::size_t from = 0;
  std::size_t to = 0;
  Pixels label;  ///< Its size.
};

enum class Flowing {
  sideways,  ///< From the left, turning back at the edge of the page as an ox ploughs.
  downwards,
};

struct Layout {
  Pixels size;
  std::vector<Pixels> nodes;   ///< Their centres.
  std::vector<Pixels> labels;  ///< Likewise, for each arrow.
  Html arrows;
  std::vector<std::vector<Pixels>> routes;  ///< Points along each arrow, from its tail to its tip.
};

/// No node or label overlaps another. Nothing if the graph is too tangled to be read.
std::optional<Layout> lay_out(const std::vector<Pixels>& sizes, const std::vector<Arrow>& arrows,
                              Flowing flowing);

}  // namespace saltus::report::html
