#include "models/flow/observe/timeline.hpp"

#include <fmt/format.h>

namespace saltus::flow {
namespace {

// More than a timeline shows, so that it knows that some were left out.
constexpr std::uint64_t max_lanes = 32;

}  // namespace

// What one member of a batch loses pauses them all.
void Timeline::mark(const Token& token) {
  if (is_complete_) return;
  if (token.request != nullptr)
    token.request->for_each_joint([this](const Request& joint) { mark_job(joint); });
  for (const Token* rider : riders_of(token)) mark(*rider);
  const Token* top = &token.whole();
  while (top->doing == Token::Doing::carried && top->parent != nullptr) top = top->parent;
  top->for_each_holding([this](const Request& held) { mark_job(held); });
  mark_with_members(*top);
}

bool Timeline::has_lane(const Token& entity) const {
  return entity.number <= max_lanes && !world_.plan.flows[entity.step->flow].is_repair();
}

void Timeline::mark_with_members(const Token& token) {
  if (token.role == Token::Role::entity && has_lane(token)) {
    marked_entities_[{false, token.step->flow, token.number}] = &token;
  }
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    if (child->doing == Token::Doing::carried) mark_with_members(*child);
  }
}

// One that waits may yet start at another resource, and a rider has the serial of its job.
void Timeline::mark_job(const Request& request) {
  const Index resource = World::resource_of(request);
  if (resource != none && !request.is_waiting() && request.state != Request::State::riding)
    marked_jobs_[{request.serial, resource}] = &request;
}

void Timeline::left(const Token& entity, Index /*outcome*/) {
  if (is_complete_ || !has_lane(entity)) return;
  marked_entities_[{false, entity.step->flow, entity.number}] = nullptr;
}

void Timeline::released(const Request& request) {
  const Index resource = World::resource_of(request);
  if (!is_complete_ && resource != none && request.state != Request::State::riding)
    marked_jobs_[{request.serial, resource}] = nullptr;
}

void Timeline::settled() {
  if (is_complete_) return;
  if (!recorder_.traces(world_.now())) return finish();
  Activities changes;
  for (const auto& [lane, entity] : std::exchange(marked_entities_, {})) {
    changes[lane] = entity != nullptr ? of_entity(*entity) : Activity();
  }
  seat_jobs(changes);
  for (auto& [lane, activity] : changes) {
    if (const auto before = open_.find(lane); before != open_.end()) {
      const Activity& old = before->second;
      if (old.serial == activity.serial && old.state == activity.state && old.note == activity.note)
        continue;
      close(lane, old);
      open_.erase(before);
    }
    activity.since = world_.now();
    if (!activity.state.empty()) open_.emplace(lane, std::move(activity));
  }
}

// A job keeps the servers that it has, unless the resource tells them apart, and so has its say.
void Timeline::seat_jobs(Activities& changes) {
  const auto is_held = [](const Request* request) {
    return request != nullptr && request->state == Request::State::held;
  };
  for (const auto& [job, request] : marked_jobs_) {
    const auto seats = seats_.find(job);
    if (seats == seats_.end()) continue;
    const bool stays = is_held(request) && request->machines == nullptr;
    for (const Lane& lane : seats->second) changes[lane] = stays ? of_server(*request) : Activity();
    if (!stays) seats_.erase(seats);
  }
  for (const auto& [job, request] : std::exchange(marked_jobs_, {})) {
    if (!is_held(request) || seats_.contains(job)) continue;
    seats_[job] = seats_for(*request, changes);
    for (const Lane& lane : seats_[job]) changes[lane] = of_server(*request);
  }
}

std::vector<Timeline::Lane> Timeline::seats_for(const Request& request,
                                                const Activities& changes) const {
  const Index resource = World::resource_of(request);
  std::vector<Lane> seats;
  for (const queueing::Machine* one = request.machines; one != nullptr; one = one->next) {
    if (one->index < max_lanes) seats.emplace_back(true, resource, one->index + 1);
  }
  if (request.machines != nullptr) return seats;
  for (std::uint64_t server = 1;
       static_cast<double>(seats.size()) < request.units && server <= max_lanes; ++server) {
    const Lane lane{true, resource, server};
    const auto change = changes.find(lane);
    if (change != changes.end() ? change->second.state.empty() : !open_.contains(lane))
      seats.push_back(lane);
  }
  return seats;
}

void Timeline::finish() {
  is_complete_ = true;
  for (const auto& [lane, activity] : std::exchange(open_, {})) close(lane, activity);
}

std::string Timeline::name_of(const Token& token) const {
  const Token& entity = token.whole();
  const auto repair = world_.dependents.repairs.find(&entity);
  if (repair != world_.dependents.repairs.end())
    return "repair of " + world_.plan.resources[repair->second.resource].name;
  return fmt::format("{} {}", world_.plan.flows[entity.step->flow].name, entity.number);
}

std::string Timeline::awaited_by(const Token& token) const {
  const auto* service = token.step->as<effect::Service>();
  if (service == nullptr) {
    const effect::Wait& wait = *token.step->as<effect::Wait>();
    return wait.stock.first == none ? wait.awaited
                                    : world_.plan.stocks[World::stock_of(*token.request)].name;
  }
  if (service->any) {
    std::string names;
    token.request->for_each_joint([&](const Request& joint) {
      names += (names.empty() ? "" : ", ") + common_lines_.name_for(joint);
    });
    return names;
  }
  std::string names;
  for (const Index resource : service->resources) {
    names += (names.empty() ? "" : ", ") + world_.plan.resources[resource].name;
  }
  return names;
}

Timeline::Activity Timeline::of_entity(const Token& token) const {
  using enum Token::Doing;
  if (token.doing == carried) return of_entity(*token.parent);
  const Token& worker = token.doing == riding ? owner_of(*job_of(token)) : token;
  if (worker.pauses == 1 && worker.request != nullptr && queueing::is_setting_up(*worker.request))
    return {"setting up", awaited_by(token), token.request->serial};
  if (worker.pauses > 0) return {"interrupted"};
  if (token.doing == batching) return {"waiting", "a batch"};
  if (token.doing == awaiting)
    return {"waiting", world_.plan.flows[token.step->as<effect::Spawn>()->flow].name};
  if (token.doing == forked)
    return {"parallel steps", token.step->as<effect::Fork>()->is_race ? "a race" : ""};
  if (token.request == nullptr) return {"delay"};
  const char* const waits = token.request->state == Request::State::at_door ? "blocked" : "waiting";
  return {token.doing == serving || token.doing == riding ? "in service" : waits, awaited_by(token),
          token.request->serial};
}

Timeline::Activity Timeline::of_server(const Request& request) const {
  const Token& owner = owner_of(request);
  const char* state = "in service";
  if (queueing::Machines::is_stalled(request)) {
    state = "interrupted";
  } else if (queueing::is_setting_up(request)) {
    state = "setting up";
  } else if (owner.role == Token::Role::server && !owner.has_riders) {
    state = request.blocked ? "blocked" : "wrapping up";
  }
  if (owner.role != Token::Role::server) return {state, name_of(owner), request.serial};
  const std::vector<const Token*> riders = riders_of(owner);
  std::string note = riders.empty() ? "" : name_of(*riders[0]);
  if (riders.size() > 1) note += fmt::format(" and {} more", riders.size() - 1);
  return {state, note, request.serial};
}

void Timeline::close(const Lane& lane, const Activity& activity) {
  if (activity.since == world_.now()) return;
  const auto [is_server, index, number] = lane;
  const Plan& plan = world_.plan;
  const std::string& group =
      is_server ? plan.shown_name(plan.resources[index]) : plan.flows[index].name;
  const bool shared = is_server && world_.resources[index]->sharing() != nullptr;
  std::string label = fmt::format("{} {}", shared ? "job" : group, number);
  if (is_server && plan.resources[index].family != none) {
    const ResourcePlan& member = plan.resources[index];
    label = member.name;
    if (shared || member.rules.shifts.max() > 1)
      label += fmt::format(" {}{}", shared ? "job " : "", number);
  }
  recorder_.trace({group, label},
                  {activity.since, world_.now(), std::string(activity.state), activity.note});
}

}  // namespace saltus::flow
