#include "models/flow/observe/trace/narrator.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

TracedPlace place_of_step(const Token& token) {
  if (token.request == nullptr || token.request->station == nullptr) return {};
  const auto* wait = token.step->as<effect::Wait>();
  if (wait == nullptr) return {World::resource_of(*token.request)};
  return {.stock = wait->stock.first != none ? World::stock_of(*token.request) : none};
}

TracedPlace place_of(const Request& request) {
  const Index resource = World::resource_of(request);
  return resource != none ? TracedPlace{resource} : place_of_step(owner_of(request));
}

std::string count_servers(double servers) {
  if (servers == unlimited) return "unlimited servers";
  return fmt::format("{} server{}", servers, servers == 1 ? "" : "s");
}

}  // namespace

Narrator::Narrator(const World& world, const TraceFilter& filter, TracePage& page)
    : world_(world), filter_(filter), page_(page) {
  for (const auto& resource : world.resources)
    servers_.push_back({resource->on_duty(), resource->down()});
}

void Narrator::arrived(const Token& entity) {
  if (!wants(&entity, {})) return;
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  std::string what = flow.is_closed() ? "begins a lap" : "arrives";
  if (entity.arrived < 0)
    what = "has been there since time " + world_.describe_value(entity.arrived);
  const char* joint = ", with";
  for (const Index attribute : flow.arrivals.trace_attributes) {
    what += fmt::format("{} {} = {}", std::exchange(joint, ","), flow.attributes[attribute],
                        world_.describe_value(entity.attributes[attribute]));
  }
  page_.add(world_.now(), {flow.arrivals.location.line, name_of(entity), std::move(what)});
}

void Narrator::acted(const Token& token, const Remark& remark) {
  if (token.role != Token::Role::server) {
    if (wants(&token, place_of_step(token))) say(token, remark.text());
    return;
  }
  token.request->for_each_joint([&](const Request& joint) {
    if (!wants(joint)) return;
    blocked_.erase(&joint);
    page_.add(world_.now(), {token.step->location.line, world_.resource_name(joint),
                             remark.text() + " after " + name_of(token)});
  });
}

void Narrator::left(const Token& entity, Index outcome) {
  if (!wants(&entity, {})) return;
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  say(entity,
      fmt::format("{} as {}, after {}", flow.is_closed() ? "ends its lap" : "leaves",
                  flow.outcomes[outcome], world_.describe_duration(world_.now() - entity.arrived)));
}

// The line is worded again when the instant is settled, if the request is still waiting then.
void Narrator::queued(const Request& request) {
  if (request.started) between_turns_.insert(&request);
  if (!wants(request) || new_waits_.contains(&request)) return;
  const Index resource = World::resource_of(request);
  new_waits_[&request] = say(owner_of(request), resource != none ? "asks for " + servers_of(request)
                                                                 : describe_wait(request));
}

void Narrator::started(const Request& request) {
  drop_wait(request);
  const bool is_later_turn = between_turns_.erase(&request) > 0;
  if (World::resource_of(request) == none || !wants(request)) return;
  const Token& token = owner_of(request);
  const std::string work = world_.describe_duration(token.work);
  if (is_later_turn) {
    say(token, fmt::format("takes another turn at {}, with {} left", servers_of(request), work));
  } else if (token.step->as<effect::Service>()->is_seize) {
    say(token, "seizes " + servers_of(request) + after_waiting(request));
  } else {
    say(token,
        fmt::format("starts at {} for {}{}", servers_of(request), work, after_waiting(request)));
  }
}

void Narrator::setting_up(const Request& request, double duration) {
  if (!wants(request)) return;
  const queueing::Terms& terms = *request.terms;
  page_.add(
      world_.now(),
      {static_cast<const Step*>(terms.asked.tag)->location.line, world_.resource_name(request),
       fmt::format("sets up from {} to {}, for {}",
                   world_.describe_value(terms.progress.previous_kind),
                   world_.describe_value(terms.asked.kind), world_.describe_duration(duration))});
}

void Narrator::set_up(const Request& request, bool is_done) {
  if (!wants(request)) return;
  page_.add(world_.now(),
            {static_cast<const Step*>(request.terms->asked.tag)->location.line,
             world_.resource_name(request), is_done ? "is set up" : "breaks off its setup"});
}

void Narrator::paused(const Request& request) {
  if (!wants(request)) return;
  const Token& token = owner_of(request);
  const bool is_preempted = request.state == Request::State::preempted;
  std::string what = fmt::format(
      "{}{} {}", token.role == Token::Role::server ? "has its servers " : "is ",
      is_preempted ? "preempted at" : "held up by a breakdown of", world_.resource_name(request));
  const bool restarts =
      is_preempted && world_.resources[World::resource_of(request)]->rules().preemption ==
                          queueing::Preemption::restart;
  if (token.frozen && restarts && token.left().value == token.work) {
    what += fmt::format(", and must start its {} afresh", world_.describe_duration(token.work));
  } else if (token.frozen && token.left().value > 0) {
    what += fmt::format(", with {} left", world_.describe_duration(token.left().value));
  }
  say(token, std::move(what));
}

void Narrator::resumed(const Request& request) {
  if (!wants(request)) return;
  const Token& token = owner_of(request);
  say(token,
      fmt::format("{} {}{}",
                  token.role == Token::Role::server ? "has its servers back at"
                  : token.pauses > 0                ? "is back at"
                                                    : "resumes at",
                  world_.resource_name(request), token.pauses > 0 ? ", but is still held up" : ""));
}

void Narrator::ended(const Request& request, Ending ending) {
  const bool is_new = drop_wait(request);
  if (request.station == nullptr || !wants(request) || (is_new && ending == Ending::abandoned))
    return;
  const Token& owner = owner_of(request);
  const bool at_resource = World::resource_of(request) != none;
  const std::string name =
      at_resource ? servers_of(request) : owner.step->as<effect::Wait>()->awaited;
  if (ending == Ending::balked) {
    const queueing::Resource& resource = *world_.resources[World::resource_of(request)];
    const bool is_full = !resource.rules().blocks && resource.queue_length() > resource.room();
    say(owner,
        (is_full ? "balks: there is no room at " : "balks elsewhere, and so does not wait for ") +
            world_.resource_name(request));
  } else if (ending == Ending::reneged) {
    say(owner, fmt::format("reneges, after waiting {} for {}",
                           world_.describe_duration(world_.now() - request.since), name));
  } else if (ending == Ending::dropped) {
    say(owner, (queueing::is_lost(request) || request.state == Request::State::riding
                    ? "is preempted, and dropped, at "
                    : "is dropped elsewhere, and so gives up ") +
                   name);
  } else if (ending == Ending::outrun) {
    say(owner, fmt::format("gives up {}, as another branch has ended", name));
  } else if (ending == Ending::abandoned) {
    say(owner, fmt::format("gives up {}, as the entity is leaving", name));
  } else if (owner.asks_with(request)) {
    say(owner, "finishes at " + name);
  } else {
    // A holding belongs to the whole entity, but a branch or a batch may be the one to release it.
    const bool by_step = moving_ != nullptr && moving_->role != Token::Role::unused &&
                         moving_->step->as<effect::Release>() != nullptr;
    page_.add(world_.now(), {(by_step ? *moving_ : owner).step->location.line,
                             name_of(by_step && &moving_->whole() == &owner ? *moving_ : owner),
                             "releases " + name});
  }
}

void Narrator::released(const Request& request) {
  drop_wait(request);
  between_turns_.erase(&request);
  const bool was_blocked = blocked_.erase(&request) > 0;
  const Token& token = owner_of(request);
  if (token.role != Token::Role::server || !wants(request) || (token.work == 0 && !was_blocked))
    return;
  page_.add(
      world_.now(),
      {token.step->location.line, world_.resource_name(request),
       (token.work > 0 ? "ends the wrap-up after " : "is no longer blocked by ") + name_of(token)});
}

void Narrator::servers_changed(Index resource) {
  const queueing::Resource& changed = *world_.resources[resource];
  const Servers before = std::exchange(servers_[resource], {changed.on_duty(), changed.down()});
  if (!wants(nullptr, {resource})) return;
  std::string what;
  if (changed.on_duty() != before.on_duty) {
    what = fmt::format("now has {} on duty", count_servers(changed.on_duty()));
  } else if (changed.down() != before.down) {
    what = changed.down() > before.down ? "has a breakdown" : "is repaired";
    if (changed.on_duty() > 1)
      what += fmt::format(": {} of {} working", changed.on_duty() - changed.down(),
                          count_servers(changed.on_duty()));
  }
  const ResourcePlan& plan = world_.plan.resources[resource];
  if (!what.empty()) page_.add(world_.now(), {plan.location.line, plan.name, std::move(what)});
}

void Narrator::settled() {
  for (const auto& [request, number] : std::exchange(new_waits_, {})) {
    if (TracePage::Line* line = page_.find(number)) line->what = describe_wait(*request);
  }
  page_.flush();
}

void Narrator::restart_measuring() {
  if (!filter_.covers(world_.now())) return;
  page_.note(fmt::format("The warm-up ends at time {}, and measuring starts.",
                         world_.describe_time(world_.now())));
}

bool Narrator::wants(const Token* token, TracedPlace place) const {
  return filter_.covers(world_.now()) && !page_.is_full(world_.now()) &&
         filter_.passes(token, place);
}

bool Narrator::wants(const Request& request) const {
  return wants(&owner_of(request), place_of(request));
}

std::uint64_t Narrator::say(const Token& token, std::string what) {
  return page_.add(world_.now(), {token.step->location.line, name_of(token), std::move(what)});
}

std::string Narrator::name_of(const Token& token) const {
  if (token.role == Token::Role::branch) {
    return fmt::format("{}{}{}", name_of(*token.parent),
                       token.parent->role == Token::Role::branch ? "." : ", branch ", token.number);
  }
  return fmt::format("{} {}{}", world_.plan.flows[token.step->flow].name, token.number,
                     token.role == Token::Role::carrier ? "'s batch" : "");
}

std::string Narrator::servers_of(const Request& request) const {
  const std::string& name = world_.resource_name(request);
  return request.units == 1 ? name : fmt::format("{} ({})", name, count_servers(request.units));
}

std::string Narrator::describe_wait(const Request& request) {
  const Token& token = owner_of(request);
  const Index resource = World::resource_of(request);
  if (resource == none) {
    const effect::Wait& wait = *token.step->as<effect::Wait>();
    if (wait.stock.first == none) return wait.telling;
    return fmt::format("{}: it needs {}{}, and the level is {}", wait.telling,
                       wait.takes ? "" : "room for ", world_.describe_value(request.units),
                       world_.describe_value(world_.stocks[World::stock_of(request)]->level()));
  }
  if (request.state != Request::State::at_door) {
    return fmt::format("{} {}, with {} waiting",
                       request.started ? "ends its turn, and queues again for" : "queues for",
                       servers_of(request), world_.resources[resource]->queue_length());
  }
  std::string what = "is blocked: there is no room at " + world_.resource_name(request);
  if (token.children == nullptr || token.children->role != Token::Role::server) return what;
  std::vector<std::string> kept;
  token.children->request->for_each_joint([&](const Request& joint) {
    blocked_.insert(&joint);
    kept.push_back(world_.resource_name(joint));
  });
  return what + ", so it keeps " + list_words(kept, "and");
}

std::string Narrator::after_waiting(const Request& request) const {
  const double wait = world_.now() - request.since;
  return wait > 0 ? ", after waiting " + world_.describe_duration(wait) : "";
}

// True if the request only began to wait at this instant.
bool Narrator::drop_wait(const Request& request) {
  const auto wait = new_waits_.extract(&request);
  if (TracePage::Line* line = wait ? page_.find(wait.mapped()) : nullptr) line->what.clear();
  return !wait.empty();
}

}  // namespace saltus::flow
