#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "models/flow/events/engine.hpp"
#include "queueing/waiting_line.hpp"

namespace saltus::flow {

/// Those who wait at one `wait_until` step, or at one with `renege_if`. Their condition is asked
/// again only when something that it reads has changed.
class ConditionQueue final : public queueing::Station {
 public:
  enum class Purpose { to_go_on, to_renege };

  ConditionQueue(World& world, Index condition, Purpose purpose);

  /// Whether the token need not wait: its condition holds, and it would overtake nobody.
  bool lets_straight_through(const Token& token);
  void enqueue(Request& request);
  /// The attributes of this one's entity have changed.
  void ask_again(Request& request);

  void ask_all_again() { changed_for_all_ |= is_personal_; }
  /// For reneging: asks the condition for as long as this request, which is elsewhere, waits.
  void watch(Request& request);

  void release(Request& request) override;
  void suspend(Request& request) override { request.suspended = true; }
  void resume(Request& request) override;

 private:
  friend class ConditionQueues;

  void allot() override {}
  void count_renege(const Request& /*request*/) override {}
  /// The request that is watched, or null if it waits no longer.
  static Request* watched_by(const Request& watch);
  bool holds_for(const Token& token) { return world_.number(condition_, &token) != 0; }
  void look_for_changes();

  /// A round asks all who wait if something has changed for all, and else those in `changed_for_`.
  void begin_round();
  Request* next_to_ask() const;
  Request& take_next_to_ask();

  World& world_;
  Index condition_;
  Purpose purpose_;
  std::size_t sweep_at_ = 0;  // Watches that are over stay in the line until it is this long.
  bool is_personal_ = false;  // The condition reads attributes, so one answer does not serve all.
  std::vector<std::pair<expression::Slot, double>> last_seen_;  // All else that it reads.
  bool changed_for_all_ = false;
  std::map<std::uint64_t, Request*> changed_for_;  // By serial.
  queueing::WaitingLine line_;
  Request* cursor_ = nullptr;
};

/// All the conditions that entities wait for in a replication.
class ConditionQueues final : public InstantRule {
 public:
  explicit ConditionQueues(Engine& engine);

  std::shared_ptr<ConditionQueue> add(Index condition, ConditionQueue::Purpose purpose);

  /// Lets those go on whose conditions hold, longest waiting first. Each condition is asked after
  /// the one before has gone on, and perhaps made it false.
  bool apply() override;

 private:
  ConditionQueue* with_longest_waiting();
  void let_through(ConditionQueue& queue, Request& request);

  Engine& engine_;
  std::vector<std::shared_ptr<ConditionQueue>> queues_;
};

}  // namespace saltus::flow
