#include "models/flow/events/queue_choice.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace saltus::flow {
namespace {

const std::vector<Index>& candidates_of(const Token& token) {
  return token.step->as<effect::Service>()->resources;
}

}  // namespace

QueueChoice::QueueChoice(Engine& engine) : engine_(engine) {
  engine.add_rule(*this, Stage::before_allotment);
}

void QueueChoice::add(Token& token, double priority) {
  token.request->station = nullptr;
  token.request->priority = priority;
  token.doing = Token::Doing::choosing;
  choosing_.push_back(&token);
  engine_.call_for_rules();
}

bool QueueChoice::apply() {
  const World& world = engine_.world();
  std::erase_if(choosing_,
                [](const Token* token) { return token->doing != Token::Doing::choosing; });
  if (choosing_.empty()) return false;
  if (choosing_.size() > 1) {
    std::ranges::sort(choosing_, {}, [&](const Token* token) {
      const queueing::Rules& rules = world.plan.resources[candidates_of(*token).front()].rules;
      const bool ranked = rules.discipline == queueing::Discipline::priority;
      return std::pair(ranked ? token->request->priority : 0, token->request->serial);
    });
  }
  for (Token* token : choosing_) {
    if (token->doing != Token::Doing::choosing) continue;
    token->doing = Token::Doing::waiting;
    Request& request = *token->request;
    engine_.requests().enqueue(request, best_resource(*token), request.priority);
    if (token->pauses > 0) request.station->suspend(request);
    world.observers.tell(&Observer::queued, request);
    if (request.state != Request::State::at_door) engine_.handover().let_go(*token);
  }
  choosing_.clear();
  return true;
}

// The first that is free; else the shortest queue, of those that can serve it and have room.
Index QueueChoice::best_resource(const Token& token) const {
  const Request& request = *token.request;
  return std::ranges::min(candidates_of(token), {}, [&](Index index) {
    const queueing::Resource& resource = *engine_.world().resources[index];
    if (resource.units_wanted() + request.units <= resource.free()) {
      // Processor sharing always has a place, but is free only while a server is.
      const double sharing = resource.held() + resource.units_wanted() + 1 - resource.on_duty();
      return resource.sharing() != nullptr && sharing > 0 ? std::tuple(false, false, sharing - 1)
                                                          : std::tuple(false, false, -1.0);
    }
    const auto levels = resource.levels_once_allotted();
    const double queue = levels.queue + levels.at_door;
    return std::tuple(request.units > resource.max_capacity_ahead(),
                      queue >= resource.rules().waiting_room, queue);
  });
}

}  // namespace saltus::flow
