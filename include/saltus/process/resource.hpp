#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/detail/request_wait.hpp"
#include "saltus/process/holding.hpp"
#include "saltus/process/statistics.hpp"

namespace saltus {

class Resource;

namespace detail {

struct ResourceState;

/// A double that an integer may initialise within braces.
class Number {
 public:
  template <class Given>
    requires std::is_arithmetic_v<Given>
  constexpr Number(Given value) : value_(static_cast<double>(value)) {}
  constexpr operator double() const { return value_; }

 private:
  double value_;
};

}  // namespace detail

/// What becomes of a holder whose units are taken by a more urgent request, or by a shift's end.
enum class WhenPreempted : std::uint8_t {
  pause,      ///< It stands still, and is granted nothing, until they are restored.
  interrupt,  ///< It loses the whole holding, and its wait throws `Preempted`.
};

struct Request {
  int units = 1;
  detail::Number priority = 0;  ///< Smaller goes first.
  /// The longest wait. Units that come free at its very end are in time.
  detail::Number patience = std::numeric_limits<double>::infinity();
  WhenPreempted when_preempted = WhenPreempted::pause;
};
static_assert(std::is_trivially_destructible_v<Request>, "g++ 12 would destroy it twice");

/// Some of one resource, for `acquire_all`.
class Need {
 public:
  /// As many units as the request says.
  Need(Resource& resource);
  Need(Resource& resource, int units);

 private:
  friend struct detail::ResourceState;

  detail::ResourceState* resource_;
  std::optional<int> units_;
};

namespace detail {

class AcquireBase : public RequestWait {
 public:
  explicit AcquireBase(const Request& request) : request_(request) {}

  void enlist() final;
  Holding take() { return take_holding(); }

 private:
  virtual std::span<const Need> needs() const = 0;
  void count_withdrawal() final;

  Request request_;
};

template <class Needs>
class [[nodiscard("a wait does nothing without co_await")]] Acquire final : public AcquireBase {
 public:
  Acquire(const Request& request, Needs needs) : AcquireBase(request), needs_(std::move(needs)) {}

 private:
  std::span<const Need> needs() const override { return needs_; }

  Needs needs_;
};

}  // namespace detail

/// Servers and their queue, under the same rules as in a model file. Units are granted when all
/// else that is due at an instant has happened, and the head of the queue is never overtaken.
///
/// The servers last as long as the simulation, even if this object does not. Its statistics can be
/// read after the simulation is gone.
class Resource {
 public:
  static constexpr int unlimited = std::numeric_limits<int>::max();

  enum class Discipline : std::uint8_t {
    priority,  ///< By the requests' priority, and then first come, first served.
    fifo,      ///< First come, first served, whatever the priorities.
    lifo,
  };

  enum class Preemption : std::uint8_t {
    none,
    resume,   ///< A paused holder goes on with what is left of its delay.
    restart,  ///< A paused holder begins its delay again.
  };

  enum class ShiftEnd : std::uint8_t {
    finish,     ///< Surplus servers finish their jobs, in overtime.
    interrupt,  ///< Their jobs are preempted, and resume.
  };

  /// So many are on duty from `time` on.
  struct Shift {
    double time;
    int servers;
  };

  struct Options {
    std::optional<int> servers;    ///< 1 if there are no shifts either.
    int waiting_room = unlimited;  ///< Places in the queue; those who find none balk.
    Discipline discipline = Discipline::priority;
    /// Whether a more urgent request preempts holders: the least urgent, then the latest started.
    Preemption preempt = Preemption::none;
    std::vector<Shift> shifts;     ///< In place of `servers`; in order, the first at time 0.
    std::optional<double> repeat;  ///< The period of the shifts.
    ShiftEnd shift_end = ShiftEnd::finish;
  };

  /// Options that make no sense throw std::invalid_argument.
  explicit Resource(Simulation& simulation, int servers = 1);
  Resource(Simulation& simulation, const Options& options);
  Resource(Resource&&) = default;
  Resource& operator=(Resource&&) = default;

  /// Waits for units, and gives a `Holding`. That is empty if the process balked or reneged.
  detail::Acquire<std::array<Need, 1>> acquire(const Request& request = {}) {
    return {request, {Need(*this)}};
  }

  [[nodiscard]] int on_duty() const;
  /// Units held.
  [[nodiscard]] std::int64_t busy() const;
  /// Requests waiting, with those that were preempted and those just made.
  [[nodiscard]] std::size_t queue_length() const;

  [[nodiscard]] ResourceStatistics statistics() const;
  void reset_statistics();

 private:
  friend class Need;

  detail::SchedulerReference scheduler_;
  detail::ResourceState* state_;
};

/// Waits for several resources at once, holding none until it can have all, and gives one
/// `Holding`. Their disciplines must be all `priority` or all `fifo`.
///
///     Holding team = co_await acquire_all({.priority = 1}, doctor, Need(nurses, 2));
template <std::convertible_to<Need>... Needs>
  requires(sizeof...(Needs) > 0)
detail::Acquire<std::array<Need, sizeof...(Needs)>> acquire_all(const Request& request,
                                                                Needs&&... needs) {
  return {request, {Need(std::forward<Needs>(needs))...}};
}

template <std::convertible_to<Need>... Needs>
  requires(sizeof...(Needs) > 0)
auto acquire_all(Needs&&... needs) {
  return acquire_all(Request(), std::forward<Needs>(needs)...);
}

inline detail::Acquire<std::vector<Need>> acquire_all(const Request& request,
                                                      const std::vector<Need>& needs) {
  return {request, needs};
}

}  // namespace saltus
