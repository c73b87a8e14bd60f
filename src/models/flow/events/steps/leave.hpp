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

  /// Whether it only has to be counted out.
  bool is_the_end_of(const Token& token) const {
    return token.role == Token::Role::entity && !may_hold_ && lap_ == nullptr;
  }

  void count_out(World& world, Token& entity) const {
    Departures::count_out(world, entity, outcome_, nullptr);
  }

  /// `release(request)` must give back a holding.
  template <class Release>
  const Step* leave_simply(World& world, Token& entity, Release release) const {
    while (may_hold_ && entity.holdings != nullptr)
      release(*std::exchange(entity.holdings, entity.holdings->next_held));
    Departures::count_out(world, entity, outcome_, lap_);
    return lap_;
  }

 private:
  Index outcome_;
  bool may_hold_ = true;
  const Step* lap_ = nullptr;
};

}  // namespace saltus::flow
