#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "expression/evaluator.hpp"
#include "modelling/arrival_times.hpp"
#include "models/traffic/run/world.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::traffic {

/// When the trips of one TripPlan start, and where they go. Its timer is for the next arrival.
class Source : public detail::Timer {
 public:
  Source(const World& world, Index trip, const Replication& replication);

  /// Moves on to the next arrival. False if there is none.
  bool advance();
  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  double due() const { return times_.due(); }

  // These draw for the present arrival: the first once, and the others for each of its vehicles.
  std::size_t draw_group();
  /// An origin and a destination.
  std::pair<Index, Index> draw_pair();
  bool draw_reroutes();

  const TripPlan& plan;
  const Index index;

 private:
  void draw_pairs();
  std::pair<Index, Index> pair_at(std::size_t row) const;

  const World& world_;
  modelling::ArrivalTimes times_;
  expression::Evaluator gap_;
  expression::Evaluator group_;
  Stream pairs_;
  Stream rerouting_;
  std::vector<std::pair<Index, Index>> drawn_;  // The next is last.
};

}  // namespace saltus::traffic
