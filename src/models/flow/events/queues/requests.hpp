#pragma once

#include <cstddef>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

class ConditionQueue;

/// The requests that tokens make at their steps, and those that they keep as holdings.
class Requests {
 public:
  Requests(Engine& engine, World& world) : engine_(engine), world_(world) {}

  /// For a step with `renege_if`, before the run.
  void watch_for_reneging(const Step& step);
  /// Lets those of the entity's branches that wait for a condition be asked again.
  void note_new_attributes(Token& token) {
    if (token.role == Token::Role::branch) tell_waiting_branches(token.whole());
  }

  /// Whether a wait may have begun before time 0, for an entity that was there already.
  enum class Backdating { no, yes };

  /// Gives the token a request, with its step's patience, to hand to a station at once.
  Request& begin_wait(Token& token, double units, Backdating backdating);
  /// A priority that comes from the clock, or the one in use that differs from it only by rounding.
  double tie_deadline(double deadline);
  /// Queues a request for a resource. Observers are not told.
  void enqueue(Request& request, Index resource, double priority);
  /// Withdraws the token's request and its partners, or gives back their servers.
  void release(Token& token);

  /// The token's request and its partners become its holdings. Their owner is the whole entity.
  static void keep(Token& token) {
    Token& entity = token.whole();
    std::exchange(token.request, nullptr)->for_each_joint([&](Request& joint) {
      joint.owner = &entity;
      joint.next_held = std::exchange(token.holdings, &joint);
    });
  }
  /// What an ended branch holds goes to the token that forked.
  static void pass_holdings(Token& branch, Token& parent);
  /// Gives back one holding of the first of these resources that has one: the token's own, or else
  /// that of the tokens that it forked from, or else of another branch. False if there is none.
  bool release_one_of(Token& token, std::span<const Member> resources);
  void release_holdings(Token& holder);
  /// Gives back a holding, and those that were seized jointly with it.
  void release_seized_with(Request& request, Ending ending);

 private:
  bool release_own(Token& holder, std::span<const Member> resources);
  bool release_from_branches(Token& parent, std::span<const Member> resources);
  bool release_latest(Token& holder, const Member& resource);
  void release_held(Request*& link, Ending ending = Ending::served);
  void release_by_serial(Token& holder, std::uint64_t serial, Ending ending);
  void tell_waiting_branches(Token& token);

  void forget_past_deadlines();

  Engine& engine_;
  World& world_;
  std::vector<ConditionQueue*> reneging_;  // By step.
  std::set<double> deadlines_;
  std::size_t max_deadlines_ = 0;
};

}  // namespace saltus::flow
