#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "models/flow/events/world.hpp"
#include "queueing/waiting_line.hpp"

namespace saltus::flow {

/// Those who wait at one `wait_until` step.
class Gate final : public queueing::Station {
 public:
  Gate(World& world, const Step& step);

  /// Whether the token need not wait: its condition holds, and it would overtake nobody.
  bool lets_straight_through(const Token& token);
  void enqueue(Request& request);

  void release(Request& request) override;
  void suspend(Request& request) override { request.suspended = true; }
  void resume(Request& request) override;

 private:
  friend class Gates;

  void allot() override {}
  void count_renege() override {}
  bool holds_for(const Token& token) { return world_.number(condition_, &token) != 0; }
  void look_for_changes();

  World& world_;
  Index condition_;
  bool personal_ = false;  // The condition reads attributes, so one answer does not serve all.
  std::vector<std::pair<expression::Slot, double>> last_seen_;
  bool changed_ = false;
  queueing::WaitingLine line_;
  Request* cursor_ = nullptr;
};

/// All the `wait_until` steps of a replication. A condition is asked again only when something
/// that it reads has changed.
class Gates {
 public:
  explicit Gates(World& world);

  bool empty() const { return gates_.empty(); }
  Gate& operator[](Index gate) { return gates_[gate]; }

  /// Calls `pass` for those whose conditions hold, longest waiting first. Each condition is asked
  /// after the one before has passed, and perhaps made it false. False if nobody passed.
  bool open(const std::function<void(Request&)>& pass);

 private:
  Gate* with_longest_waiting();

  std::deque<Gate> gates_;
};

}  // namespace saltus::flow
