#pragma once

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// What `use` and `seize` have in common: asking for servers.
class ServiceStep : public Step {
 public:
  ServiceStep() : Step(effect::Service{}) {}

  std::shared_ptr<void> start(Engine& engine, const Replication& replication) const final;
  Next perform(Engine& engine, Token& token) const final;

 protected:
  /// Whether its priority comes from the clock, as a due date does.
  bool has_deadline(const Plan& plan) const {
    return service().priority != none && plan.formulas[service().priority].is_from_clock;
  }

  const effect::Service& service() const { return *as<effect::Service>(); }
};

}  // namespace saltus::flow
