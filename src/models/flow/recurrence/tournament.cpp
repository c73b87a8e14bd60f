#include "models/flow/recurrence/tournament.hpp"

#include <algorithm>

namespace saltus::flow::recurrence {

[[gnu::noinline]] void Tournament::grow(double most) {
  const auto size = static_cast<std::size_t>(std::min(most, 2 * static_cast<double>(size_)));
  std::vector<Player> winners(2 * size);
  for (std::size_t i = 0; i < size; ++i)
    winners[size + i] = {i == 0 ? winner_.time : i < size_ ? losers_[i].time : 0, size + i};
  losers_.resize(size);
  for (std::size_t node = size - 1; node > 0; --node) {
    const bool right_wins = winners[2 * node + 1].time < winners[2 * node].time;
    winners[node] = winners[2 * node + (right_wins ? 1 : 0)];
    losers_[node] = winners[2 * node + (right_wins ? 0 : 1)];
  }
  winner_ = winners[1];
  size_ = size;
}

}  // namespace saltus::flow::recurrence
