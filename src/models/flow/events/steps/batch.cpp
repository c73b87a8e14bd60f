#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <utility>

#include "expression/values.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

constexpr int max_batch_depth = 100;

/// Entities that wait for a batch to fill. Its timer is for the `timeout`.
struct OpenBatch : detail::PreciseTimer {
  std::vector<Token*> members;
  double size = 0;
};

struct OpenBatches {
  std::list<OpenBatch> open;   // The oldest first.
  std::list<OpenBatch> spare;  // A timer that has been cancelled must stay where it is.
};

class BatchStep final : public Step {
 public:
  explicit BatchStep(effect::Batch batch) : Step(batch) {}

  std::shared_ptr<void> start(Engine& /*engine*/,
                              const Replication& /*replication*/) const override {
    return std::make_shared<OpenBatches>();
  }

  Next perform(Engine& engine, Token& token) const override {
    World& world = engine.world();
    auto& batches = engine.state<OpenBatches>(*this);
    auto batch = std::ranges::find_if(
        batches.open, [&](const OpenBatch& each) { return admits(world, each, token); });
    if (batch == batches.open.end()) batch = open(world, batches, token);
    token.doing = Token::Doing::batching;
    batch->members.push_back(&token);
    world.observers.remark(token, [&] {
      return fmt::format("joins a batch, as {} of {}", batch->members.size(), batch->size);
    });
    if (static_cast<double>(batch->members.size()) >= batch->size) send_on(engine, batch);
    return {};
  }

  void abandon(Engine& engine, Token& token) const override {
    auto& batches = engine.state<OpenBatches>(*this);
    const auto batch = std::ranges::find_if(
        batches.open, [&](OpenBatch& each) { return std::erase(each.members, &token) > 0; });
    if (batch->members.empty()) close(engine, batch);
  }

 private:
  using Place = std::list<OpenBatch>::iterator;

  const effect::Batch& rules() const { return *as<effect::Batch>(); }

  bool admits(World& world, const OpenBatch& batch, const Token& token) const {
    if (rules().condition == none) return true;
    world.open_batch = {batch.members.front(), batch.members.back()};
    const bool holds = world.number(rules().condition, &token) != 0;
    world.open_batch = {};
    return holds;
  }

  // The phase lets one who comes at the very end still join.
  Place open(World& world, OpenBatches& batches, const Token& first) const {
    if (batches.spare.empty()) batches.spare.emplace_back();
    batches.open.splice(batches.open.end(), batches.spare, batches.spare.begin());
    OpenBatch& batch = batches.open.back();
    batch.size = world.whole(rules().size, &first, 1);
    if (rules().timeout != none) {
      batch.action = &time_out;
      world.calendar.schedule_after(batch, world.duration(rules().timeout, &first), Phase::allot);
    }
    return std::prev(batches.open.end());
  }

  static void time_out(detail::Timer& timer, void* context) {
    Engine& engine = Engine::of(context);
    const auto& step =
        static_cast<const BatchStep&>(*static_cast<OpenBatch&>(timer).members[0]->step);
    step.send_on(engine,
                 std::ranges::find_if(engine.state<OpenBatches>(step).open,
                                      [&](const OpenBatch& each) { return &each == &timer; }));
  }

  void send_on(Engine& engine, Place batch) const {
    const std::size_t count = batch->members.size();
    Token& carrier = carry(engine.world(), batch->members);
    engine.world().observers.remark(carrier, [&] {
      return static_cast<double>(count) >= batch->size
                 ? std::string("is complete")
                 : fmt::format("times out, and goes with {} of {}", count, batch->size);
    });
    close(engine, batch);
    engine.work().make_ready(carrier, next);
  }

  void close(Engine& engine, Place batch) const {
    auto& batches = engine.state<OpenBatches>(*this);
    engine.world().calendar.cancel(*batch);
    batches.spare.splice(batches.spare.begin(), batches.open, batch);
  }

  Token& carry(World& world, std::vector<Token*>& members) const {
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
    carrier.claim_holdings();
    return carrier;
  }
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
      member->claim_holdings();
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
  Reader& reader = text.reader;
  effect::Batch batch{reader.formula(text.value, expression::Want::number, "batch")};
  if (text.plan.expression(batch.size).constant())
    expression::read_whole(text.value, reader.source.scope, text.diagnostics, 1, max_entities);
  if (const Node* condition = text.keys.optional("if"))
    batch.condition = reader.formula(*condition, expression::Want::condition, "batch/if");
  if (const Node* timeout = text.keys.optional("timeout"))
    batch.timeout = reader.formula(*timeout, expression::Want::duration, "batch/timeout");
  text.add<BatchStep>(batch);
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
