#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "queueing/allocator.hpp"

namespace saltus::queueing {

class Machines;

/// How each server of a resource fails. The functions give finite times that are not negative.
struct Breakdowns {
  std::function<double()> time_to_failure;
  std::function<double()> repair_time;
  bool counts_busy_time = false;
};

/// One server. Its timer is for its next failure, or for the end of its repair. While only busy
/// time counts and it is idle, the timer keeps the life that is left.
struct Machine : PreciseTimer {
  Machines* group = nullptr;
  Request* request = nullptr;  ///< The job in hand; none under processor sharing.
  Machine* next = nullptr;     ///< Of the same request.
  bool in_use = false;
  bool down = false;
};

/// The servers of a resource that has breakdowns, and so must tell one from another. The
/// lowest-numbered are the ones on duty, and a job takes the lowest-numbered that are free.
class Machines {
 public:
  /// `changed` is called after each failure and repair.
  Machines(Allocator& allocator, std::size_t count, Breakdowns breakdowns,
           std::function<void()> changed);
  Machines(const Machines&) = delete;
  Machines& operator=(const Machines&) = delete;

  void set_on_duty(std::size_t count);
  double down_on_duty() const { return down_on_duty_; }
  double down_with_jobs() const { return down_with_jobs_; }
  double down_and_blocked() const { return down_and_blocked_; }

  /// There must be enough that are free and working.
  void assign(Request& request);
  void unassign(Request& request);
  static bool is_stalled(const Request& request) { return down_under(request) > 0; }
  /// Call when a request has become blocked, or ceased to be.
  void note_blocking(const Request& request) {
    down_and_blocked_ += request.blocked ? down_under(request) : -down_under(request);
  }

  /// Under processor sharing: puts just so many working servers in use.
  void keep_in_use(std::size_t count);

 private:
  static double down_under(const Request& request);
  static void fire(Timer& timer, void* context);
  void fail(Machine& machine);
  void repair(Machine& machine);
  void start_life(Machine& machine);
  void schedule(Machine& machine, PreciseTime delay);
  Machine& take_free();
  void set_idle(Machine& machine);
  void set_free(const Machine& machine, bool free);
  std::size_t index_of(const Machine& machine) const { return &machine - machines_.data(); }

  Allocator& allocator_;
  Breakdowns breakdowns_;
  std::function<void()> changed_;
  std::vector<Machine> machines_;
  std::vector<std::uint64_t> free_;  // A bit for each that is neither in use nor down.
  std::vector<Machine*> sharing_;
  std::size_t on_duty_ = 0;
  double down_on_duty_ = 0;
  double down_with_jobs_ = 0;
  double down_and_blocked_ = 0;
};

}  // namespace saltus::queueing
