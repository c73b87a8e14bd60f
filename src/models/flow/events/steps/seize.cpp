#include "models/flow/events/steps/service.hpp"
#include "models/flow/read/services.hpp"

namespace saltus::flow {
namespace {

class SeizeStep final : public ServiceStep {
 public:
  void granted(Engine& engine, Token& token) const override {
    Requests::keep(token);
    engine.work().make_ready(token, next);
  }
};

}  // namespace

void read_seize(StepText& text) {
  text.flow.has_holdings = true;
  read_service(text, text.add<SeizeStep>(), Holding::until_released);
}

}  // namespace saltus::flow
