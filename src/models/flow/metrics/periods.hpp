#pragma once

#include <functional>
#include <utility>
#include <vector>

#include "models/flow/metrics/statistics.hpp"

namespace saltus::flow {

/// The statistics of each of `run.periods`. Levels and plain counts are cut from those of the whole
/// run as each period ends, which needs no event. Waits, stays and records are entered through
/// `holding`, by whoever enters them in the whole.
class Periods {
 public:
  /// `whole` must have its resources and stocks, and outlive this.
  Periods(const Plan& plan, Statistics& whole);

  /// Forgets all. Call it when `whole` has been restarted.
  void restart(double now);

  /// `catch_up` must be called before anything happens at or after this time.
  double next_start() const { return next_start_; }
  void catch_up(double now);

  /// Those of the period that holds this time; null if none does.
  Statistics* holding(double time);

  /// Visits each period's statistics, with the time at which to read them: its length so far.
  void for_each(double now,
                const std::function<void(Index, const Statistics&, double)>& visit) const;
  /// The same, but far cheaper, and sure only of what is entered through `holding`.
  void for_each_entered(const std::function<void(Index, const Statistics&, double)>& visit) const;
  /// A copy of the whole, with the maxima that cutting has taken from it.
  StoredStatistics whole() const;

 private:
  /// One stretch of a period: they follow each other in time.
  struct Piece {
    Index period;  ///< It may be `none`.
    double end;
  };
  struct Mark {
    std::vector<double> areas;
    std::vector<double> counts;
  };

  Piece piece_at(double time) const;
  Mark mark_of(Statistics& whole, double now) const;
  /// Adds what `whole` has gained since `mark_` to a period that has lasted `length` by now.
  void cut(Statistics& whole, double now, Statistics* period, double length,
           std::vector<double>& maxima) const;

  const Plan& plan_;
  Statistics& whole_;
  std::vector<std::pair<double, Index>> starts_;  // In order of time, with their periods.
  std::vector<StoredStatistics> periods_;
  std::vector<double> lengths_;
  double began_ = 0;  // The present piece.
  Piece piece_{};
  double next_start_ = 0;
  Mark mark_;
  std::vector<double> maxima_;  // Of each level, before the present piece.
};

}  // namespace saltus::flow
