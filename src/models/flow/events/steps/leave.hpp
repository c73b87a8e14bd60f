#pragma once

#include <utility>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// `leave`, and the end of every flow.
class LeaveStep final : public Step {
 public:
  explicit LeaveStep(Index outcome) : Step(effect::Exit{outcome}), outcome_(outcome) {
    shortcut = Shortcut::leave;
  }

  void prepare(const Plan& plan) override {
    lap_ = plan.flows[flow].next_lap();
    may_hold_ = plan.flows[flow].has_holdings;
    if (plan.periods.count() > 0 || Offspring::has_dependents(plan.flows[flow]))
      shortcut = Shortcut::no;
  }

  Next perform(Engine& engine, Token& token) const override {
    return engine.departures().leave(token, outcome_);
  }

  bool is_simple_for(const Token& token) const {
    return token.role == Token::Role::entity &&
           (!may_hold_ || token.holdings == nullptr || token.children == nullptr);
  }

  const Step* leave_simply(World& world, Token& entity) const {
    while (may_hold_ && entity.holdings != nullptr) {
      Request& held = *std::exchange(entity.holdings, entity.holdings->next_held);
      queueing::Resource::of(held).release(held);
    }
    Departures::count_out(world, entity, outcome_, lap_);
    return lap_;
  }

 private:
  Index outcome_;
  bool may_hold_ = true;
  const Step* lap_ = nullptr;
};

}  // namespace saltus::flow
