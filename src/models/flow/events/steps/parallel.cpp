#include <fmt/format.h>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class ForkStep final : public Step {
 public:
  explicit ForkStep(bool is_race) : Step(effect::Fork{is_race}) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    engine.arrivals().guard_against_overload(world, flow);
    token.doing = Token::Doing::forked;
    world.observers.remark(token, [&] {
      return fmt::format("starts {} {}", counted(branches.size()),
                         as<effect::Fork>()->is_race ? "in a race" : "in parallel");
    });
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

/// The last branch to end, or in a race the first, hands back to the token that forked.
class JoinStep final : public Step {
 public:
  explicit JoinStep(bool is_race) : Step(effect::Join{}), is_race_(is_race) {}

  Next perform(Engine& engine, Token& branch) const override {
    World& world = engine.world();
    world.observers.remark(branch, [] { return "ends"; });
    Token& parent = *branch.parent;
    parent.disown(branch);
    if (is_race_) engine.departures().stop_branches(parent, Ending::outrun);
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

 private:
  bool is_race_;
};

void warn_of_lost_waits(StepText& text, const Step& step) {
  const auto* service = step.as<effect::Service>();
  if (service == nullptr) return;
  const auto has_target = [&](Index index) {
    return text.plan.resources[index].rules.target.has_value();
  };
  if (std::ranges::none_of(service->resources, has_target)) return;
  text.diagnostics.warning(
      step.location, "uncounted_waits",
      "a wait that loses this race before its target counts in no metric, so 'within_target' may "
      "be too high",
      "for those who give up, write 'patience' or 'renege_if'");
}

void read_fork(StepText& text, const std::string& word) {
  const bool is_race = word == "first_of";
  const auto lists = input::read_list(text.value, "lists of steps", text.diagnostics);
  if (lists.empty() && is_race && (text.value.is_list() || text.value.is_null()))
    text.diagnostics.error(text.value.location(), "'first_of' has no branches");
  if (lists.empty()) return;
  text.flow.has_branches = true;
  Step& fork = text.add<ForkStep>(is_race);
  const Step& join = text.add_apart<JoinStep>(is_race);
  const std::size_t first = text.plan.steps.size();
  for (const Node& steps : lists) {
    if (steps.is_map()) {
      text.diagnostics.error(steps.location(), "each branch of '" + word + "' is a list of steps",
                             "start it with a second dash, as in '- - delay: 1'");
    } else {
      fork.branches.push_back(text.read_branch(steps, join, is_race));
    }
  }
  for (std::size_t i = first; is_race && i < text.plan.steps.size(); ++i)
    warn_of_lost_waits(text, *text.plan.steps[i]);
}

}  // namespace

void read_parallel(StepText& text) { read_fork(text, "parallel"); }
void read_first_of(StepText& text) { read_fork(text, "first_of"); }

}  // namespace saltus::flow
