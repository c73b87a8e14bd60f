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
    const std::span<const Index> all = what.resources;
    for (std::size_t i = 0; i < (what.any ? 1 : all.size()); ++i) {
      const std::span<const Index> wanted = what.any ? all : all.subspan(i, 1);
      if (!engine.requests().release_one_of(token, wanted))
        fail(engine.world(), token, wanted.back());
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
