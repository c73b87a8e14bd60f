#include "models/flow/observe/activities.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace saltus::flow {
namespace {

// More than a timeline shows, so that it knows that some were left out.
constexpr std::uint64_t max_lanes_traced = 32;
// Looking at so many tokens in all takes a fraction of a second.
constexpr std::size_t max_looks = 3'000'000;

}  // namespace

Activities::Activities(const World& world, Recorder& recorder)
    : world_(world), recorder_(recorder) {
  for (Index i = 0; i < world.resources.size(); ++i) resource_of_[world.resources[i].get()] = i;
}

std::string Activities::names_of(const Step& step, const Request* request) const {
  if (step.kind == Step::Kind::wait_until) return "a condition";
  if (!step.requests_servers()) return world_.plan.stocks[step.target].name;
  if (step.any && request != nullptr && request->station != nullptr) {
    return world_.plan.resources[resource_of_.at(request->station)].name;
  }
  std::string names;
  for (const Index resource : step.resources) {
    names += (names.empty() ? "" : ", ") + world_.plan.resources[resource].name;
  }
  return names;
}

Activities::Activity Activities::of_entity(const Token& token) const {
  using enum Token::Doing;
  if (token.doing == carried) return of_entity(*token.parent);
  if (token.pauses > 0) return {"interrupted"};
  switch (token.doing) {
    case serving:
      return {"in service", names_of(*token.step, token.request), token.request->serial};
    case choosing:
    case waiting:
      return {token.request->state == Request::State::at_door ? "blocked" : "waiting",
              names_of(*token.step, token.request), token.request->serial};
    case batching:
      return {"waiting", "a batch"};
    case forked:
      return {"parallel steps"};
    default:
      return {"delay"};
  }
}

Activities::Activity Activities::of_server(const Request& request) const {
  Token& owner = owner_of(request);
  const char* state = "in service";
  if (queueing::Machines::is_stalled(request)) {
    state = "interrupted";
  } else if (owner.role == Token::Role::server) {
    state = request.blocked ? "blocked" : "wrapping up";
  }
  if (owner.role == Token::Role::server) return {state, "", request.serial};
  const Token& entity = owner.whole();
  return {state, fmt::format("{} {}", world_.plan.flows[entity.step->flow].name, entity.number),
          request.serial};
}

// A job keeps the servers that it has, and a new one takes the first that are free.
void Activities::seat(std::vector<const Request*> held, Snapshot& snapshot) const {
  std::multimap<std::pair<Index, std::uint64_t>, LaneKey> seats;
  for (const auto& [key, activity] : open_) {
    if (std::get<bool>(key)) seats.emplace(std::pair(std::get<1>(key), activity.request), key);
  }
  std::ranges::stable_sort(held, {}, &Request::serial);
  std::erase_if(held, [&](const Request* request) {
    const auto [first, last] =
        seats.equal_range({resource_of_.at(request->station), request->serial});
    for (auto own = first; own != last; ++own) snapshot.emplace(own->second, of_server(*request));
    return first != last;
  });
  for (const Request* request : held) {
    double left = request->units;
    for (std::uint64_t server = 1; left > 0 && server <= max_lanes_traced; ++server) {
      const LaneKey key{true, resource_of_.at(request->station), server};
      if (!snapshot.contains(key)) {
        snapshot.emplace(key, of_server(*request));
        --left;
      }
    }
  }
}

bool Activities::look() {
  work_ += world_.tokens_in_use() + 10 * open_.size() + 1;
  if (!recorder_.traces(world_.now()) || work_ > max_looks) {
    close_all();
    return false;
  }
  Snapshot now;
  std::vector<const Request*> held;
  const auto note_if_held = [&](const Request& request) {
    if (request.state == Request::State::held && resource_of_.contains(request.station))
      held.push_back(&request);
  };
  world_.for_each_token([&](const Token& token) {
    if (token.role == Token::Role::entity && token.number <= max_lanes_traced) {
      now.emplace(LaneKey{false, token.step->flow, token.number}, of_entity(token));
    }
    if (token.request != nullptr) token.request->for_each_joint(note_if_held);
    for (const Request* request = token.holdings; request != nullptr;
         request = request->next_held) {
      note_if_held(*request);
    }
  });
  work_ += 10 * held.size();
  seat(std::move(held), now);

  for (auto& [key, activity] : now) {
    activity.since = world_.now();
    const auto before = open_.find(key);
    if (before != open_.end() && before->second.request == activity.request &&
        before->second.state == activity.state && before->second.note == activity.note) {
      activity.since = before->second.since;
      open_.erase(before);
    }
  }
  close_all();
  open_ = std::move(now);
  return true;
}

void Activities::close_all() {
  for (const auto& [key, activity] : std::exchange(open_, {})) close(key, activity);
}

void Activities::close(const LaneKey& key, const Activity& activity) {
  if (activity.since == world_.now()) return;
  const auto [is_server, index, number] = key;
  const Plan& plan = world_.plan;
  const std::string& group = is_server ? plan.resources[index].name : plan.flows[index].name;
  const bool shared = is_server && world_.resources[index]->sharing() != nullptr;
  const std::string label = fmt::format("{} {}", shared ? "job" : group, number);
  recorder_.trace({group, label},
                  {activity.since, world_.now(), std::string(activity.state), activity.note});
}

}  // namespace saltus::flow
