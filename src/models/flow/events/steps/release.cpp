#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/needs.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class ReleaseStep final : public Step {
 public:
  explicit ReleaseStep(effect::Release what) : Step(std::move(what)) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    for (const effect::Need& need : as<effect::Release>()->needs) {
      std::span<const Member> wanted = need.options;
      std::vector<Member> picked;
      if (!std::ranges::all_of(wanted, &Member::is_fixed)) {
        for (const Member& option : wanted)
          picked.push_back(option.is_fixed() ? option : Member{world.resolve(option, &token)});
        wanted = picked;
      }
      if (!engine.requests().release_one_of(token, wanted)) fail(world, token, wanted);
    }
    return go_on(token);
  }

 private:
  [[noreturn]] void fail(const World& world, const Token& token,
                         std::span<const Member> wanted) const {
    const ResourcePlan& last = world.plan.resources[wanted.back().first];
    world.fail(*this,
               fmt::format("entity {} is to release {}, but does not hold {}", token.whole().number,
                           quote(wanted.back().count > 1 ? world.plan.shown_name(last) : last.name),
                           wanted.size() > 1 ? "it or any of the others" : "it"));
  }
};

}  // namespace

void read_release(StepText& text) {
  effect::Release what;
  read_needs(text.reader, text.value, Asking::to_release, what);
  text.add<ReleaseStep>(std::move(what));
}

}  // namespace saltus::flow
