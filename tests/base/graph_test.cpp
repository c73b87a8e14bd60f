#include "base/graph.hpp"

#include <gtest/gtest.h>

#include <vector>

namespace saltus::graph {
namespace {

using Lists = std::vector<std::vector<Vertex>>;

Lists components_of(const Lists& links) {
  Lists found;
  for_each_component(
      links.size(), [&](Vertex vertex) { return std::span(links[vertex]); },
      [&](std::span<const Vertex> members) { found.emplace_back(members.begin(), members.end()); });
  return found;
}

/// For each pair, whether there is a path, by Warshall's method.
std::vector<std::vector<bool>> paths_of(const Lists& links) {
  std::vector paths(links.size(), std::vector<bool>(links.size()));
  for (Vertex from = 0; from < links.size(); ++from) {
    paths[from][from] = true;
    for (const Vertex to : links[from]) paths[from][to] = true;
  }
  for (Vertex via = 0; via < links.size(); ++via) {
    for (std::vector<bool>& row : paths) {
      for (Vertex to = 0; to < links.size(); ++to)
        row[to] = row[to] || (row[via] && paths[via][to]);
    }
  }
  return paths;
}

TEST(Components, ComeAfterAllThatTheyLeadToWithTheirMembersInTheOrderReached) {
  // 0 -> 2 -> 1 -> 0 leads to 3 <-> 4, and so does 5. 6 leads only to itself.
  const Lists links{{2}, {0, 4}, {1}, {4}, {3}, {3}, {6}};
  EXPECT_EQ(components_of(links), (Lists{{4, 3}, {0, 2, 1}, {5}, {6}}));
  EXPECT_EQ(components_of({}), Lists());
}

TEST(Components, AreThoseOfMutualPathsInEveryGraphOfFourVertices) {
  constexpr Vertex size = 4;
  // Links from a vertex to itself change no path, and are left out.
  constexpr unsigned diagonal = 0x8421;
  for (unsigned bits = 0; bits < 1U << (size * size); ++bits) {
    if ((bits & diagonal) != 0) continue;
    Lists links(size);
    for (Vertex bit = 0; bit < size * size; ++bit) {
      if ((bits >> bit & 1U) != 0) links[bit / size].push_back(bit % size);
    }
    std::vector<std::size_t> place(size, size);
    const Lists found = components_of(links);
    for (std::size_t component = 0; component < found.size(); ++component) {
      for (const Vertex member : found[component]) place[member] = component;
    }
    const auto paths = paths_of(links);
    for (Vertex from = 0; from < size; ++from) {
      for (Vertex to = 0; to < size; ++to) {
        ASSERT_EQ(place[from] == place[to], paths[from][to] && paths[to][from]) << bits;
        ASSERT_TRUE(!paths[from][to] || place[to] <= place[from]) << bits;
      }
    }
  }
}

TEST(Components, ALongRingDoesNotOverflowTheStack) {
  constexpr Vertex size = 300'000;
  Lists links(size);
  for (Vertex vertex = 0; vertex < size; ++vertex) links[vertex] = {(vertex + 1) % size};
  const Lists found = components_of(links);
  ASSERT_EQ(found.size(), 1U);
  EXPECT_EQ(found[0].size(), size);
}

}  // namespace
}  // namespace saltus::graph
