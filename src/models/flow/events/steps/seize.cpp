#include "models/flow/events/steps/service.hpp"
#include "models/flow/read/steps/services.hpp"

namespace saltus::flow {
namespace {

class SeizeStep final : public ServiceStep {
 public:
  void granted(Engine& engine, Token& token) const override {
    start_service(engine, token);
    if (!queueing::is_setting_up(*token.request)) {
      Requests::keep(token);
      return engine.work().make_ready(token, next);
    }
    // Until it is a holding, the setup pauses this token alone, and not the entity's other
    // branches.
    token.doing = Token::Doing::serving;
    token.work = 0;
    engine.work().start(token, 0, [](detail::Timer& timer, void* context) {
      Requests::keep(static_cast<Token&>(timer));
      Engine::finish_step(timer, context);
    });
  }
};

}  // namespace

void read_seize(StepText& text) {
  text.flow.has_holdings = true;
  read_service(text, text.add<SeizeStep>(), Holding::until_released);
}

}  // namespace saltus::flow
