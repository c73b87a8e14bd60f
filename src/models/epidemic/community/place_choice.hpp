#pragma once

#include <array>
#include <span>
#include <vector>

#include "models/epidemic/draws.hpp"

namespace saltus::epidemic {

/// Picks one of some places by appeal, in constant time and with no branch to mispredict: Walker's
/// alias method, built in Vose's way (IEEE Transactions on Software Engineering 17, 1991).
class PlaceChoice {
 public:
  PlaceChoice() = default;
  /// With no `appeals`, all are alike.
  PlaceChoice(Index first, Index count, std::span<const double> appeals);

  Index operator()(double uniform) const {
    const Index index = pick(uniform, count_);
    if (cells_.empty()) return first_ + index;
    const Cell& cell = cells_[index];
    return cell.places[uniform * count_ - index < cell.own_share ? 0 : 1];
  }

 private:
  struct Cell {
    double own_share;
    std::array<Index, 2> places;  // Its own, and the one that fills the rest.
  };

  Index first_ = 0;
  Index count_ = 0;
  std::vector<Cell> cells_;
};

}  // namespace saltus::epidemic
