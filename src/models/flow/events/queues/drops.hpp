#pragma once

#include <vector>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// Takes away those who have been preempted under `preempt: drop`. They are paused at once, and go
/// when the allotment is over.
class Drops final : public InstantRule {
 public:
  explicit Drops(Engine& engine);

  void add(Request& request);
  bool apply() override;

 private:
  void drop(Request& request);
  void drop_visitor(Token& token);
  void drop_holder(Request& request);
  void leave_batch(Token& member);
  void go_on(Token& token, const Step* on_drop);

  Engine& engine_;
  std::vector<queueing::RequestReference> dropped_;
};

}  // namespace saltus::flow
