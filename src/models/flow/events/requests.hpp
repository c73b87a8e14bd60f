#pragma once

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
  /// Queues a request for a resource. Observers are not told.
  void enqueue(Request& request, Index resource, double priority);
  /// Withdraws the token's request and its partners, or gives back their servers.
  void release(Token& token);

  /// The token's request and its partners become holdings of its entity.
  static void keep(Token& token);
  /// Gives back the latest holding of the resource. A batch gives back what it seized as one, or
  /// else each member gives back its own. False if there is none.
  bool release_holding(Token& holder, Index resource);
  void release_holdings(Token& holder);

 private:
  void release_held(Request*& link);

  World& world_;
};

}  // namespace saltus::flow
