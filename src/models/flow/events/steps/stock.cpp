#include "models/flow/events/engine.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

/// `put` and `take`.
class StockStep final : public Step {
 public:
  StockStep(effect::Wait wait, Index amount) : Step(std::move(wait)), amount_(amount) {}

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const effect::Wait& wait = *as<effect::Wait>();
    const double amount = amount_ != none ? world.number(amount_, &token) : 1;
    if (amount < 0) world.refuse(amount_, amount, "an amount that is not negative");
    Request& request = engine.requests().begin_wait(
        token, amount, wait.takes ? Requests::Backdating::yes : Requests::Backdating::no);
    queueing::Stock& stock = *world.stocks[wait.stock];
    wait.takes ? stock.take(request) : stock.put(request);
    world.observers.tell(&Observer::queued, request);
    return {};
  }

  void granted(Engine& engine, Token& token) const override {
    const World& world = engine.world();
    world.observers.remark(token, [&] {
      const effect::Wait& wait = *as<effect::Wait>();
      const std::string amount = world.describe_value(token.request->units);
      return (wait.takes ? "takes " + amount + " from " : "puts " + amount + " in ") +
             wait.awaited + ", which now holds " +
             world.describe_value(world.stocks[wait.stock]->level());
    });
    engine.requests().release(token);
    engine.work().make_ready(token, next);
  }

 private:
  Index amount_;
};

Index read_amount_moved(StepText& text, const std::string& word) {
  const Node* node = text.keys.optional("amount");
  if (node == nullptr) return none;
  const Index amount =
      text.reader.formula(*node, expression::Want::number, text.value.text() + "/" + word);
  if (text.plan.expression(amount).can_be_negative()) {
    text.diagnostics.error(
        node->location(), "this amount could be negative",
        "add min=0 to a distribution; 'put' adds to a stock and 'take' lowers it");
  }
  return amount;
}

void read_stock_step(StepText& text, bool takes) {
  effect::Wait wait{.in_vain = takes ? "a stock that nobody will fill"
                                     : "room in a stock that nobody will take from",
                    .takes = takes};
  if (const std::optional<Index> stock = text.reader.index_of(text.value, "stock")) {
    wait.stock = *stock;
    wait.awaited = text.plan.stocks[*stock].name;
    wait.telling = (takes ? "waits to take from " : "waits to put in ") + wait.awaited;
    wait.can_hold_up = takes || text.plan.stocks[*stock].capacity < unlimited;
  }
  Step& step =
      text.add<StockStep>(std::move(wait), read_amount_moved(text, takes ? "take" : "put"));
  step.patience = text.read_patience(text.value.text());
  text.read_on_renege(step);
}

}  // namespace

void read_put(StepText& text) { read_stock_step(text, false); }
void read_take(StepText& text) { read_stock_step(text, true); }

}  // namespace saltus::flow
