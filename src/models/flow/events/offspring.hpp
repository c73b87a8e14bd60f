#pragma once

#include <cstddef>
#include <cstdint>
#include <map>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The entities that no arrival brings: those that are spawned, and repairs that need a crew.
class Offspring {
 public:
  explicit Offspring(Engine& engine) : engine_(engine) {}

  /// False if the parent must now wait for them.
  bool spawn(Token& parent, const effect::Spawn& spawn, std::size_t count);
  /// They go on without it.
  void stop_waiting(const Token& parent);

  void call_crew(Index flow, Index resource, queueing::Machine& machine);

  /// For each entity that leaves a flow which `has_dependents`.
  void note_leaving(const Token& entity);
  static bool has_dependents(const FlowPlan& flow) { return flow.is_awaited || flow.is_repair(); }

 private:
  void guard_against_endless(const Step& step, std::size_t count);

  Engine& engine_;
  std::map<Index, std::uint64_t> repairs_;  // So far, by `FlowPlan::repairs_at`.
  // Of the entities of flows that spawn themselves.
  std::size_t spawned_at_this_instant_ = 0;
  double instant_ = 0;
  std::size_t spawned_since_an_arrival_ = 0;
  std::uint64_t arrivals_ = 0;
  std::uint64_t spawned_ = 0;  // Of all flows.
};

}  // namespace saltus::flow
