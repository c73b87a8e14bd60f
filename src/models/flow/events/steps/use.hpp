#pragma once

#include "models/flow/events/steps/service.hpp"

namespace saltus::flow {

class UseStep final : public ServiceStep {
 public:
  void prepare(const Plan& plan) override;
  void granted(Engine& engine, Token& token) const override;

  /// A timer's action: the token's service, or its turn, is over.
  static void end_turn(detail::Timer& timer, void* context);
};

}  // namespace saltus::flow
