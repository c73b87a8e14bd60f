#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <typeindex>
#include <vector>

#include "models/flow/events/arrivals.hpp"
#include "models/flow/events/checks/idle_check.hpp"
#include "models/flow/events/departures.hpp"
#include "models/flow/events/offspring.hpp"
#include "models/flow/events/queues/bulk.hpp"
#include "models/flow/events/queues/handover.hpp"
#include "models/flow/events/queues/requests.hpp"
#include "models/flow/events/work.hpp"
#include "models/flow/events/world.hpp"

namespace saltus::flow {

class Drops;
class Placement;
class ServiceStep;

/// A rule of some steps that must wait until all that is due at an instant has happened.
class InstantRule {
 public:
  /// Its place among the stages of docs/reference/flow-rules.md.
  enum class Stage { before_choosing, before_allotment, after_allotment, settled };

  virtual ~InstantRule() = default;

  /// False if there was nothing to do. Otherwise the instant goes round again.
  virtual bool apply() = 0;
};

/// The event loop. It moves tokens from step to step and settles each instant; what a step does is
/// the step's own affair, with the help of the parts that are handed out here.
class Engine final : private queueing::Client {
 public:
  /// More steps than this by one entity, or rounds of settling, at one instant can only be a loop.
  static constexpr int max_without_an_event = 20'000'000;

  Engine(const Plan& plan, const Replication& replication);

  /// To be called once, after any observers have been added to the world.
  void start(const Replication& replication);

  /// Runs the calendar, settling each instant. With no limit on the time it stops, as drained, when
  /// only shifts and breakdowns are left and they help nobody; and by `Stop::condition` when
  /// `run.until` holds.
  Stop run(double until, std::uint64_t max_events);

  /// The step that was begun last, for messages. Null before the first.
  const Step* last_step() const { return last_step_; }
  bool is_settled() const { return world_.allocator.is_all_settled(); }
  [[noreturn]] void fail_standing_still() const;

  World& world() { return world_; }
  const World& world() const { return world_; }

  // The rest is for steps.

  /// The context of a timer's action.
  static Engine& of(void* context) { return *static_cast<Engine*>(context); }

  Arrivals& arrivals() { return arrivals_; }
  Departures& departures() { return departures_; }
  Handover& handover() { return handover_; }
  Offspring& offspring() { return offspring_; }
  Bulk& bulk() { return bulk_; }
  /// Only for steps whose `start` has asked for it.
  Placement& placement() { return *placement_; }
  Placement& start_placement();
  Requests& requests() { return requests_; }
  Work& work() { return work_; }

  /// Takes steps, from this one, until one takes time.
  void proceed(Token& token, const Step* step);
  /// Takes just this one.
  Next take_step(Token& token, const Step& step);
  /// A timer's action: its token goes on to the next step.
  static void finish_step(detail::Timer& timer, void* engine);

  /// What the step's `start` made.
  template <class State>
  State& state(const Step& step) {
    return *static_cast<State*>(states_[step.number].get());
  }

  /// For `Step::start`: the replication's one `State`, which is made from this engine.
  template <class State>
  std::shared_ptr<State> shared() {
    std::shared_ptr<void>& state = shared_[typeid(State)];
    if (!state) state = std::make_shared<State>(*this);
    return std::static_pointer_cast<State>(state);
  }

  /// For `Step::start`. A rule that comes after the allotment is applied at every instant, and one
  /// that comes before it only after `call_for_rules`.
  void add_rule(InstantRule& rule, InstantRule::Stage stage);
  void call_for_rules() { world_.allocator.set_client_unsettled(true); }
  /// For a rule of the last stage: the replication is over.
  void end_run() { has_ended_ = true; }
  bool has_ended() const { return has_ended_; }

 private:
  template <bool has_extras>
  [[gnu::flatten]] Stop run_events(double until, std::uint64_t max_events, bool may_idle);
  void fire(detail::Timer& timer);
  void settle();
  bool is_rule_due() const { return world_.allocator.is_client_unsettled(); }

  // The commonest events, each of which is compiled as one piece.
  void arrive(Source& source);
  void go_on(Token& token, const Step* step);
  void end_bare_service(Token& token);
  void end_plain_service(Token& token);
  void free_servers(Token& servers);

  // Their parts.
  bool is_quiet() { return is_settled() && !world_.calendar.anything_due(); }
  void finish_event(Next next, queueing::Resource* freed);
  void pass_on(Request& request);
  template <bool is_last>
  Request* take_steps(Next next, queueing::Resource*& freed);
  template <bool is_last>
  Request* ask_barely(Token& token, const ServiceStep& step);
  template <bool is_last>
  Request* ask(Token& token, const ServiceStep& step);
  Request* join_line(Token& token, const ServiceStep& step);
  void start_at_once(Request& request);
  void begin_service(Token& token);

  // The rest is in engine_extras.cpp.
  void start_features();
  void apply_called_rules();
  void settle_with_extras();
  void proceed_observed(Token& first, const Step* step);

  void granted(Request& request) override;
  void paused(Request& request, bool lose_work) override;
  void resumed(Request& request) override;
  void admitted(Request& request) override;
  void finished(Request& request) override;
  void turned_away(Request& request, queueing::Refusal why) override;
  void servers_changed(queueing::Station& resource) override;
  void dropped(Request& request) override;
  void boarded(Request& job) override { bulk_.begin(job); }
  void emptied(Request& job) override { bulk_.end(job); }
  void set_up(Request& request, bool is_done) override;
  void moved(Request& request, queueing::Station& from) override;
  void promoted(Request& request) override;
  double cost(const Request& request, const queueing::Station& member) override;
  queueing::ResourceStatistics* second_count(const Request& request) override;

  World world_;
  const Step* last_step_ = nullptr;
  bool is_observed_ = false;
  // For observers, `states` and the rules that come after the allotment.
  bool sees_every_instant_ = false;
  bool has_ended_ = false;
  std::vector<std::shared_ptr<void>> states_;
  Arrivals arrivals_{*this};
  Departures departures_{*this};
  Handover handover_{*this, world_};
  Requests requests_{*this, world_};
  Offspring offspring_{*this};
  Bulk bulk_{*this};
  Placement* placement_ = nullptr;
  Drops* drops_ = nullptr;
  Work work_{world_};
  IdleCheck idle_check_;
  std::array<std::vector<InstantRule*>, 4> rules_;  // By stage.
  std::map<std::type_index, std::shared_ptr<void>> shared_;
};

}  // namespace saltus::flow
