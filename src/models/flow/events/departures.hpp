#pragma once

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The ways out of a flow, and out of a queue.
class Departures {
 public:
  explicit Departures(Engine& engine) : engine_(engine) {}

  /// Counts out an entity that has nothing in hand. With a `lap` it starts again, and is otherwise
  /// gone. Observers are not told.
  static void count_out(World& world, Token& entity, Index outcome, const Step* lap) {
    FlowStatistics& flow = world.statistics.flows[entity.step->flow];
    const double now = world.now();
    ++flow.outcomes[outcome];
    if (outcome == Outcome::completed) [[likely]] {
      flow.times.add(now - entity.arrived);
    } else {
      flow.time_of_others += now - entity.arrived;
    }
    if (lap != nullptr) {
      ++flow.arrived;
      entity.arrived = now;
      return;
    }
    flow.present.add(now, -1);
    world.tokens.recycle_whole(entity);
  }

  /// The token's entity leaves, with all its branches, or all the members of its batch.
  Next leave(Token& token, Index outcome);

  /// The request's token balks or reneges.
  void turn_away(Request& request, queueing::Refusal why);

  /// Ends what the token and its branches are doing, and gives back what those have seized. It
  /// keeps its own holdings, and is left with no pauses, even those that these call for.
  void stop(Token& token, Ending ending);
  /// Stops its branches alone.
  void stop_branches(Token& token, Ending ending);

 private:
  void note_stay(const Token& entity, Index outcome);

  Engine& engine_;
};

}  // namespace saltus::flow
