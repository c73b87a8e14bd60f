#pragma once

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// What `use` and `seize` have in common: asking for servers.
class ServiceStep : public Step {
 public:
  ServiceStep() : Step(effect::Service{}) {}

  void prepare(const Plan& plan) override;
  std::shared_ptr<void> start(Engine& engine, const Replication& replication) const final;
  Next perform(Engine& engine, Token& token) const final;

  /// Sets what `as` names, and draws the times that read that.
  void name_and_draw(Engine& engine, Token& token) const;
  /// Whether that must be done on choosing a queue, as that goes by the length of the job.
  bool needs_length_to_queue() const { return needs_length_to_queue_; }
  /// Otherwise it is done by this, when the token is granted its servers.
  void meet_servers(Engine& engine, Token& token) const {
    if (!needs_length_to_queue_) name_and_draw(engine, token);
  }

 protected:
  /// Whether its priority comes from the clock, as a due date does.
  bool has_deadline(const Plan& plan) const {
    return service().priority != none && plan.formulas[service().priority].is_from_clock;
  }

  const effect::Service& service() const { return *as<effect::Service>(); }
  bool has_terms() const { return has_terms_; }

  /// What every grant begins with. After it, a setup may have paused the token.
  void start_service(Engine& engine, Token& token) const {
    if (has_terms_) meet_servers(engine, token);
    engine.world().observers.tell_jointly(&Observer::started, *token.request);
    if (has_terms_ && queueing::awaits_setup(*token.request))
      engine.work().begin_setup(*token.request, token);
  }

 private:
  void enqueue_named(Engine& engine, Token& token, double priority) const;

  Index only_resource_ = none;  // If it asks for one, and that is fixed.
  bool has_terms_ = false;      // It asks for something that needs `queueing::Terms`.
  bool chooses_ = false;        // A queue.
  bool duration_reads_as_ = false;
  bool wrap_up_reads_as_ = false;
  bool needs_length_to_queue_ = false;
};

}  // namespace saltus::flow
