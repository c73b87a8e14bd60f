#pragma once

#include "modelling/film.hpp"

namespace saltus::animation {

/// The graph as the report would lay it out, for a wide stage and for a narrow one: `Layouts` in
/// player/types.js. Null if it has no nodes.
film::Data lay_out(const film::Graph& graph);

}  // namespace saltus::animation
