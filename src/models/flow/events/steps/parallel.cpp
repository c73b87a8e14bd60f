#include <fmt/core.h>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

class ForkStep final : public Step {
 public:
  ForkStep() : Step(effect::Fork{}) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    engine.arrivals().guard_against_overload(world, flow);
    token.doing = Token::Doing::forked;
    world.observers.remark(
        token, [&] { return fmt::format("starts {} in parallel", counted(branches.size())); });
    std::uint64_t count = 0;
    for (const Step* first : branches) {
      Token& branch = world.tokens.make(Token::Role::branch);
      branch.attributes = token.attributes;
      branch.number = ++count;
      token.adopt(branch);
      engine.work().make_ready(branch, first);
    }
    return {};
  }

 private:
  static std::string counted(std::size_t count) {
    return fmt::format("{} branch{}", count, count == 1 ? "" : "es");
  }
};

/// The last branch to end hands back to the token that forked.
class JoinStep final : public Step {
 public:
  JoinStep() : Step(effect::Join{}) {}

  Next perform(Engine& engine, Token& branch) const override {
    World& world = engine.world();
    world.observers.remark(branch, [] { return "ends"; });
    Token& parent = *branch.parent;
    parent.disown(branch);
    branch.holdings != nullptr ? parent.keep_ended(branch) : world.tokens.recycle(branch);
    if (parent.has_branches()) return {};
    while (parent.children != nullptr && parent.children->role == Token::Role::ended_branch) {
      Token& ended = *parent.children;
      Requests::pass_holdings(ended, parent);
      parent.disown(ended);
      world.tokens.recycle(ended);
    }
    return go_on(parent);
  }
};

}  // namespace

void read_parallel(StepText& text) {
  const auto lists = input::read_list(text.value, "lists of steps", text.diagnostics);
  if (lists.empty()) return;
  text.flow.has_branches = true;
  Step& fork = text.add<ForkStep>();
  const Step& join = text.add_apart<JoinStep>();
  for (const Node& steps : lists) {
    if (steps.is_map()) {
      text.diagnostics.error(steps.location(), "each branch of 'parallel' is a list of steps",
                             "start it with a second dash, as in '- - delay: 1'");
    } else {
      fork.branches.push_back(text.read_branch(steps, join));
    }
  }
}

}  // namespace saltus::flow
