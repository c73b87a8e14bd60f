#include <algorithm>

#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/step_reader.hpp"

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
    queueing::Stock& stock = *world.stocks[world.resolve(wait.stock, &token)];
    Request& request = engine.requests().begin_wait(
        token, amount, wait.takes ? Requests::Backdating::yes : Requests::Backdating::no);
    wait.takes ? stock.take(request) : stock.put(request);
    world.observers.tell(&Observer::queued, request);
    return {};
  }

  void granted(Engine& engine, Token& token) const override {
    World& world = engine.world();
    const effect::Wait& wait = *as<effect::Wait>();
    const Request& request = *token.request;
    const Index stock = World::stock_of(request);
    if (world.plan.stocks[stock].family != none) world.note_member_change();
    if (Statistics* period = wait.takes ? world.period_at(request.since) : nullptr)
      period->stocks[stock]->take_waits.add(world.now() - request.since);
    world.observers.tell(&Observer::started, request);
    world.observers.remark(token, [&] {
      const std::string amount = world.describe_value(token.request->units);
      return (wait.takes ? "takes " + amount + " from " : "puts " + amount + " in ") +
             world.plan.stocks[stock].name + ", which now holds " +
             world.describe_value(world.stocks[stock]->level());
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
  if (const std::optional<Member> stock = text.reader.member(text.value, "stock")) {
    const auto members = std::span(text.plan.stocks).subspan(stock->first, stock->count);
    wait.stock = *stock;
    wait.awaited =
        stock->is_fixed() ? members[0].name : text.plan.stock_families[members[0].family].name;
    wait.telling = (takes ? "waits to take from " : "waits to put in ") + wait.awaited;
    wait.can_hold_up =
        takes || std::ranges::min(members, {}, &StockPlan::capacity).capacity < unlimited;
  }
  Step& step =
      text.add<StockStep>(std::move(wait), read_amount_moved(text, takes ? "take" : "put"));
  text.read_patience(step, text.value.text());
  text.read_on_renege(step);
}

}  // namespace

void read_put(StepText& text) { read_stock_step(text, false); }
void read_take(StepText& text) { read_stock_step(text, true); }

}  // namespace saltus::flow
