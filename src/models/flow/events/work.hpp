#pragma once

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The time that tokens spend on services and delays, which stands still while a preemption or a
/// breakdown pauses them. The context of every action is the Engine.
class Work {
 public:
  using Action = detail::Timer::Action;

  explicit Work(World& world) : world_(world) {}

  /// For a token that is neither paused nor on a shared processor.
  static void start_timer(World& world, Token& token, double duration, Action action) {
    token.action = action;
    world.calendar.schedule_after(token, duration);
  }

  /// The same for any token.
  void start(Token& token, double duration, Action action) {
    if (token.pauses > 0 || sharing_of(token) != nullptr) [[unlikely]] {
      return start_without_timer(token, duration, action);
    }
    start_timer(world_, token, duration, action);
  }
  /// Ends what the token is working on, if anything, without its action.
  void abandon(Token& token);

  /// The token is to take `step` at this instant, or as soon as it is no longer paused.
  void make_ready(Token& token, const Step* step) {
    token.step = step;
    token.doing = Token::Doing::nothing;
    start(token, 0, &take_ready_step);
  }
  /// The action of that.
  static void take_ready_step(detail::Timer& timer, void* engine);

  /// The request has lost its servers. With `lose_work`, the job is to start afresh.
  void pause(Request& request, bool lose_work);
  void resume(Request& request);

  /// So many of the pauses of a batch were those of a member that has left it.
  void lift_pauses(Token& carrier, std::uint32_t count);
  /// Pauses a request that `awaits_setup` until that is done. Its length may read `asker`.
  void begin_setup(Request& request, const Token& asker);
  /// Has the entity's preempted holdings restored in order. Call it when one has gone.
  static void review_holdings(const Token& token);

  /// How long the token works before it is done or, under round robin, its turn is.
  static double turn_of(const Token& token);

 private:
  static queueing::Sharing* sharing_of(const Token& token) {
    if (token.doing != Token::Doing::serving) return nullptr;
    return queueing::Resource::of(*token.request).sharing();
  }

  void start_without_timer(Token& token, double duration, Action action);
  void pause(Token& token, bool lose_work);
  void resume(Token& token);
  void restart(Token& token);
  detail::PreciseTime stop(Token& token);

  World& world_;
};

}  // namespace saltus::flow
