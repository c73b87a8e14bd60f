#pragma once

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// Looks, as each instant is settled, at what the model averages over time and at `run.until`.
class Watch final : public InstantRule {
 public:
  explicit Watch(Engine& engine) : engine_(engine) { engine.add_rule(*this, Stage::settled); }

  static bool is_needed(const Plan& plan) { return !plan.averages.empty() || plan.until != none; }

  bool apply() override {
    World& world = engine_.world();
    const Plan& plan = world.plan;
    for (std::size_t i = 0; i < plan.averages.size(); ++i)
      world.statistics.averages[i].set(world.now(), world.number(plan.averages[i], nullptr));
    if (plan.until == none || world.number(plan.until, nullptr) == 0) return false;
    engine_.end_run();
    world.observers.tell(&Observer::condition_met);
    return false;
  }

 private:
  Engine& engine_;
};

}  // namespace saltus::flow
