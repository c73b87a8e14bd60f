#pragma once

#include <cstddef>
#include <set>
#include <span>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The requests that tokens make at their steps, and those that they keep as holdings.
class Requests {
 public:
  explicit Requests(World& world) : world_(world) {}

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
  static void keep(Token& token);
  /// What an ended branch holds goes to the token that forked.
  static void pass_holdings(Token& branch, Token& parent);
  /// Gives back one holding of the first of these resources that has one: the token's own, or else
  /// that of the tokens that it forked from, or else of another branch. False if there is none.
  bool release_one_of(Token& token, std::span<const Index> resources);
  void release_holdings(Token& holder);

 private:
  bool release_own(Token& holder, std::span<const Index> resources);
  bool release_from_branches(Token& parent, std::span<const Index> resources);
  bool release_latest(Token& holder, Index resource);
  void release_held(Request*& link);

  void forget_past_deadlines();

  World& world_;
  std::set<double> deadlines_;
  std::size_t max_deadlines_ = 0;
};

}  // namespace saltus::flow
