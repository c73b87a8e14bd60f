#pragma once

#include <vector>

#include "models/epidemic/community/community.hpp"

namespace saltus::epidemic {

/// As much of a community as can be drawn: all of a small one, and else the first places of each
/// kind, with an even share of the members of any that is very large.
struct Sample {
  struct Place {
    Index size = 0;  ///< With the members who are left out.
    std::vector<Index> members;
  };

  Sample() = default;
  Sample(const Plan& plan, const Community& community);

  /// The person's place in `people`, or `none`.
  [[nodiscard]] Index find(Index person) const;
  /// Whether it has all the members of that place, by its number within its kind.
  [[nodiscard]] bool has_all_of(Index kind, Index number) const;

  std::vector<std::vector<Place>> places;  ///< For each kind.
  std::vector<Index> people;               ///< Their members in order, each once.
};

}  // namespace saltus::epidemic
