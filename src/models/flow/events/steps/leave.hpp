#pragma once

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// `leave`, and the end of every flow.
class LeaveStep final : public Step {
 public:
  explicit LeaveStep(Index outcome) : Step(effect::Exit{outcome}), outcome_(outcome) {
    shortcut = Shortcut::leave;
  }

  void prepare(const Plan& plan) override { lap_ = plan.flows[flow].next_lap(); }

  Next perform(Engine& engine, Token& token) const override {
    return engine.departures().leave(token, outcome_);
  }

  static bool is_simple_for(const Token& token) {
    return token.role == Token::Role::entity && token.holdings == nullptr;
  }

  const Step* leave_simply(World& world, Token& entity) const {
    Departures::count_out(world, entity, outcome_, lap_);
    return lap_;
  }

 private:
  Index outcome_;
  const Step* lap_ = nullptr;
};

}  // namespace saltus::flow
