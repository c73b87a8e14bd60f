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
  bool names_servers() const { return names_servers_; }
  /// Whether that must be done on choosing a queue, as that goes by the length of the job.
  bool needs_length_to_queue() const { return needs_length_to_queue_; }
  /// Otherwise it is done by this, when the token is granted its servers.
  void meet_servers(Engine& engine, Token& token) const {
    if (names_servers_ && !needs_length_to_queue_) name_and_draw(engine, token);
  }

  /// What the engine's shortcuts need of a step that asks for one resource, with no terms.
  struct Plain {
    Index resource = none;  ///< None if it chooses, or works out a `member`.
    Index duration = none;
    bool may_block = false;
    const Member* member = nullptr;
  };

  /// What a token asks for. `urgency` is as `Resource::enqueue` has it, if the resource is fixed.
  struct Wish {
    double urgency = 0;
    double units = 1;
    double patience = unlimited;
  };

  const Plain& plain() const { return plain_; }

  /// For a plain step: all that `perform` would draw.
  Wish draw_plainly(Engine& engine, Token& token) const {
    World& world = engine.world();
    if (plain_.duration != none) token.work = world.duration(plain_.duration, &token);
    token.wrap_up = wrap_up_ != none ? world.duration(wrap_up_, &token) : 0;
    Wish wish;
    if (priority_ != none) wish.urgency = draw_priority(engine, token);
    if (is_by_length_) wish.urgency = token.work;
    if (units_ != none) wish.units = world.whole(units_, &token, 1);
    if (patience != none) wish.patience = world.duration(patience, &token);
    return wish;
  }

 protected:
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
  bool is_plain(const Plan& plan) const;
  bool is_bare(const Plan& plan) const;
  bool is_plain_common_line(const Plan& plan) const;
  bool may_wait_oddly(const Plan& plan) const;
  void enqueue_named(Engine& engine, Token& token, double priority) const;

  double draw_priority(Engine& engine, const Token& token) const {
    const double priority = engine.world().number(priority_, &token);
    return has_deadline_ ? engine.requests().tie_deadline(priority) : priority;
  }

  Plain plain_;
  Index wrap_up_ = none;  // These three are the effect's, kept at hand.
  Index priority_ = none;
  Index units_ = none;
  bool has_deadline_ = false;   // Its priority comes from the clock, as a due date does.
  bool is_by_length_ = false;   // Its only resource serves the shortest first.
  Index only_resource_ = none;  // If it asks for one, and that is fixed.
  bool has_terms_ = false;      // It asks for something that needs `queueing::Terms`.
  bool chooses_ = false;        // A queue.
  bool names_servers_ = false;  // With `as`.
  bool duration_reads_as_ = false;
  bool wrap_up_reads_as_ = false;
  bool needs_length_to_queue_ = false;
};

}  // namespace saltus::flow
