#pragma once

#include "models/epidemic/draws.hpp"
#include "models/epidemic/run/world.hpp"

namespace saltus::epidemic {

struct Spot {
  Index place = none;   ///< `none` for those who are travelling or absent.
  bool visits = false;  ///< They are there on an errand.
};

/// Works out where someone is from their state, the policies in force and their diary. Nobody is
/// ever moved.
class Whereabouts {
 public:
  Whereabouts(const World& world, const Replication& replication);

  /// At the world's present time, for which the errands must have been drawn.
  [[nodiscard]] Spot find(Index person) const;

  /// Where the person is during a state that has `stays`.
  [[nodiscard]] Index refuge(Index person, const State& state) const;

 private:
  /// An attendance or an errand.
  struct Visit {
    double start;
    double end = -forever;
    Index where = none;  // A kind of place for an attendance, and a place for an errand.
    std::uint64_t key = 0;
  };
  /// The latest visit to have started, and the first that has not.
  struct Neighbours {
    Visit last{-forever};
    Visit next{forever};

    void consider(const Visit& visit, double now);
  };

  [[nodiscard]] Spot by_diary(Index person) const;
  [[nodiscard]] Neighbours attendances(const Routine& routine) const;
  [[nodiscard]] Neighbours errands(Index person) const;
  [[nodiscard]] bool has_set_out(Index person, const Visit& visit) const;
  [[nodiscard]] bool is_back(Index person, const Visit& visit) const;

  const World& world_;
  Draws travel_;
  Stream willingness_;
  std::vector<Stream> refuges_;  // For each kind of place.
};

}  // namespace saltus::epidemic
