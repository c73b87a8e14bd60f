#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <vector>

#include "base/rounding.hpp"
#include "saltus/kernel/detail/precise_time.hpp"

namespace saltus::queueing {

inline constexpr double unlimited = std::numeric_limits<double>::infinity();
/// Stands, in `Rules`, for the most that a number can come to if it is set during the run.
inline constexpr double set_in_run = 1e12;

enum class Discipline { fifo, lifo, random, priority, shortest, shared, round_robin };
enum class Preemption { none, resume, restart, drop };

/// How many servers are on duty, over time.
struct Shifts {
  struct Change {
    double time;
    double servers;  ///< A whole number, or `unlimited`.
  };

  bool is_constant() const { return changes.size() == 1 && !are_set_in_run; }
  double min() const {
    return are_set_in_run ? 0 : std::ranges::min(changes, {}, &Change::servers).servers;
  }
  double max() const {
    return are_set_in_run ? set_in_run : std::ranges::max(changes, {}, &Change::servers).servers;
  }
  /// A time that misses a change only by rounding is at it.
  double servers_at(double time) const {
    const double in_period = std::fmod(time * (1 + rounding_tolerance), period);
    return std::prev(std::ranges::upper_bound(changes, in_period, {}, &Change::time))->servers;
  }

  std::vector<Change> changes{{0, 1}};  ///< In order of time, the first at 0.
  double period = unlimited;            ///< After which they repeat.
  bool are_set_in_run = false;          ///< By `Resource::set_servers`.
};

/// A place in some shifts, which must outlive it.
class ShiftCursor {
 public:
  explicit ShiftCursor(const Shifts& shifts)
      : shifts_(&shifts), servers_(shifts.changes[0].servers) {}

  double servers() const { return servers_; }
  /// So many are on duty until the next change.
  void set_servers(double servers) { servers_ = servers; }

  /// Infinite if there is none.
  double next_change() const {
    if (index_ + 1 == shifts_->changes.size()) {
      return shifts_->is_constant() ? unlimited : (cycles_ + 1) * shifts_->period;
    }
    const double start = cycles_ > 0 ? cycles_ * shifts_->period : 0;
    return start + shifts_->changes[index_ + 1].time;
  }

  /// The same without drift, if there is one.
  detail::PreciseTime precise_next_change() const {
    const bool wraps = index_ + 1 == shifts_->changes.size();
    const double offset = wraps ? shifts_->period : shifts_->changes[index_ + 1].time;
    if (cycles_ == 0) return offset;
    const double start = cycles_ * shifts_->period;
    return detail::PreciseTime(start, std::fma(cycles_, shifts_->period, -start)) + offset;
  }

  void advance() {
    if (++index_ == shifts_->changes.size()) {
      index_ = 0;
      ++cycles_;
    }
    servers_ = shifts_->changes[index_].servers;
  }

  /// The most that are on duty, now or later, unless their number is set again.
  double max_ahead() const {
    double most = servers_;
    for (std::size_t i = shifts_->period < unlimited ? 0 : index_ + 1; i < shifts_->changes.size();
         ++i) {
      most = std::max(most, shifts_->changes[i].servers);
    }
    return most;
  }

 private:
  const Shifts* shifts_;
  double servers_;
  std::size_t index_ = 0;
  double cycles_ = 0;
};

/// All that is fixed about a resource.
struct Rules {
  Shifts shifts;
  double waiting_room = unlimited;
  bool blocks = false;  ///< When the room is full, requests wait at the door and do not balk.
  bool bumps = false;   ///< When it is, the least urgent balks, though it came before.
  bool has_setups = false;
  Discipline discipline = Discipline::fifo;
  double quantum = unlimited;  ///< Under round robin: the client requeues after so long.
  Preemption preemption = Preemption::none;
  bool interrupts = false;  ///< The end of a shift preempts the surplus. Not with `shared`.
  std::optional<double> target;
};

}  // namespace saltus::queueing
