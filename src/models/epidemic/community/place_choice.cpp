#include "models/epidemic/community/place_choice.hpp"

#include <numeric>

namespace saltus::epidemic {

PlaceChoice::PlaceChoice(Index first, Index count, std::span<const double> appeals)
    : first_(first), count_(count) {
  const double total = std::accumulate(appeals.begin(), appeals.end(), 0.0);
  std::vector<Index> light;
  std::vector<Index> heavy;
  for (Index i = 0; i < appeals.size(); ++i) {
    cells_.push_back({appeals[i] / total * count, {first + i, first + i}});
    (cells_.back().own_share < 1 ? light : heavy).push_back(i);
  }
  while (!light.empty() && !heavy.empty()) {
    Cell& taker = cells_[light.back()];
    Cell& giver = cells_[heavy.back()];
    light.pop_back();
    taker.places[1] = giver.places[0];
    giver.own_share -= 1 - taker.own_share;
    if (giver.own_share >= 1) continue;
    light.push_back(heavy.back());
    heavy.pop_back();
  }
}

}  // namespace saltus::epidemic
