#include <fmt/core.h>

#include "base/text.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/services.hpp"

namespace saltus::flow {
namespace {

class ReleaseStep final : public Step {
 public:
  explicit ReleaseStep(effect::Release what) : Step(std::move(what)) {}

  Next perform(Engine& engine, Token& token) const override {
    const effect::Release& what = *as<effect::Release>();
    for (const Index resource : what.resources) {
      const bool released = engine.requests().release_holding(token.whole(), resource);
      if (released && what.any) break;
      if (!released && (!what.any || resource == what.resources.back()))
        fail(engine.world(), token, resource);
    }
    return go_on(token);
  }

 private:
  [[noreturn]] void fail(const World& world, const Token& token, Index resource) const {
    world.fail(*this, fmt::format("entity {} is to release {}, but does not hold {}",
                                  token.whole().number, quote(world.plan.resources[resource].name),
                                  as<effect::Release>()->any ? "it or any of the others" : "it"));
  }
};

}  // namespace

void read_release(StepText& text) {
  effect::Release what;
  read_resource_names(text.reader, text.value, what);
  text.add<ReleaseStep>(std::move(what));
}

}  // namespace saltus::flow
