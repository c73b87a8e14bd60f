#pragma once

#include <cmath>

#include "models/flow/events/steps/service.hpp"

namespace saltus::flow {

class UseStep final : public ServiceStep {
 public:
  void prepare(const Plan& plan) override;
  void granted(Engine& engine, Token& token) const override;

  /// A timer's action: the token's service, or its turn, is over.
  static void end_turn(detail::Timer& timer, void* context);

  /// For a step that needs one server of one resource, and has only a duration and a priority.
  void enqueue_plainly(World& world, Token& token) const {
    token.work = world.duration(plain_.duration, &token);
    token.doing = Token::Doing::waiting;
    const double priority = plain_priority(world, token);
    token.request = &world.allocator.new_request(&token, &token, 1);
    world.resources[plain_.resource]->enqueue(*token.request, priority);
  }

 private:
  double plain_priority(World& world, const Token& token) const {
    if (plain_.priority == none) return 0;
    if (plain_.priority_attribute != none) {
      // One that is unset, or a text, is reported by the long way.
      const double value = token.attributes[plain_.priority_attribute];
      if (std::abs(value) < 1e15) return value;
    }
    return world.number(plain_.priority, &token);
  }

  bool is_plain(const Plan& plan) const;

  struct {
    Index resource = none;
    Index duration = none;
    Index priority = none;
    Index priority_attribute = none;  // Set if `priority` is nothing but this attribute.
  } plain_;
};

}  // namespace saltus::flow
