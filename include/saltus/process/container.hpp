#pragma once

#include <limits>

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/detail/request_wait.hpp"
#include "saltus/process/statistics.hpp"

namespace saltus {
namespace detail {

struct ContainerState;

class [[nodiscard("a wait does nothing without co_await")]] AmountWait final : public RequestWait {
 public:
  AmountWait(ContainerState& container, double amount, bool puts)
      : container_(&container), amount_(amount), puts_(puts) {}

  void enlist() override;
  void take() { take_holding().release(); }

 private:
  ContainerState* container_;
  double amount_;
  bool puts_;
};

}  // namespace detail

/// A level of something that is all alike, such as fuel or cash: a model file's stock. Puts are
/// served first come, first served, and so are takes, when all else due at an instant has happened.
///
/// An amount that is negative, not finite or above the capacity throws std::invalid_argument. The
/// level lasts as long as the simulation, even if this object does not.
class Container {
 public:
  struct Options {
    double initial = 0;
    double capacity = std::numeric_limits<double>::infinity();
  };

  explicit Container(Simulation& simulation) : Container(simulation, Options()) {}
  Container(Simulation& simulation, const Options& options);
  Container(Container&&) = default;
  Container& operator=(Container&&) = default;

  /// Waits until there is room for all of `amount`, and adds it.
  detail::AmountWait put(double amount);
  /// Waits until there is enough, and takes it.
  detail::AmountWait take(double amount);
  /// A put that nobody waits for, so that a callback can make it too.
  void deliver(double amount);

  [[nodiscard]] double level() const;
  [[nodiscard]] double capacity() const;

  [[nodiscard]] ContainerStatistics statistics() const;
  void reset_statistics();

 private:
  detail::SchedulerReference scheduler_;
  detail::ContainerState* state_;
};

}  // namespace saltus
