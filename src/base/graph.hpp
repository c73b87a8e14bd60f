#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

namespace saltus::graph {

/// Vertices are numbered from 0.
using Vertex = std::uint32_t;

/// The vertices that one leads to. The span must stay valid while the graph is searched.
using Successors = std::function<std::span<const Vertex>(Vertex)>;

/// Visits the strongly connected components of a graph of `size` vertices, each after all that it
/// leads to. The search is depth first, from vertex 0 upwards and along each vertex's successors in
/// their order, and a component's members are in the order in which it reached them.
void for_each_component(std::size_t size, const Successors& successors,
                        const std::function<void(std::span<const Vertex>)>& visit);

}  // namespace saltus::graph
