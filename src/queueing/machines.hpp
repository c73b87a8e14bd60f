#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include "queueing/allocator.hpp"
#include "queueing/terms.hpp"

namespace saltus::queueing {

class Machines;

/// One way in which each server of a resource fails. The functions give finite times that are not
/// negative.
struct Breakdown {
  std::function<double()> time_to_failure;
  std::function<double()> repair_time;
  /// If it is set, it is called in place of `repair_time`, and must lead to `Machines::end_repair`.
  std::function<void(Machine&)> call_crew;
  bool counts_busy_time = false;
  bool lets_job_finish = false;  ///< Not under processor sharing.
};

/// One server.
struct Machine {
  /// It is for the next failure of one kind, or for the end of its repair. While only busy time
  /// counts and there is none, it keeps the life that is left.
  struct Clock : LazyTimer {
    Machine* machine = nullptr;
    const Breakdown* breakdown = nullptr;
    bool is_due = false;  ///< From the failure until the end of its repair.
  };

  Machines* group = nullptr;
  Request* request = nullptr;  ///< The job in hand; none under processor sharing.
  Machine* next = nullptr;     ///< Of the same request.
  Clock* repairing = nullptr;  ///< Null unless it is down.
  std::uint32_t index = 0;
  std::uint32_t due = 0;  ///< How many of its clocks are.
  bool in_use = false;
  std::vector<Clock> clocks;
  double kind = Terms::no_kind;  ///< What it is set up for.
};

/// The servers of a resource that has breakdowns or setups, and so must tell one from another. The
/// lowest-numbered are the ones on duty, and a job takes the lowest-numbered that are free, unless
/// another is set up for it.
class Machines {
 public:
  /// `changed` is called after each failure and repair.
  Machines(Allocator& allocator, std::size_t count, std::vector<Breakdown> breakdowns,
           std::function<void()> changed);
  Machines(const Machines&) = delete;
  Machines& operator=(const Machines&) = delete;

  /// Adds new servers if there are too few.
  void set_on_duty(std::size_t count);
  const std::deque<Machine>& all() const { return store_; }
  bool is_on_duty(const Machine& machine) const { return machine.index < on_duty_; }
  double down_on_duty() const { return down_on_duty_; }
  double down_with_jobs() const { return down_with_jobs_; }
  double down_and_blocked() const { return down_and_blocked_; }

  /// There must be enough that are free and working. It notes in the terms if they need a setup.
  void assign(Request& request);
  void unassign(Request& request);
  static bool is_stalled(const Request& request) { return down_under(request) > 0; }
  /// Whether one of its servers is down, or would be as soon as it let go.
  static bool is_on_failing_server(const Request& request);
  /// Call when a request has become blocked, or ceased to be.
  void note_blocking(const Request& request) {
    if (down_with_jobs_ == 0) return;
    down_and_blocked_ += request.blocked ? down_under(request) : -down_under(request);
  }

  bool would_need_setup(const Request& request) const;
  static void finish_setup(const Request& request);

  /// The crew has done its work.
  static void end_repair(Machine& machine);

  /// Under processor sharing: puts just so many working servers in use.
  void keep_in_use(std::size_t count);

 private:
  static double down_under(const Request& request);
  static void fire(Timer& timer, void* context);
  void add_machine();
  void assign_each(Request& request);
  void give(Machine& machine, Request& request);
  static Machine::Clock* next_to_repair(Machine& machine);
  void fail(Machine& machine, Machine::Clock& clock);
  void begin_repair(Machine& machine, Machine::Clock& clock);
  void repair(Machine& machine);
  void start_life(Machine::Clock& clock);
  void start_busy_clocks(Machine& machine);
  void stop_busy_clocks(Machine& machine);
  void schedule(Machine::Clock& clock, PreciseTime delay);
  Machine& first_free() const;
  Machine& best_for(const Terms& terms) const;
  Machine& take(Machine& machine);
  /// True if it has failed on that account.
  bool set_idle(Machine& machine);
  void set_free(const Machine& machine, bool free);

  Allocator& allocator_;
  std::vector<Breakdown> breakdowns_;
  std::function<void()> changed_;
  std::deque<Machine> store_;
  std::vector<Machine*> machines_;
  std::vector<std::uint64_t> free_;  // A bit for each that is neither in use nor down.
  std::vector<Machine*> sharing_;
  std::size_t on_duty_ = 0;
  double down_on_duty_ = 0;
  double down_with_jobs_ = 0;
  double down_and_blocked_ = 0;
};

}  // namespace saltus::queueing
