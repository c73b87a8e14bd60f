#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "models/flow/run/world.hpp"
#include "saltus/random/poisson_arrivals.hpp"

namespace saltus::flow {

/// The latest time that still counts as `time`: thirty gaps of 0.1 reach 3, though their sum is
/// rounded to a little more.
inline double with_slack(double time) { return time + std::min(time * 1e-10, 1e-6); }

/// The times of a flow's arrivals. Its timer is for the next one.
class Source : public detail::Timer {
 public:
  Source(const Plan& plan, Index flow_index, const Replication& replication);

  /// Moves on to the next arrival. False if there is none.
  bool advance(World& world) {
    time_ = poisson_ ? poisson_->next() : next_time(world);
    return time_ <= last_time_ && static_cast<double>(++count_) <= limit_;
  }

  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  double due() const { return time_; }
  /// The arrival's place in the list, if there is one.
  std::size_t row() const { return count_ - 1; }

  const FlowPlan& flow;
  const Index index;

 private:
  double next_time(World& world) const;

  double time_ = 0;
  double last_time_;
  double limit_;
  std::int64_t count_ = 0;
  std::optional<PoissonArrivals> poisson_;
};

}  // namespace saltus::flow
