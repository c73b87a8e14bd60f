#include "models/flow/events/queues/condition_queues.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

class WaitUntilStep final : public Step {
 public:
  WaitUntilStep(Index condition, const std::string& text)
      : Step(
            effect::Wait{"a condition", "a condition that will never hold", "waits until " + text}),
        condition_(condition) {}

  std::shared_ptr<void> start(Engine& engine, const Replication& /*replication*/) const override {
    return engine.shared<ConditionQueues>()->add(condition_, ConditionQueue::Purpose::to_go_on);
  }

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    auto& queue = engine.state<ConditionQueue>(*this);
    if (queue.lets_straight_through(token)) {
      // It is drawn all the same, so that scenarios keep their common random numbers.
      if (patience != none) world.duration(patience, &token);
      world.observers.remark(token, [] { return "need not wait: the condition holds"; });
      return go_on(token);
    }
    Request& request = engine.requests().begin_wait(token, 1, Requests::Backdating::no);
    queue.enqueue(request);
    world.observers.tell(&Observer::queued, request);
    return {};
  }

  void attributes_changed(Engine& engine, Token& token) const override {
    engine.state<ConditionQueue>(*this).ask_again(*token.request);
  }

 private:
  Index condition_;
};

}  // namespace

void read_wait_until(StepText& text) {
  const Index condition =
      text.reader.formula(text.value, expression::Want::condition, "wait_until");
  text.reader.watch(condition, "a condition to wait for",
                    "to wait until a time T, write 'delay: max(0, T - now)'");
  Step& step = text.add<WaitUntilStep>(condition, text.value.text());
  text.read_patience(step, text.value.text());
  text.read_on_renege(step);
}

}  // namespace saltus::flow
