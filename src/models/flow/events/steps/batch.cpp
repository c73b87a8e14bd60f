#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "expression/values.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

constexpr int max_batch_depth = 100;

// Requests with one holder never preempt each other, and a batch is one holder.
void name_holder(const Token& holder) {
  holder.for_each_holding([&](Request& request) { request.holder = &holder; });
}

class BatchStep final : public Step {
 public:
  explicit BatchStep(Index size) : Step(effect::Batch{size}), size_(size) {}

  std::shared_ptr<void> start(Engine& /*engine*/,
                              const Replication& /*replication*/) const override {
    return std::make_shared<Members>();
  }

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    auto& members = engine.state<Members>(*this);
    token.doing = Token::Doing::batching;
    members.push_back(&token);
    const double size = world.evaluate(size_, nullptr);
    world.observers.remark(
        token, [&] { return fmt::format("joins a batch, as {} of {}", members.size(), size); });
    if (static_cast<double>(members.size()) >= size)
      engine.work().make_ready(carry(world, members), next);
    return {};
  }

 private:
  using Members = std::vector<Token*>;

  Token& carry(World& world, Members& members) const {
    const Token& first = *members.front();
    Token& carrier = world.tokens.make_whole(Token::Role::carrier);
    carrier.step = this;
    carrier.number = first.number;
    carrier.arrived = world.now();
    carrier.depth = 0;
    std::copy_n(first.attributes, world.plan.flows[flow].attributes.size(), carrier.attributes);
    for (; !members.empty(); members.pop_back()) {
      Token& member = *members.back();
      member.doing = Token::Doing::carried;
      carrier.adopt(member);
      carrier.pauses += member.pauses;
      if (member.role == Token::Role::carrier && member.depth >= carrier.depth) {
        carrier.depth = static_cast<std::uint8_t>(member.depth + 1);
      }
    }
    if (carrier.depth >= max_batch_depth) {
      world.fail(*this,
                 "batches are nested 100 deep, which is the limit; is an 'unbatch' missing?");
    }
    name_holder(carrier);
    world.observers.remark(carrier, [] { return "is complete"; });
    return carrier;
  }

  Index size_;
};

/// The first member takes over the batch's attributes, and what it seized as one.
class UnbatchStep final : public Step {
 public:
  UnbatchStep() : Step(effect::Unbatch{}) {}

  Next perform(Engine& engine, Token& carrier) const override {
    if (carrier.role != Token::Role::carrier) return go_on(carrier);
    engine.world().observers.remark(carrier, [] { return "splits up"; });
    Token& first = *carrier.children;
    std::swap(first.attributes, carrier.attributes);
    Request** end = &carrier.holdings;
    for (; *end != nullptr; end = &(*end)->next_held) (*end)->owner = &first;
    *end = first.holdings;
    first.holdings = std::exchange(carrier.holdings, nullptr);
    while (Token* member = carrier.children) {
      carrier.disown(*member);
      name_holder(*member);
      engine.work().make_ready(*member, next);
    }
    engine.world().tokens.recycle_whole(carrier);
    return {};
  }
};

void refuse_in_branch(StepText& text, std::string_view word) {
  if (text.branch() == 0) return;
  text.diagnostics.error(text.location, fmt::format("'{}' cannot be in a parallel branch", word),
                         "it moves whole entities, so put it before or after 'parallel'");
}

}  // namespace

void read_batch(StepText& text) {
  refuse_in_branch(text, "batch");
  if (expression::read_whole(text.value, text.reader.source.scope, text.diagnostics, 1,
                             max_entities)) {
    text.add<BatchStep>(text.reader.formula(text.value, expression::Want::number, "batch"));
  }
}

void read_unbatch(StepText& text) {
  refuse_in_branch(text, "unbatch");
  const Node& value = text.value;
  if (!value.is_null() && !(value.is_map() && value.entries().empty()) && value.text() != "true") {
    text.diagnostics.error(value.location(), "'unbatch' takes no value", "write just '- unbatch'");
  }
  text.add<UnbatchStep>();
}

}  // namespace saltus::flow
