#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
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
class ResourceSet;

namespace detail {

class AcquireBase;
struct ResourceState;
struct SetState;
struct NeedAccess;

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
  /// A priority that holds once the request has waited so long.
  struct Promotion {
    detail::Number after = 0;
    detail::Number priority = 0;
  };

  /// Bulk service. When the head of the queue starts, it takes along the next who ask `together`
  /// for the same resources with the same `kind`. They are one job, with the first one's units,
  /// priority, `min` and `max`, which keeps its servers until the last has let go.
  struct Together {
    int min = 1;  ///< While they are fewer they wait, and hold up nobody.
    int max = 0;  ///< 0 for a request that is served alone.
    /// The first one's is the `Holding::job_length()` of all, so that they can end together.
    detail::Number length = 0;
  };

  int units = 1;
  detail::Number priority = 0;  ///< Smaller goes first.
  /// The longest wait. Units that come free at its very end are in time.
  detail::Number patience = std::numeric_limits<double>::infinity();
  WhenPreempted when_preempted = WhenPreempted::pause;
  /// What its servers must be set up for, and with whom it can be served together.
  std::optional<int> kind{};
  Together together{};
  /// In order of time. It only refers to them: they must last until the wait has begun.
  std::span<const Promotion> promotions{};
};
static_assert(std::is_trivially_destructible_v<Request>, "g++ 12 would destroy it twice");

/// Some of one resource, or of any one of a set, for `acquire_all`.
class Need {
 public:
  /// As many units as the request says.
  Need(Resource& resource);
  Need(Resource& resource, int units);
  Need(ResourceSet& set);
  Need(ResourceSet& set, int units);

 private:
  friend class detail::AcquireBase;
  friend struct detail::NeedAccess;

  detail::ResourceState* resource_;  // Of a set, the first.
  detail::SetState* set_ = nullptr;
  std::optional<int> units_;
};

namespace detail {

/// As a default argument, it need not be made anew in each frame.
inline constexpr Request usual_request;

inline bool asks_for_bulk(const Request& request) {
  return request.together.max != 0 || request.together.min != 1 || request.together.length != 0;
}

/// All that matters of a request that is sound, has no terms, and is for one resource.
struct OrdinaryRequest {
  ResourceState* resource;
  int units;
  WhenPreempted when_preempted;
  double priority;
  double patience;
};

class AcquireBase : public RequestWait {
 public:
  [[gnu::always_inline]] AcquireBase(const Request& request, std::span<const Need> needs) {
    if (is_ordinary(request, needs)) {
      ordinary_ = {needs[0].resource_, request.units, request.when_preempted, request.priority,
                   request.patience};
    } else {
      ordinary_ = {};
      request_.emplace(request);
    }
  }

  void enlist() final { request_ ? enlist_in_full() : enlist_ordinary(); }
  Holding take() { return take_holding(); }

  /// Only for one that has terms.
  const Request& request() const { return *request_; }
  virtual bool has_costs() const { return false; }
  /// Of a member of the set that it asks for.
  virtual double cost(std::size_t /*index*/) { return 0; }

 private:
  // Most of this is known when the caller is compiled.
  [[gnu::always_inline]] static bool is_ordinary(const Request& request,
                                                 std::span<const Need> needs) {
    constexpr double most = std::numeric_limits<double>::max();
    return needs.size() == 1 && needs[0].set_ == nullptr && !needs[0].units_ && request.units > 0 &&
           request.priority >= -most && request.priority <= most && request.patience >= 0 &&
           !request.kind && !asks_for_bulk(request) && request.promotions.empty();
  }

  virtual std::span<const Need> needs() const = 0;
  void enlist_ordinary();
  void enlist_in_full();

  OrdinaryRequest ordinary_;
  std::optional<Request> request_;  // Unless it is ordinary.
};

template <class Needs>
class [[nodiscard("a wait does nothing without co_await")]] Acquire final : public AcquireBase {
 public:
  Acquire(const Request& request, Needs needs)
      : AcquireBase(request, needs), needs_(std::move(needs)) {}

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

  enum class WhenFull : std::uint8_t {
    balk,
    bump,  ///< A more urgent newcomer takes the place of the least urgent and latest, who balks.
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
    WhenFull when_full = WhenFull::balk;
    /// How long a server takes to change from the kind of its last job to that of a request. It is
    /// called while servers are allotted: it may draw random numbers, but must change nothing else.
    std::function<double(int previous, int kind)> setup = nullptr;
    /// What the servers are set up for at first. Without it, a first job needs no setup.
    std::optional<int> initial_kind = std::nullopt;
  };

  /// Options that make no sense throw std::invalid_argument.
  explicit Resource(Simulation& simulation, int servers = 1);
  Resource(Simulation& simulation, const Options& options);
  Resource(Resource&&) = default;
  Resource& operator=(Resource&&) = default;

  /// Waits for units, and for any setup, and gives a `Holding`. That is empty if the process balked
  /// or reneged.
  detail::Acquire<std::array<Need, 1>> acquire(const Request& request = detail::usual_request) {
    return {request, {Need(*this)}};
  }

  /// So many are on duty from now, until any next shift. A fall obeys `shift_end`.
  void set_servers(int servers);
  /// Those who are in the queue stay, even if there is no longer room for them.
  void set_waiting_room(int places);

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

inline Need::Need(Resource& resource) : resource_(resource.state_) {}
inline Need::Need(Resource& resource, int units) : resource_(resource.state_), units_(units) {}

/// Waits for several resources at once, holding none until it can have all, and gives one
/// `Holding`. Their disciplines must be all `priority` or all `fifo`, and none may be named twice,
/// by itself or in a set.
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
