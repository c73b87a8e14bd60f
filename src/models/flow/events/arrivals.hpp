#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>

#include "modelling/arrival_times.hpp"
#include "modelling/scaled_times.hpp"
#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The times of a flow's arrivals. Its timer is for the next one.
struct Source : detail::PreciseTimer {
  Source(const Plan& plan, Index flow_index, const Replication& replication);

  /// Moves on to the next arrival. False if there is none.
  bool advance(World& world) {
    return times.advance([this, &world] { return world.duration(flow.arrivals.gap, nullptr); });
  }

  const FlowPlan& flow;
  const Index index;
  std::uint64_t last_number = 0;
  modelling::ArrivalTimes times;
  std::unique_ptr<modelling::ScaledTimes> scaled;  ///< In place of those, with a `scale`.
};

/// Brings entities in, and ends a run into which they come far faster than they leave.
class Arrivals {
 public:
  explicit Arrivals(Engine& engine) : engine_(engine) {}

  /// Lets in those who were there before time 0, and schedules the first of the rest.
  void start(const Replication& replication);

  /// The action of a source of single entities.
  static void arrive_alone(detail::Timer& timer, void* engine);

  /// The start of that: schedules the next arrival, and gives the one that is due.
  Token& enter_due(World& world, Source& source) {
    if (source.advance(world)) world.calendar.schedule_at(source, source.times.precise_due());
    return enter(world, source, world.now());
  }

  /// The same two for a source with a `scale`, whose arrivals tie with nothing.
  static void arrive_scaled(detail::Timer& timer, void* engine);
  Token& enter_scaled(Source& source);

  /// Counts in a new entity. Observers are not told.
  Token& enter(World& world, Source& source, double arrived) {
    guard_against_overload(world, source.index);
    FlowStatistics& flow = world.statistics.flows[source.index];
    ++flow.arrived;
    flow.present.add(world.now(), 1);
    Token& entity = world.tokens.make_whole(Token::Role::entity);
    entity.arrived = arrived;
    entity.number = ++source.last_number;
    return entity;
  }

  /// The same, now, for one that no arrival brings.
  Token& enter(Index flow);
  /// How many have come in, by any way, since time 0.
  std::uint64_t total() const;

  /// To be called before this flow is given more tokens.
  void guard_against_overload(const World& world, Index flow) {
    if (world.tokens.in_use() >= next_check_at_) [[unlikely]] {
      check_for_overload(flow);
    }
  }

 private:
  void send_off(Token& entity, const Source& source);
  void arrive_in_numbers(Source& source);
  void start_scaled(Source& source, const Replication& replication);
  static void draw_scale(detail::Timer& timer, void* engine);
  void schedule_scaled(Source& source);
  /// False if `if` has kept it away.
  bool admit_group(Source& source, bool at_once);
  void check_for_overload(Index flow);

  Engine& engine_;
  std::size_t next_check_at_ = 0;  // A number of tokens.
  double expected_entities_ = 0;   // Those that the model lists one by one.
  std::deque<Source> sources_;
};

}  // namespace saltus::flow
