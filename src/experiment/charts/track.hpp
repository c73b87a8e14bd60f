#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "saltus/experiment/charts.hpp"

namespace saltus::charts {

/// What is known of a replication's time before it runs.
struct Frame {
  double warmup = 0;
  std::optional<double> end;
  double clock = 0;  ///< As in a ChartPlan.
};

/// One replication of one series, in steps of time that double whenever there would be too many.
class Track {
 public:
  static constexpr std::size_t max_steps = 400;

  Track(const SeriesPlan& plan, const Frame& frame);

  void record(double time, double value);

  /// Ends it at `end`, with the steps that `horizon` needs. The horizon is the latest end of the
  /// replications that are drawn together.
  void close(double end, double horizon);

  /// The closed tracks of one series, which have the same horizon, as a mean and a band.
  static Series combine(std::span<const Track* const> tracks);

 private:
  struct Cell {
    double sum = 0;
    double weight = 0;  ///< Observations, or else the time that has been covered.
  };

  [[nodiscard]] bool folded() const { return plan_->cycle > 0; }
  [[nodiscard]] std::size_t place_of(double time) const;
  [[nodiscard]] std::optional<double> value_of(const Cell& cell) const;
  void reach(double time);
  void hold_level_until(double time);
  void hold_level_round_cycle(double from, double to);

  const SeriesPlan* plan_;
  Frame frame_;
  double step_;
  std::size_t room_;
  std::vector<Cell> cells_;
  double level_ = 0;
  double held_until_ = 0;
};

}  // namespace saltus::charts
