#pragma once

#include <cstdint>
#include <exception>
#include <optional>

#include "models/flow/metrics/statistics.hpp"
#include "models/flow/recurrence/causes.hpp"
#include "models/flow/recurrence/layout.hpp"
#include "models/flow/recurrence/sorter.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow::recurrence {

/// Entities have met at one instant by different ways, so the run must start again with `Causes`.
class NeedsCauses : public std::exception {};

/// The model has failed, or has gone beyond a limit. Events will tell which, and where.
class NeedsEvents : public std::exception {};

/// What the stages of one replication share.
struct Context {
  /// From so many inside, events decide whether the model is overloaded.
  static constexpr std::size_t max_inside = 3'000'000;
  /// Likewise for shifts. A window cannot be interrupted, as events can.
  static constexpr std::size_t max_shifts_in_a_window = 3'000'000;

  Context(const Plan& model, const Layout& network, const Replication& which, bool follows_causes)
      : plan(model),
        layout(network),
        replication(which),
        statistics(model),
        first_attribute(event_column + (follows_causes ? 1 : 0)),
        width(first_attribute + static_cast<Index>(network.attributes)) {
    if (follows_causes) causes.emplace(model);
  }

  /// So many events have happened, the last of them at `time`.
  void count_events(std::size_t count, double time) {
    events += count;
    latest = std::max(latest, time);
  }

  const Plan& plan;
  const Layout& layout;
  Replication replication;
  StoredStatistics statistics;
  /// With these, blocks have an `event_column`: what brought each entity to its step.
  std::optional<Causes> causes;
  Index first_attribute;
  Index width;  ///< Of the columns that go with an entity from step to step.

  double window_end = -1;  ///< The stages take all that happens up to and including this.
  double lasting = 0;      ///< A level that is set at or after this may yet last no time.
  std::uint64_t events = 0;
  double latest = 0;
  std::size_t inside = 0;
  std::size_t shifts_in_window = 0;
};

}  // namespace saltus::flow::recurrence
