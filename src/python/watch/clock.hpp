#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "python/watch/objects.hpp"

namespace saltus::python {

class Probe;

/// Follows one SimPy environment. As each instant ends it has its probes look at their resources,
/// so they see even what a model changes by hand. It schedules nothing.
class WatchClock {
 public:
  /// `has_plain_step` tells that a step is SimPy's own: it takes the first event of the calendar.
  WatchClock(nb::handle environment, bool has_plain_step);
  ~WatchClock();

  /// The time since this was made. If the environment's becomes infinite, it stays as it was.
  double now();
  [[nodiscard]] double origin() const { return origin_; }
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  void add(std::unique_ptr<Probe> probe);
  /// Ends the last instant, and the meters' runs.
  void finish(bool is_drained);

 private:
  [[nodiscard]] bool may_move_on();
  void settle();

  Field time_;
  Field calendar_;
  bool has_plain_step_;
  double origin_;
  double own_time_;  // The environment's, when it was last read.
  double now_ = 0;
  bool is_settled_ = false;
  std::uint64_t steps_ = 0;
  std::vector<std::unique_ptr<Probe>> probes_;
  Hook step_;
};

}  // namespace saltus::python
