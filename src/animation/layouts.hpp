#pragma once

#include "modelling/film.hpp"

namespace saltus::animation {

/// The graph as the report would lay it out, for a wide stage and for a narrow one: `Layouts` in
/// player/types.js. Null if it has no nodes.
film::Data lay_out(const film::Graph& graph);

/// A `NodeMap` of player/types.js, or null if the diagram is empty.
film::Data place_nodes(const Diagram& diagram);

}  // namespace saltus::animation
