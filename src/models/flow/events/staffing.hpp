#pragma once

#include <unordered_map>
#include <vector>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {

/// Has `servers` and `waiting_room` follow what they read. They change when all that is due has
/// happened, so a value that lasts no time is not seen.
class Staffing final : public InstantRule {
 public:
  explicit Staffing(Engine& engine);

  static bool is_needed(const Plan& plan);

  void note_change(expression::Slot slot);
  bool apply() override;

 private:
  void follow(Index index);

  Engine& engine_;
  std::unordered_map<expression::Slot, std::vector<Index>> followers_;
  std::vector<Index> due_;
  std::vector<bool> is_due_;
};

}  // namespace saltus::flow
