#pragma once

#include <vector>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// Picks a queue for those at `any`. The choice waits until all that is due has happened, so that
/// it sees every server that is freed at this instant.
class QueueChoice final : public InstantRule {
 public:
  explicit QueueChoice(Engine& engine);

  /// The token has a request, which is at no station yet.
  void add(Token& token, double priority);

  bool apply() override;

  /// For a token whose request has no terms: the first that is free, or else the best queue.
  Index best_resource(const Token& token) const;

 private:
  Index shortest_queue(const Token& token) const;
  void choose_on_terms(Token& token);

  Engine& engine_;
  std::vector<Token*> choosing_;
};

}  // namespace saltus::flow
