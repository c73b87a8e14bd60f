#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "saltus/process/resource.hpp"

namespace saltus {
namespace detail {

template <class Cost>
class [[nodiscard("a wait does nothing without co_await")]] AcquireCheapest final
    : public AcquireBase {
 public:
  AcquireCheapest(const Request& request, Need need, Cost cost)
      : AcquireBase(request, {&need, 1}), need_(need), cost_(std::move(cost)) {
    require_trivial_predicate<Cost>();
  }

  bool has_costs() const override { return true; }
  double cost(std::size_t index) override { return static_cast<double>(cost_(index)); }

 private:
  std::span<const Need> needs() const override { return {&need_, 1}; }

  Need need_;
  Cost cost_;
};

}  // namespace detail

/// Resources of which any one will do, in order of preference. A resource may be in several sets,
/// and be acquired by itself too. Like its members, a set lasts as long as the simulation, even if
/// this object does not; sets that are made alike are the same set.
class ResourceSet {
 public:
  enum class Line : std::uint8_t {
    /// A request stands in all the queues, and starts at the first that can serve it. Until then it
    /// counts at the first member, whose waiting room is the one that applies.
    common,
    own,     ///< It takes a member that is free, or else joins the shortest queue, and stays.
    jockey,  ///< The same, but it moves over when another line gets shorter.
  };

  /// `members` is `{a, b}`, or `{all.begin(), all.end()}`. Unless their lines are `own`, they must
  /// be all `priority` or all `fifo`. A set that makes no sense throws std::invalid_argument.
  ResourceSet(Simulation& simulation, const std::vector<std::reference_wrapper<Resource>>& members,
              Line line = Line::common);

  /// Waits for units, all of one member. Of those that are free it takes one that needs no setup,
  /// and then the first listed.
  detail::Acquire<std::array<Need, 1>> acquire(const Request& request = {}) {
    return {request, {Need(*this)}};
  }

  /// The same, but above all it takes the free member for whose index `cost` is least. That is
  /// called while servers are allotted: it must give a finite number, and change nothing.
  template <std::invocable<std::size_t> Cost>
  detail::AcquireCheapest<Cost> acquire(const Request& request, Cost cost) {
    return {request, Need(*this), std::move(cost)};
  }

  /// Which member it holds, counting from 0. If it holds none, that throws std::invalid_argument.
  [[nodiscard]] std::size_t index_of(const Holding& holding) const;

 private:
  friend class Need;

  detail::SchedulerReference scheduler_;
  detail::SetState* state_;
};

}  // namespace saltus
