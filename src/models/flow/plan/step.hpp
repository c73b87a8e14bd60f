#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "base/diagnostics.hpp"
#include "models/flow/plan/effect.hpp"

namespace saltus {
struct Replication;
}

namespace saltus::flow {

class Engine;
class Step;
struct Plan;
struct Token;

/// Who takes which step next, at this instant. It is empty if the token must wait, or is gone.
struct Next {
  Token* token = nullptr;
  const Step* step = nullptr;
};

/// One step of a flow. Each kind is a class in events/steps. It is immutable once the plan is
/// made, and shared by all replications.
class alignas(64) Step {
 public:
  /// The commonest steps, which the engine's loop takes without a virtual call.
  enum class Shortcut : std::uint8_t {
    no,
    bare_use,
    plain_use,
    plain_seize,
    common_line,
    delay,
    leave,
    fixed_chances
  };

  explicit Step(Effect what) : effect(std::move(what)) {}
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;
  virtual ~Step() = default;

  /// Called once, when all flows have been read and linked.
  virtual void prepare(const Plan& /*plan*/) {}

  /// Makes what the step keeps during one replication, which `Engine::state` gives back.
  virtual std::shared_ptr<void> start(Engine& /*engine*/,
                                      const Replication& /*replication*/) const {
    return nullptr;
  }

  /// The token has reached this step.
  virtual Next perform(Engine& engine, Token& token) const = 0;

  /// The request that the token made here has been granted. This comes in the middle of an
  /// allotment, so the token may not take steps: see `Work::make_ready`.
  virtual void granted(Engine& /*engine*/, Token& /*token*/) const {}

  /// Another branch has set an attribute while the token waits here.
  virtual void attributes_changed(Engine& /*engine*/, Token& /*token*/) const {}

  /// The token is taken away while it waits here for something other than a request.
  virtual void abandon(Engine& /*engine*/, Token& /*token*/) const {}

  bool can_renege() const { return patience != none || renege_if != none; }

  /// Null unless its effect is of this kind.
  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&effect);
  }

  Effect effect;
  Location location;
  std::vector<const Step*> branches;  ///< The first step of each.
  const Step* on_balk = nullptr;      ///< Null to leave.
  const Step* on_renege = nullptr;
  const Step* on_drop = nullptr;
  bool is_raced = false;  ///< It is in a branch of `first_of`, which another may stop.
  // What every event reads comes last, in one cache line with the first members of its own class.
  alignas(64) const Step* next = nullptr;
  Index patience = none;
  Index renege_if = none;
  Index flow = 0;
  Index number = 0;  ///< Its place in `Plan::steps`.
  Shortcut shortcut = Shortcut::no;
  /// What `keeps_servers_through` and `can_block` say of it.
  bool keeps_servers = false;
  bool can_block = false;

 protected:
  Next go_on(Token& token) const { return {&token, next}; }
};

}  // namespace saltus::flow
