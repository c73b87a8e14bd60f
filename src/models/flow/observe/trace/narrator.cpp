#include "models/flow/observe/trace/narrator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

// Of those who share a job, a line names only so many.
constexpr std::size_t max_named_riders = 3;

TracedPlace place_of(const Request& request) {
  const Index resource = World::resource_of(request);
  if (resource != none || request.station == nullptr) return {resource};
  const auto* wait = owner_of(request).step->as<effect::Wait>();
  return {.stock = wait != nullptr && wait->stock.first != none ? World::stock_of(request) : none};
}

bool is_in_race(const Token& token) {
  return token.role == Token::Role::branch && token.parent->step->as<effect::Fork>()->is_race;
}

bool has_patience_left(const Token& token) {
  const queueing::Patience* const patience = token.request->patience;
  return patience == nullptr || patience->is_scheduled();
}

}  // namespace

Narrator::Narrator(const World& world, const TraceFilter& filter, TracePage& page)
    : world_(world), filter_(filter), page_(page), server_news_(world), common_lines_(world.plan) {}

void Narrator::arrived(const Token& entity) {
  // The breakdown is told before the repair that it calls for.
  if (const Index broken = repaired_by(entity); broken != none) servers_changed(broken);
  if (!wants(entity)) return;
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  const auto awaited = world_.dependents.awaited.find(&entity);
  const Token* parent = is_spawning_ && !flow.is_repair() ? moving_ : nullptr;
  if (awaited != world_.dependents.awaited.end()) parent = awaited->second->parent;
  if (parent != nullptr) {
    page_.add(world_.now(),
              {parent->step->location.line, name_of(entity), "is spawned by " + name_of(*parent)});
  } else {
    page_.add(world_.now(),
              {flow.arrivals.location.line, name_of(entity), describe_arrival(entity)});
  }
}

void Narrator::reached(const Token& token) {
  const auto* spawn = token.step->as<effect::Spawn>();
  moving_ = &token;
  is_spawning_ = spawn != nullptr && !spawn->waits;
  dropped_ = nullptr;
}

void Narrator::acted(const Token& token, const Remark& remark) {
  if (token.role != Token::Role::server) {
    const auto jockey = jockeys_.find(token.request);
    if (jockey != jockeys_.end() && jockey->second != World::resource_of(*token.request))
      return tell_move(token, std::exchange(jockey->second, World::resource_of(*token.request)),
                       remark);
    if (!wants(token)) return;
    if (is_in_race(token) && token.step->as<effect::Join>() != nullptr && moving_ == &token)
      return tell_win(token);
    say(token, remark.text());
    return;
  }
  token.request->for_each_joint([&](const Request& joint) {
    if (!wants(joint)) return;
    blocked_.erase(&joint);
    page_.add(world_.now(), {token.step->location.line, world_.resource_name(joint),
                             remark.text() + " after " + name_of(token)});
  });
}

void Narrator::tell_move(const Token& token, Index from, const Remark& remark) {
  // If it only came at this instant, its line must go on naming the queue that it joined.
  const bool has_line = new_waits_.erase(token.request) > 0;
  if (wants(token) || has_line ||
      (is_open() && filter_.passes(&token) && filter_.passes(TracedPlace{from})))
    say(token, remark.text());
}

// What the others wait for or hold is told as they give it up.
void Narrator::tell_win(const Token& branch) {
  say(branch, "ends first, and wins the race");
  for (const Token* other = branch.parent->children; other != nullptr; other = other->next) {
    const bool is_at_a_station = other->request != nullptr && other->request->station != nullptr;
    if (other != &branch && other->role == Token::Role::branch && !is_at_a_station)
      say(*other, "stops, as another branch has ended");
  }
}

void Narrator::left(const Token& entity, Index outcome) {
  if (!wants(entity)) return;
  if (repaired_by(entity) != none) {
    say(entity, fmt::format("is done, {} after it was called for",
                            world_.describe_duration(world_.now() - entity.arrived)));
    return;
  }
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  say(entity,
      fmt::format("{} as {}, after {}", flow.is_closed() ? "ends its lap" : "leaves",
                  flow.outcomes[outcome], world_.describe_duration(world_.now() - entity.arrived)));
}

// The line is worded again when the instant is settled, if the request is still waiting then.
void Narrator::queued(const Request& request) {
  if (request.started) between_turns_.insert(&request);
  if (request.terms != nullptr && request.terms->asked.jockeys)
    jockeys_[&request] = World::resource_of(request);
  const queueing::Line* const line = queueing::line_of(request);
  if (line != nullptr && request.state == Request::State::waiting &&
      in_lines_.emplace(&request, line).second)
    ++line_lengths_[line];
  if (!wants(request) || new_waits_.contains(&request)) return;
  const Index resource = World::resource_of(request);
  new_waits_[&request] =
      say(owner_of(request),
          resource != none ? "queues for " + servers_of(request) : describe_wait(request));
}

void Narrator::started(const Request& request) {
  drop_wait(request);
  const bool is_later_turn = between_turns_.erase(&request) > 0;
  if (World::resource_of(request) == none || !wants(request)) return;
  const Token& token = owner_of(request);
  const std::string work = world_.describe_duration(token.work);
  if (is_later_turn) {
    say(token, fmt::format("takes another turn at {}, with {} left", servers_of(request), work));
    return;
  }
  const Request* const job = job_of(token);
  const bool sets_up = queueing::is_setting_up(job != nullptr ? *job : *token.request);
  if (token.step->as<effect::Service>()->is_seize) {
    say(token, fmt::format("seizes {}{}{}", servers_of(request), after_waiting(request),
                           sets_up ? ", and needs a setup" : ""));
  } else {
    say(token, fmt::format("starts at {} for {}{}{}{}", servers_of(request),
                           sets_up ? "a setup and then " : "", work, describe_company(token),
                           after_waiting(request)));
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
  const bool is_left_behind = token.role == Token::Role::server && !token.has_riders;
  std::string what = fmt::format("{}{} {}", is_left_behind ? "has its servers " : "is ",
                                 is_preempted ? "preempted at" : "held up by a breakdown of",
                                 world_.resource_name(request));
  const bool restarts =
      is_preempted && world_.resources[World::resource_of(request)]->rules().preemption ==
                          queueing::Preemption::restart;
  if (queueing::is_setting_up(request)) {
    what += ", during its setup";
  } else if (token.frozen && restarts && token.left().value == token.work) {
    what += fmt::format(", and must start its {} afresh", world_.describe_duration(token.work));
  } else if (token.frozen && token.left().value > 0) {
    what += fmt::format(", with {} left", world_.describe_duration(token.left().value));
  }
  say_for_job(token, what);
}

void Narrator::resumed(const Request& request) {
  if (!wants(request)) return;
  const Token& token = owner_of(request);
  const std::string& name = world_.resource_name(request);
  if (token.role == Token::Role::server && !token.has_riders) {
    say(token, fmt::format("has its servers back at {}{}", name,
                           token.pauses > 0 ? ", but is still held up" : ""));
  } else if (token.pauses == 1 && queueing::is_setting_up(request)) {
    say_for_job(token, fmt::format("is back at {}, and waits for its setup", name));
  } else {
    say_for_job(token, token.pauses > 0 ? fmt::format("is back at {}, but is still held up", name)
                                        : "resumes at " + name);
  }
}

void Narrator::ended(const Request& request, Ending ending) {
  const bool is_new = drop_wait(request);
  const Token& owner = owner_of(request);
  if (ending == Ending::dropped) dropped_ = &owner.whole();
  const bool is_cut_short = ending == Ending::abandoned || ending == Ending::outrun;
  if (request.station == nullptr || !wants(request) || (is_new && is_cut_short)) return;
  if (ending == Ending::served && !owner.asks_with(request)) return tell_release(request);
  say(owner, describe_ending(request, ending, is_new));
}

// A holding belongs to the whole entity, but a branch or a batch may be the one to release it.
void Narrator::tell_release(const Request& request) {
  const Token& owner = owner_of(request);
  const bool by_step = moving_ != nullptr && moving_->role != Token::Role::unused &&
                       moving_->step->as<effect::Release>() != nullptr;
  page_.add(world_.now(), {(by_step ? *moving_ : owner).step->location.line,
                           name_of(by_step && &moving_->whole() == &owner ? *moving_ : owner),
                           "releases " + servers_of(request)});
}

std::string Narrator::describe_ending(const Request& request, Ending ending, bool is_new) const {
  const Token& owner = owner_of(request);
  const TracedPlace place = place_of(request);
  const std::string name = place.resource != none ? servers_of(request)
                           : place.stock != none  ? world_.plan.stocks[place.stock].name
                                                  : owner.step->as<effect::Wait>()->awaited;
  const std::string wait = world_.describe_duration(world_.now() - request.since);
  if (ending == Ending::balked) {
    const queueing::Resource& resource = *world_.resources[place.resource];
    const std::string& where = common_lines_.name_for(request);
    if (resource.rules().blocks || resource.queue_length() <= resource.room())
      return "balks elsewhere, and so does not wait for " + where;
    if (resource.rules().bumps && !is_new)
      return fmt::format("is bumped by a more urgent newcomer, after waiting {} for {}", wait,
                         name);
    return "balks: there is no room at " + where;
  }
  if (ending == Ending::reneged) {
    const bool by_condition = owner.step->renege_if != none && has_patience_left(owner);
    return fmt::format("reneges, after waiting {} for {}{}", wait, name,
                       by_condition ? ", as 'renege_if' holds" : "");
  }
  if (ending == Ending::dropped) {
    bool is_here = queueing::is_lost(request);
    if (const Request* const job = job_of(owner)) {
      owner_of(*job).request->for_each_joint([&](const Request& joint) {
        is_here |= joint.station == request.station && joint.state == Request::State::dropped;
      });
    }
    return (is_here ? "is preempted, and dropped, at " : "is dropped elsewhere, and so gives up ") +
           name;
  }
  if (ending == Ending::served) return "finishes at " + name;
  const char* const cause = ending == Ending::outrun     ? "another branch has ended"
                            : dropped_ == &owner.whole() ? "the entity has been dropped"
                                                         : "the entity is leaving";
  return fmt::format("gives up {}, as {}", name, cause);
}

void Narrator::released(const Request& request) {
  drop_wait(request);
  between_turns_.erase(&request);
  const bool was_blocked = blocked_.erase(&request) > 0;
  const Token& token = owner_of(request);
  if (token.role != Token::Role::server || !wants(request) || (token.work == 0 && !was_blocked))
    return;
  const char* what = token.work > 0 ? "ends the wrap-up after " : "is no longer blocked by ";
  if (request.state == Request::State::dropped) what = "is preempted, and drops the wrap-up after ";
  page_.add(world_.now(),
            {token.step->location.line, world_.resource_name(request), what + name_of(token)});
}

void Narrator::servers_changed(Index resource) {
  const ResourcePlan& plan = world_.plan.resources[resource];
  for (std::string& what : server_news_.take(resource)) {
    // Servers that follow a variable get their first number before any event.
    if (world_.calendar.events() > 0 && is_open() && filter_.passes(nullptr) &&
        filter_.passes(TracedPlace{resource}))
      page_.add(world_.now(), {plan.location.line, plan.name, std::move(what)});
  }
}

void Narrator::condition_met() {
  settled();
  page_.note(fmt::format("The condition of 'until', on line {}, now holds.",
                         world_.plan.expression(world_.plan.until).location().line));
}

void Narrator::settled() {
  for (const auto& [request, number] : std::exchange(new_waits_, {})) {
    if (TracePage::Line* line = page_.find(number)) line->what = describe_wait(*request);
  }
  dropped_ = nullptr;
  page_.flush();
}

void Narrator::restart_measuring() {
  if (!filter_.covers(world_.now())) return;
  page_.note(fmt::format("The warm-up ends at time {}, and measuring starts.",
                         world_.describe_time(world_.now())));
}

bool Narrator::is_open() const {
  return filter_.covers(world_.now()) && !page_.is_full(world_.now());
}

// One in a common line waits at each resource that could serve it.
bool Narrator::is_at_wanted_place(const Request& request) const {
  const CommonLines::Servers* const servers = common_lines_.of(request);
  if (servers == nullptr) return filter_.passes(place_of(request));
  const auto [known, is_new] = wanted_lines_.try_emplace(servers);
  if (is_new) {
    known->second = std::ranges::any_of(
        servers->resources, [&](Index resource) { return filter_.passes(TracedPlace{resource}); });
  }
  return known->second;
}

// All of a repair happens at what it repairs.
bool Narrator::wants(const Token& token) const {
  if (token.request != nullptr) return wants(*token.request);
  return is_open() && filter_.passes(&token) && filter_.passes(TracedPlace{repaired_by(token)});
}

bool Narrator::wants(const Request& request) const {
  const Token& owner = owner_of(request);
  return is_open() && filter_.passes(&owner) &&
         (is_at_wanted_place(request) || filter_.passes(TracedPlace{repaired_by(owner)}));
}

Index Narrator::repaired_by(const Token& token) const {
  const auto repair = world_.dependents.repairs.find(&token);
  return repair != world_.dependents.repairs.end() ? repair->second.resource : none;
}

void Narrator::say_for_job(const Token& token, const std::string& what) {
  if (!token.has_riders) say(token, what);
  for (const Token* rider : riders_of(token)) {
    if (filter_.passes(rider)) say(*rider, what);
  }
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
  const std::string& name = common_lines_.name_for(request);
  return request.units == 1 ? name : fmt::format("{} ({})", name, count_servers(request.units));
}

std::string Narrator::describe_arrival(const Token& entity) const {
  if (const Index broken = repaired_by(entity); broken != none) {
    const ResourcePlan& resource = world_.plan.resources[broken];
    return resource.family != none ? "is called for, at " + resource.name : "is called for";
  }
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  std::string what = flow.is_closed() ? "begins a lap" : "arrives";
  if (entity.arrived < 0)
    what = "has been there since time " + world_.describe_value(entity.arrived);
  const char* joint = ", with";
  for (const Index attribute : flow.arrivals.trace_attributes) {
    what += fmt::format("{} {} = {}", std::exchange(joint, ","), flow.attributes[attribute],
                        world_.describe_value(entity.attributes[attribute]));
  }
  return what;
}

std::string Narrator::describe_company(const Token& token) const {
  const Request* const job = job_of(token);
  if (job == nullptr || job->terms->riders.size() == 1) return "";
  const std::size_t others = job->terms->riders.size() - 1;
  if (others > max_named_riders) return fmt::format(", together with {} others", others);
  std::vector<std::string> names;
  for (const Request* rider : job->terms->riders) {
    if (rider != token.request) names.push_back(name_of(owner_of(*rider)));
  }
  return ", together with " + list_words(names, "and");
}

std::string Narrator::describe_queue(const Request& request) const {
  const auto line = line_lengths_.find(queueing::line_of(request));
  const double in_line = line != line_lengths_.end() ? static_cast<double>(line->second) : 0;
  std::string what =
      common_lines_.of(request) != nullptr
          ? fmt::format("joins the common line for {}, with {} waiting", servers_of(request),
                        in_line)
          : fmt::format("{} {}, with {} waiting",
                        request.started ? "ends its turn, and queues again for" : "queues for",
                        servers_of(request), queueing::Resource::of(request).queue_length());
  const queueing::Terms* const terms = owner_of(request).request->terms;
  if (terms != nullptr && terms->asked.min_together > std::max(in_line, 1.0))
    what += fmt::format("; a job takes at least {}", terms->asked.min_together);
  return what;
}

std::string Narrator::describe_wait(const Request& request) {
  const Token& token = owner_of(request);
  const Index resource = World::resource_of(request);
  if (resource == none) {
    const effect::Wait& wait = *token.step->as<effect::Wait>();
    if (wait.stock.first == none) return wait.telling;
    const Index stock = World::stock_of(request);
    return fmt::format("waits to {} {}: it needs {}{}, and the level is {}",
                       wait.takes ? "take from" : "put in", world_.plan.stocks[stock].name,
                       wait.takes ? "" : "room for ", world_.describe_value(request.units),
                       world_.describe_value(world_.stocks[stock]->level()));
  }
  if (request.state != Request::State::at_door) return describe_queue(request);
  std::string what = "is blocked: there is no room at " + common_lines_.name_for(request);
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
  jockeys_.erase(&request);
  if (const auto stood = in_lines_.extract(&request)) --line_lengths_[stood.mapped()];
  const auto wait = new_waits_.extract(&request);
  if (TracePage::Line* line = wait ? page_.find(wait.mapped()) : nullptr) line->what.clear();
  return !wait.empty();
}

}  // namespace saltus::flow
