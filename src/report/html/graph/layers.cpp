#include "report/html/graph/layers.hpp"

#include <algorithm>
#include <map>
#include <tuple>

namespace saltus::report::html {
namespace {

using Places = std::vector<std::size_t>;

constexpr std::size_t max_slots = 4'000;

class Layerer {
 public:
  Layerer(const std::vector<Extent>& nodes, const std::vector<GraphEdge>& edges)
      : edges_(edges), node_count_(nodes.size()), next_(nodes.size()), previous_(nodes.size()) {
    for (const Extent& size : nodes) layers_.slots.push_back({.size = size});
    layers_.routes.resize(edges.size());
  }

  std::optional<Layers> make(std::size_t breadth) && {
    turn_cycles();
    assign_layers(breadth);
    for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
      route(edge);
      if (layers_.slots.size() > max_slots) return std::nullopt;
    }
    order_layers();
    space_layers();
    straighten();
    for (std::size_t layer = 1; layer < layers_.order.size(); layer += 2)
      space(layers_.order[layer], [&](std::size_t slot) { return beside_own_end(slot); });
    for (Layers::Slot& slot : layers_.slots) {
      for (Places* others : {&slot.before, &slot.after})
        std::ranges::sort(*others, {},
                          [&](std::size_t other) { return layers_.slots[other].centre; });
    }
    return std::move(layers_);
  }

 private:
  /// An edge is turned round if a walk from the sources finds that it leads back into the walk.
  void turn_cycles() {
    std::vector<Places> leaving(node_count_);
    std::vector<bool> is_entered(node_count_);
    for (std::size_t edge = 0; edge < edges_.size(); ++edge) {
      if (edges_[edge].from == edges_[edge].to) continue;
      leaving[edges_[edge].from].push_back(edge);
      is_entered[edges_[edge].to] = true;
    }
    visits_.assign(node_count_, Visit::not_yet);
    for (const bool entered : {false, true}) {
      for (std::size_t node = 0; node < node_count_; ++node) {
        if (is_entered[node] == entered) walk(node, leaving);
      }
    }
  }

  void walk(std::size_t node, const std::vector<Places>& leaving) {
    if (visits_[node] != Visit::not_yet) return;
    visits_[node] = Visit::under_way;
    for (const std::size_t edge : leaving[node]) {
      const std::size_t to = edges_[edge].to;
      const bool backward = visits_[to] == Visit::under_way;
      layers_.routes[edge].backward = backward;
      next_[backward ? to : node].push_back(backward ? node : to);
      previous_[backward ? node : to].push_back(backward ? to : node);
      walk(to, leaving);
    }
    visits_[node] = Visit::done;
  }

  /// Depth first, so that where layers fill up, a whole branch moves on and not its pieces.
  void assign_layers(std::size_t breadth) {
    Places waiting(node_count_);
    Places ready;
    for (std::size_t node = node_count_; node-- > 0;) {
      waiting[node] = previous_[node].size();
      if (waiting[node] == 0) ready.push_back(node);
    }
    Places filled(2 * node_count_ + 2);
    while (!ready.empty()) {
      const std::size_t node = ready.back();
      ready.pop_back();
      std::size_t& layer = layers_.slots[node].layer;
      for (const std::size_t from : previous_[node]) layer = std::max(layer, layer_of(from) + 2);
      while (filled[layer] == breadth) layer += 2;
      ++filled[layer];
      sequence_.push_back(node);
      for (const std::size_t to : Places(next_[node].rbegin(), next_[node].rend())) {
        if (--waiting[to] == 0) ready.push_back(to);
      }
    }
    for (const std::size_t node : sequence_) bring_closer(node, filled, breadth);
  }

  /// A source belongs just before what it feeds.
  void bring_closer(std::size_t node, Places& filled, std::size_t breadth) {
    if (!previous_[node].empty() || next_[node].empty()) return;
    std::size_t& layer = layers_.slots[node].layer;
    std::size_t wanted = filled.size();
    for (const std::size_t to : next_[node]) wanted = std::min(wanted, layer_of(to) - 2);
    while (wanted > layer && filled[wanted] == breadth) wanted -= 2;
    --filled[layer];
    ++filled[layer = wanted];
  }

  [[nodiscard]] std::size_t layer_of(std::size_t slot) const { return layers_.slots[slot].layer; }

  std::size_t add_slot(std::size_t layer, Extent size) {
    layers_.slots.push_back({layer, size});
    return layers_.slots.size() - 1;
  }

  void route(std::size_t index) {
    const GraphEdge& edge = edges_[index];
    Layers::Route& way = layers_.routes[index];
    const std::size_t first = way.backward ? edge.to : edge.from;
    const std::size_t last = way.backward ? edge.from : edge.to;
    const bool fans_out = next_[first].size() >= previous_[last].size();
    const std::size_t end = std::max(layer_of(last), layer_of(first) + 2);
    // The label lies at the end where the edge has the way to itself.
    way.label_slot = add_slot(fans_out ? end - 1 : layer_of(first) + 1, edge.label);
    if (first == last) layers_.slots.back().size.across += 24;
    way.slots.push_back(first);
    for (std::size_t layer = layer_of(first) + 1; layer < end; ++layer) {
      if (layer == layer_of(way.label_slot)) {
        way.slots.push_back(way.label_slot);
        continue;
      }
      const auto [shared, is_new] =
          shared_.try_emplace({fans_out ? first : last, fans_out, way.backward, layer});
      if (is_new) shared->second = add_slot(layer, {});
      way.slots.push_back(shared->second);
    }
    for (const std::size_t slot : way.slots)
      layers_.slots[slot].leads_back = slot != first && (way.backward || first == last);
    if (first != last) way.slots.push_back(last);
    for (std::size_t step = 1; step < way.slots.size(); ++step)
      link(way.slots[step - 1], way.slots[step]);
  }

  void link(std::size_t from, std::size_t to) {
    if (std::ranges::count(layers_.slots[from].after, to) > 0) return;
    layers_.slots[from].after.push_back(to);
    layers_.slots[to].before.push_back(from);
  }

  /// Edges that lead back bend round the nodes, and do not draw them out of line.
  [[nodiscard]] Places neighbours(std::size_t slot, bool before) const {
    Places others = before ? layers_.slots[slot].before : layers_.slots[slot].after;
    if (slot < node_count_)
      std::erase_if(others, [&](std::size_t one) { return layers_.slots[one].leads_back; });
    return others;
  }

  /// The mean centre of a slot's neighbours on one side, or its own if it has none there.
  [[nodiscard]] double pull(std::size_t slot, bool from_before) const {
    const Layers::Slot& own = layers_.slots[slot];
    const Places others = neighbours(slot, from_before);
    double sum = 0;
    for (const std::size_t other : others) sum += layers_.slots[other].centre;
    return others.empty() ? own.centre : sum / static_cast<double>(others.size());
  }

  void number(const Places& layer) {
    double place = -static_cast<double>(layer.size()) / 2;
    for (const std::size_t slot : layer) layers_.slots[slot].centre = place++;
  }

  void order_layers() {
    auto& order = layers_.order;
    for (std::size_t slot = node_count_; slot < layers_.slots.size(); ++slot)
      sequence_.push_back(slot);
    for (const std::size_t slot : sequence_) {
      order.resize(std::max(order.size(), layer_of(slot) + 1));
      order[layer_of(slot)].push_back(slot);
    }
    for (const Places& layer : order) number(layer);
    for (int pass = 0; pass < 7; ++pass) {
      const bool forward = pass % 2 == 0;
      for (std::size_t step = 0; step < order.size(); ++step) {
        Places& layer = order[forward ? step : order.size() - 1 - step];
        std::ranges::stable_sort(layer, {}, [&](std::size_t slot) { return pull(slot, forward); });
        number(layer);
      }
    }
  }

  void space_layers() {
    for (const Places& layer : layers_.order) space(layer, [](std::size_t) { return 0.0; });
    // Each moves towards its neighbours on both sides, which straightens the long edges.
    for (int pass = 0; pass < 60; ++pass) {
      for (std::size_t step = 0; step < layers_.order.size(); ++step) {
        space(layers_.order[pass % 2 == 0 ? step : layers_.order.size() - 1 - step],
              [&](std::size_t slot) { return (pull(slot, true) + pull(slot, false)) / 2; });
      }
    }
  }

  [[nodiscard]] double room_of(std::size_t slot) const {
    return layers_.slots[slot].size.across + (slot < node_count_ ? 16 : 12);
  }

  /// Lines a slot up with the one before it, where the two form a chain and there is room.
  void straighten() {
    for (const Places& layer : layers_.order) {
      for (std::size_t step = 0; step < 2 * layer.size(); ++step) {
        const std::size_t place = step < layer.size() ? step : 2 * layer.size() - 1 - step;
        Layers::Slot& own = layers_.slots[layer[place]];
        const Places before = neighbours(layer[place], true);
        if (before.size() != 1 || neighbours(before[0], false) != Places{layer[place]}) continue;
        const double wish = layers_.slots[before[0]].centre;
        const auto clears = [&](std::size_t other, double side) {
          return other >= layer.size() ||
                 side * (layers_.slots[layer[other]].centre - wish) >=
                     (room_of(layer[other]) + room_of(layer[place])) / 2 - 1;
        };
        if (clears(place - 1, -1) && clears(place + 1, 1)) own.centre = wish;
      }
    }
  }

  /// In a fan, each label belongs in line with the node that only its edge meets.
  [[nodiscard]] double beside_own_end(std::size_t slot) const {
    const Layers::Slot& own = layers_.slots[slot];
    if (own.after.size() != 1 || own.leads_back) return own.centre;
    const bool ends_alone = neighbours(own.after[0], true).size() == 1;
    const bool starts_alone = neighbours(own.before[0], false).size() == 1;
    if (ends_alone == starts_alone) return own.centre;
    return layers_.slots[ends_alone ? own.after[0] : own.before[0]].centre;
  }

  /// As near to their wishes as their order and sizes allow, by pooling those that collide.
  template <class Wish>
  void space(const Places& layer, Wish wish) {
    struct Pool {
      double sum = 0;
      double weight = 0;
      std::size_t count = 0;
    };
    std::vector<Pool> pools;
    std::vector<double> offsets;
    double edge = 0;
    for (const std::size_t slot : layer) {
      const bool is_node = slot < node_count_;
      const double size = room_of(slot);
      offsets.push_back(edge + size / 2);
      edge += size;
      const double weight = layers_.slots[slot].leads_back ? 0.01 : (is_node ? 4 : 1);
      pools.push_back({weight * (wish(slot) - offsets.back()), weight, 1});
      while (pools.size() > 1) {
        const Pool last = pools.back();
        Pool& other = pools[pools.size() - 2];
        if (other.sum / other.weight <= last.sum / last.weight) break;
        other = {other.sum + last.sum, other.weight + last.weight, other.count + last.count};
        pools.pop_back();
      }
    }
    std::size_t place = 0;
    for (const Pool& pool : pools) {
      for (std::size_t member = 0; member < pool.count; ++member, ++place)
        layers_.slots[layer[place]].centre = pool.sum / pool.weight + offsets[place];
    }
  }

  enum class Visit { not_yet, under_way, done };

  const std::vector<GraphEdge>& edges_;
  std::size_t node_count_;
  std::vector<Places> next_;  // These two are without cycles.
  std::vector<Places> previous_;
  std::vector<Visit> visits_;
  Places sequence_;
  std::map<std::tuple<std::size_t, bool, bool, std::size_t>, std::size_t> shared_;
  Layers layers_;
};

}  // namespace

std::optional<Layers> make_layers(const std::vector<Extent>& nodes,
                                  const std::vector<GraphEdge>& edges, std::size_t breadth) {
  if (nodes.size() + edges.size() > max_slots) return std::nullopt;
  return Layerer(nodes, edges).make(breadth);
}

}  // namespace saltus::report::html
