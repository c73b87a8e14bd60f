#pragma once

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

class DelayStep final : public Step {
 public:
  explicit DelayStep(Index duration) : Step(effect::Delay{duration}), duration_(duration) {
    shortcut = Shortcut::delay;
  }

  void prepare(const Plan& plan) override { can_restart_ = plan.has_pauses; }
  Next perform(Engine& engine, Token& token) const override;

  void begin(World& world, Token& token) const {
    begin(world, token, world.duration(duration_, &token));
  }

 private:
  void begin(World& world, Token& token, double duration) const {
    if (can_restart_) token.work = duration;
    token.doing = Token::Doing::delaying;
    Work::start_timer(world, token, duration, &Engine::finish_step);
  }

  Index duration_;
  bool can_restart_ = false;
};

}  // namespace saltus::flow
