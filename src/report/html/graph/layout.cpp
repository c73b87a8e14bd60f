#include "report/html/graph/layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "report/html/graph/layers.hpp"
#include "report/html/plots/axis.hpp"

namespace saltus::report::html {
namespace {

constexpr double page_width = 1000;
/// A diagram no wider than this is shrunk to the page, and not turned.
constexpr double widest_straight = 1250;
constexpr double turn_room = 44;
constexpr double run_gap = 36;
constexpr double arrow_length = 7;

/// Puts layers on the page, and draws the arrows between them.
class Router {
 public:
  Router(const Layers& layers, std::size_t node_count, Flowing flowing)
      : layers_(layers), node_count_(node_count), sideways_(flowing == Flowing::sideways) {
    measure_layers();
    place_along();
    place_across();
  }

  Layout draw() && {
    Layout layout{on_page({length_, breadth_})};
    for (std::size_t node = 0; node < node_count_; ++node) layout.nodes.push_back(centre_of(node));
    for (const Layers::Route& route : layers_.routes) {
      layout.labels.push_back(centre_of(route.label_slot));
      add_route(route);
      if (route.backward && route.slots.size() > 2) std::ranges::reverse(trail_);
      layout.routes.push_back(std::exchange(trail_, {}));
    }
    layout.arrows.add(R"(<path class="edge" d="{}"/><path class="edge back" d="{}"/>)"
                      R"(<path class="head" d="{}"/>)",
                      forward_, backward_, heads_);
    return layout;
  }

 private:
  using Curve = std::array<Extent, 4>;  ///< A cubic Bézier curve.

  struct Band {
    double length = 0;
    double middle = 0;
    double direction = 1;  ///< -1 where the flow runs back, which also mirrors the layer.
    double shift = 0;      ///< Across.
    std::size_t run = 0;
  };

  void measure_layers() {
    for (const auto& layer : layers_.order) {
      const bool holds_nodes = bands_.size() % 2 == 0;
      Band& band = bands_.emplace_back();
      for (const std::size_t slot : layer)
        band.length = std::max(band.length, layers_.slots[slot].size.along);
      if (!holds_nodes) band.length += layer.empty() ? 20 : bend_room(layer);
    }
  }

  /// The further edges must move across, the more room they get to do it in.
  [[nodiscard]] double bend_room(const std::vector<std::size_t>& layer) const {
    double farthest = 0;
    for (const std::size_t slot : layer) {
      const Layers::Slot& own = layers_.slots[slot];
      for (const auto* others : {&own.before, &own.after}) {
        for (const std::size_t other : *others)
          farthest = std::max(farthest, std::abs(layers_.slots[other].centre - own.centre));
      }
    }
    return std::min((sideways_ ? 34 : 30) + farthest / 3, sideways_ ? 120.0 : 60.0);
  }

  void place_along() {
    double total = 0;
    for (const Band& band : bands_) total += band.length;
    const bool turns = sideways_ && total > widest_straight;
    double at = turns ? turn_room : 0;
    double direction = 1;
    std::size_t run = 0;
    for (std::size_t layer = 0; layer < bands_.size(); ++layer) {
      Band& band = bands_[layer];
      const double needed =
          band.length + (layer + 1 < bands_.size() ? bands_[layer + 1].length : 0);
      const double room = direction > 0 ? page_width - at : at - turn_room + 8;
      if (turns && layer % 2 == 0 && layer > 0 && needed > room) {
        direction = -direction;
        ++run;
        at += direction * (bands_[layer - 1].length - inner_length(layer - 1)) / 2;
      }
      band.middle = at + direction * band.length / 2;
      band.direction = direction;
      band.run = run;
      at += direction * band.length;
      length_ = std::max(length_, at + (turns ? turn_room : 0));
    }
  }

  [[nodiscard]] double inner_length(std::size_t layer) const {
    double most = 0;
    for (const std::size_t slot : layers_.order[layer])
      most = std::max(most, layers_.slots[slot].size.along);
    return most;
  }

  void place_across() {
    for (std::size_t first = 0, last = 0; first < bands_.size(); first = last) {
      Range taken;
      for (; last < bands_.size() && bands_[last].run == bands_[first].run; ++last) {
        for (const std::size_t slot : layers_.order[last]) {
          const double centre = bands_[last].direction * layers_.slots[slot].centre;
          const double half = layers_.slots[slot].size.across / 2;
          taken.add(centre - half).add(centre + half);
        }
      }
      if (taken.empty()) continue;
      if (first > 0) breadth_ += run_gap;
      for (std::size_t layer = first; layer < last; ++layer)
        bands_[layer].shift = breadth_ - taken.low;
      breadth_ += taken.high - taken.low;
    }
  }

  [[nodiscard]] const Band& band_of(std::size_t slot) const {
    return bands_[layers_.slots[slot].layer];
  }

  [[nodiscard]] Pixels on_page(Extent place) const {
    return sideways_ ? Pixels{place.along, place.across} : Pixels{place.across, place.along};
  }

  [[nodiscard]] Html spelled(Extent place) const {
    const Pixels point = on_page(place);
    return Html("{},{} ", std::round(10 * point.x) / 10, std::round(10 * point.y) / 10);
  }

  [[nodiscard]] Extent middle_of(std::size_t slot) const {
    const Band& band = band_of(slot);
    return {band.middle, band.shift + band.direction * layers_.slots[slot].centre};
  }

  [[nodiscard]] Pixels centre_of(std::size_t slot) const { return on_page(middle_of(slot)); }

  /// Where the way to `other` meets a slot. Ways are spread along the side of a node.
  [[nodiscard]] Extent port(std::size_t slot, std::size_t other, double side) const {
    const Layers::Slot& own = layers_.slots[slot];
    const double direction = band_of(slot).direction;
    Extent place = middle_of(slot);
    if (slot >= node_count_) return place;
    const auto& all = side > 0 ? own.after : own.before;
    const auto own_rank = static_cast<double>(std::ranges::find(all, other) - all.begin());
    // The ways forward are centred, so that a plain chain stays straight.
    Range forward;
    for (std::size_t rank = 0; rank < all.size(); ++rank) {
      if (!layers_.slots[all[rank]].leads_back) forward.add(static_cast<double>(rank));
    }
    const auto count = static_cast<double>(all.size());
    const double middle = forward.empty() ? (count - 1) / 2 : (forward.low + forward.high) / 2;
    const double spacing =
        std::min(14.0, 0.3 * own.size.across / std::max({middle, count - 1 - middle, 1.0}));
    return {place.along + side * direction * own.size.along / 2,
            place.across + direction * spacing * (own_rank - middle)};
  }

  /// Ways run straight while they are beside other slots, and bend only between the layers.
  [[nodiscard]] Extent clear_of(std::size_t slot, Extent port, double side) const {
    const Band& band = band_of(slot);
    return {band.middle + side * band.direction * inner_length(layers_.slots[slot].layer) / 2,
            port.across};
  }

  void add_head(Extent tip, double direction) {
    const double base = tip.along - direction * arrow_length;
    heads_.add("M{}{}{}z", spelled(tip), spelled({base, tip.across - 3.5}),
               spelled({base, tip.across + 3.5}));
  }

  /// Adds points along it to the trail.
  void follow(const Curve& curve) {
    const int pieces = curve[1].across == curve[2].across ? 1 : 16;
    for (int piece = 0; piece <= pieces; ++piece) {
      const double done = static_cast<double>(piece) / pieces;
      const double left = 1 - done;
      const auto mix = [&](double Extent::* part) {
        return left * left * (left * curve[0].*part + 3 * done * curve[1].*part) +
               done * done * (3 * left * curve[2].*part + done * curve[3].*part);
      };
      trail_.push_back(on_page({mix(&Extent::along), mix(&Extent::across)}));
    }
  }

  /// `via` is a slot between them that the curve need not pass through.
  void add_link(std::size_t from, std::size_t to, bool backward, std::optional<std::size_t> via) {
    const bool is_new = drawn_.emplace(via.value_or(from), to, from).second;
    const Extent start = port(from, via.value_or(to), 1);
    const Extent end = port(to, via.value_or(from), -1);
    const double leaving = band_of(from).direction;
    const double entering = band_of(to).direction;
    Extent bend_from = clear_of(from, start, 1);
    Extent bend_to = clear_of(to, end, -1);
    if (backward && from < node_count_) {
      if (is_new) add_head(start, -leaving);
      bend_from.along += leaving * arrow_length;
    }
    if (!backward && to < node_count_) {
      if (is_new) add_head(end, entering);
      bend_to.along -= entering * arrow_length;
    }
    double waist = (bend_from.along + bend_to.along) / 2;
    if (leaving != entering) {
      waist = leaving * std::max(leaving * bend_from.along, leaving * bend_to.along) +
              leaving * std::min(18 + std::abs(end.across - start.across) / 8, turn_room + 4);
    }
    trail_.push_back(on_page(start));
    follow({{bend_from, {waist, start.across}, {waist, end.across}, bend_to}});
    trail_.push_back(on_page(end));
    if (!is_new) return;
    (backward ? backward_ : forward_)
        .add("M{}{}C{}{}{}L{}", spelled(start), spelled(bend_from), spelled({waist, start.across}),
             spelled({waist, end.across}), spelled(bend_to), spelled(end));
  }

  void add_loop(std::size_t node, std::size_t label) {
    const Extent at = port(node, label, 1);
    const Extent far = middle_of(label);
    const double direction = band_of(node).direction;
    const Extent back{at.along, at.across + 5};
    const double reach = far.along + (far.along - at.along) / 3;
    const Curve loop{{{at.along, at.across - 5},
                      {reach, far.across - 28},
                      {reach, far.across + 28},
                      {at.along + direction * arrow_length, back.across}}};
    backward_.add("M{}C{}{}{}", spelled(loop[0]), spelled(loop[1]), spelled(loop[2]),
                  spelled(loop[3]));
    follow(loop);
    trail_.push_back(on_page(back));
    add_head(back, -direction);
  }

  void add_route(const Layers::Route& route) {
    if (route.slots.size() == 2) return add_loop(route.slots[0], route.slots[1]);
    for (std::size_t step = 1; step + 1 < route.slots.size(); step += 2) {
      const std::size_t gap = route.slots[step];
      if (inner_length(layers_.slots[gap].layer) == 0) {
        add_link(route.slots[step - 1], route.slots[step + 1], route.backward, gap);
      } else {
        add_link(route.slots[step - 1], gap, route.backward, {});
        add_link(gap, route.slots[step + 1], route.backward, {});
      }
    }
  }

  const Layers& layers_;
  std::size_t node_count_;
  bool sideways_;
  std::vector<Band> bands_;  // One for each layer.
  double length_ = 0;
  double breadth_ = 0;
  std::set<std::tuple<std::size_t, std::size_t, std::size_t>> drawn_;
  Html forward_;
  Html backward_;
  Html heads_;
  std::vector<Pixels> trail_;  // Of the route that is being added.
};

}  // namespace

std::optional<Layout> lay_out(const std::vector<Pixels>& sizes, const std::vector<Arrow>& arrows,
                              Flowing flowing) {
  const bool sideways = flowing == Flowing::sideways;
  const auto extent = [&](Pixels size) {
    return sideways ? Extent{size.x, size.y} : Extent{size.y, size.x};
  };
  std::vector<Extent> nodes(sizes.size());
  std::ranges::transform(sizes, nodes.begin(), extent);
  std::vector<GraphEdge> edges(arrows.size());
  std::ranges::transform(arrows, edges.begin(), [&](const Arrow& arrow) {
    return GraphEdge{arrow.from, arrow.to, extent(arrow.label)};
  });
  // A page can be as long as it likes, but not as wide.
  const std::size_t breadth = !sideways ? 2 : (arrows.empty() ? 4 : sizes.size());
  const std::optional<Layers> layers = make_layers(nodes, edges, breadth);
  if (!layers) return std::nullopt;
  return Router(*layers, sizes.size(), flowing).draw();
}

}  // namespace saltus::report::html
