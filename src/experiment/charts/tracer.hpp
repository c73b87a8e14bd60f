#pragma once

#include <cstddef>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "saltus/experiment/charts.hpp"

namespace saltus::charts {

/// Keeps the earliest spans of a replication, however many it is given.
class Tracer {
 public:
  [[nodiscard]] bool takes(double time) const { return time < cut_; }
  void add(const LaneName& lane, Span span);

  /// For a replication that ended at `end`.
  Timeline finish(double end) &&;

 private:
  void keep_earliest();
  void leave_out_latest_lanes(Timeline& timeline);

  std::vector<Lane> lanes_;  // In the order in which they were first named.
  std::map<std::pair<std::string, std::string>, std::size_t> places_;
  std::size_t spans_ = 0;
  double cut_ = std::numeric_limits<double>::infinity();
  bool crowded_ = false;  // More began at one instant than can be kept.
};

}  // namespace saltus::charts
