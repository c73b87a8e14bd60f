#include "base/graph.hpp"

#include <algorithm>
#include <limits>
#include <vector>

namespace saltus::graph {
namespace {

/// Tarjan's method (1972), with a stack of its own for deep graphs.
class ComponentSearch {
 public:
  using Visit = std::function<void(std::span<const Vertex>)>;

  ComponentSearch(std::size_t size, const Successors& successors, const Visit& visit)
      : successors_(successors), visit_(visit), lowest_(size, unseen) {}

  void search_from(Vertex root) {
    if (lowest_[root] == unseen) enter(root);
    while (!path_.empty()) {
      Step& step = path_.back();
      if (step.untried.empty()) {
        if (lowest_[step.vertex] == step.height) close_component(step.height);
        path_.pop_back();
      } else if (const Vertex next = step.untried.front(); lowest_[next] == unseen) {
        enter(next);
      } else {
        lowest_[step.vertex] = std::min(lowest_[step.vertex], lowest_[next]);
        step.untried = step.untried.subspan(1);
      }
    }
  }

 private:
  static constexpr std::uint32_t unseen = 0;
  static constexpr std::uint32_t closed = std::numeric_limits<std::uint32_t>::max();

  struct Step {
    Vertex vertex;
    std::uint32_t height;  // Its place in open_, from 1.
    std::span<const Vertex> untried;
  };

  void enter(Vertex vertex) {
    open_.push_back(vertex);
    lowest_[vertex] = static_cast<std::uint32_t>(open_.size());
    path_.push_back({vertex, lowest_[vertex], successors_(vertex)});
  }

  void close_component(std::uint32_t height) {
    const std::span<const Vertex> members = std::span(open_).subspan(height - 1);
    for (const Vertex member : members) lowest_[member] = closed;
    visit_(members);
    open_.resize(height - 1);
  }

  const Successors& successors_;
  const Visit& visit_;
  std::vector<std::uint32_t> lowest_;  // The least height that each vertex reaches.
  std::vector<Vertex> open_;
  std::vector<Step> path_;
};

}  // namespace

void for_each_component(std::size_t size, const Successors& successors,
                        const std::function<void(std::span<const Vertex>)>& visit) {
  ComponentSearch search(size, successors, visit);
  for (Vertex root = 0; root < size; ++root) search.search_from(root);
}

}  // namespace saltus::graph
