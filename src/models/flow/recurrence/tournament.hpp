#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace saltus::flow::recurrence {

/// The least of many times, which are not negative, by a tree of losers. Unlike a heap, it has no
/// branch to mispredict. It starts with one time, which is 0.
class Tournament {
 public:
  std::size_t size() const { return size_; }
  double least() const { return std::bit_cast<double>(winner_.time); }

  void replace_least(double time) {
    Player winner{std::bit_cast<std::uint64_t>(time), winner_.leaf};
    for (std::size_t node = winner.leaf / 2; node > 0; node /= 2) {
      Player& loser = losers_[node];
      const std::uint64_t upset = loser.time < winner.time ? ~std::uint64_t{0} : 0;
      const Player change{(loser.time ^ winner.time) & upset, (loser.leaf ^ winner.leaf) & upset};
      loser = {loser.time ^ change.time, loser.leaf ^ change.leaf};
      winner = {winner.time ^ change.time, winner.leaf ^ change.leaf};
    }
    winner_ = winner;
  }

  /// Doubles their number, or brings it up to `most`. The new times are 0.
  void grow(double most);

 private:
  struct Player {
    std::uint64_t time;
    std::uint64_t leaf;  ///< Its node; those of the leaves start at `size_`.
  };

  std::size_t size_ = 1;
  Player winner_{0, 1};
  std::vector<Player> losers_;  // By node, from 1.
};

}  // namespace saltus::flow::recurrence
