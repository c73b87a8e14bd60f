#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "models/flow/events/condition_queues.hpp"
#include "models/flow/events/source.hpp"
#include "models/flow/events/world.hpp"
#include "models/flow/observe/chart_observer.hpp"
#include "models/flow/observe/visit_log.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::flow {

/// Moves entities through their steps. What nearly every event needs is in engine.cpp, where it is
/// compiled as one piece; each of the other features has a file, and costs nothing unless used.
class Engine final : private queueing::Client {
 public:
  Engine(const Plan& plan, const Replication& replication);

  World& world() { return world_; }
  const World& world() const { return world_; }

  /// Runs the calendar, settling each instant. With `to_the_end` it stops, as drained, when only
  /// shifts and breakdowns are left and they help nobody.
  Stop run(double until, std::uint64_t max_events, bool to_the_end);

  /// The step that was begun last, for messages. Null before the first.
  const Step* last_step() const { return last_step_; }
  bool is_settled() const { return !world_.allocator.unsettled() && choosing_.empty(); }
  [[noreturn]] void fail_standing_still() const;
  void restart_measuring();
  /// Completes the log and the charts.
  void finish();

 private:
  // More steps than this by one entity, or rounds of settling, at one instant can only be a loop.
  static constexpr int max_without_an_event = 20'000'000;

  /// The random numbers of a `choose`. With fixed ways the next entity's is known ahead, so that
  /// in a large model it need not wait for the draw to come from memory.
  struct alignas(64) Choice {
    const Step* ahead;
    Sampler draw;
  };

  /// A timer's action that calls a member function with the timer's token.
  template <auto Method>
  static void call(detail::Timer& timer, void* engine) {
    (static_cast<Engine*>(engine)->*Method)(static_cast<Token&>(timer));
  }

  // The steps return the one to take next at this instant, or null if the token must wait.

  // The common path: engine.cpp.
  void fire(detail::Timer& timer);
  void settle();
  Token& enter(const Source& source, double arrived);
  void proceed(Token& first, const Step* step);
  const Step* choose_by_chance(const Step& step);
  double priority_of(const Token& token, const Step& step);
  void use_plainly(Token& token, const Step& step);
  void granted(Request& request) override;
  void begin_service(Token& token);
  void end_plain_service(Token& token);
  const Step* leave(Token& entity, Index outcome);
  void start_timer(Token& token, double duration, detail::Timer::Action action) {
    token.action = action;
    world_.calendar.schedule(token, world_.now() + duration);
  }
  /// Of one entity, with nothing to be looked up.
  static void on_arrival(detail::Timer& timer, void* engine);
  static void on_step_done(detail::Timer& timer, void* engine);

  // Groups, lists and limits: arrivals.cpp.
  void start_sources(const Replication& replication);
  void arrive_in_numbers(Source& source);
  void admit_group(const Source& source, bool at_once);
  void check_for_overload(Index flow);
  bool is_over();
  bool anyone_will_progress();

  // What takes no time: decisions.cpp.
  void settle_with_extras();
  const Step* decide(Token& token, const Step& step);
  const Step* choose(Token& token, const Step& step);

  // Servers, stocks and conditions: service.cpp.
  void request_servers(Token& token, const Step& step);
  void enqueue(Request& request, Index resource, double priority);
  void choose_resources();
  Index best_resource(const Step& step, const Request& request) const;
  const Step* wait_for(Token& token, const Step& step);
  Request& begin_wait(Token& token, const Step& step, double units);
  void granted_specially(Token& token);
  static double slice_of(const Token& token);
  void end_service(Token& token);
  void finished(Request& request) override;
  void turned_away(Request& request, queueing::Refusal why) override;
  void release_requests(Token& token);
  void release_holdings(Token& token, const Step& step);
  bool release_latest(Token& holder, Index resource);

  // Wrapping up and blocking: handover.cpp.
  void hand_over(Token& token);
  void proceed_keeping(Token& token, Token& servers);
  void let_servers_go(Token& token);
  void admitted(Request& request) override;
  void wrap_up(Token& servers);

  // Preemptions and breakdowns: pauses.cpp.
  void paused(Request& request, bool lose_work) override;
  void resumed(Request& request) override;
  void pause(Token& token, bool lose_work);
  void resume(Token& token);
  void start_work(Token& token, double duration, detail::Timer::Action action);
  void make_ready(Token& token, const Step* step);
  static queueing::Sharing* sharing_of(const Token& token);
  double stop_work(Token& token);

  // Branches and batches: families.cpp.
  void fork(Token& token, const Step& step);
  Token* join(Token& branch);
  void gather(Token& token, const Step& step);
  void unbatch(Token& carrier, const Step& step);
  void drop_everything(Token& token);
  const Step* leave_with_all(Token& token, Index outcome);

  World world_;
  const Step* last_step_ = nullptr;
  std::size_t overload_check_at_ = 0;
  // Someone is watching, or there are steps that only a whole instant decides: `any`, `wait_until`.
  bool has_extras_;
  bool can_pause_;
  std::unique_ptr<VisitLog> log_;
  std::unique_ptr<ChartObserver> watcher_;
  std::deque<Source> sources_;
  std::vector<Choice> choices_;
  std::vector<Token*> choosing_;
  Gates gates_;
  std::vector<std::vector<Token*>> gathering_;  // For each `batch` step.
  double expected_entities_ = 0;                // Those that the model lists one by one.
  std::uint64_t idle_events_ = 0;
};

}  // namespace saltus::flow
