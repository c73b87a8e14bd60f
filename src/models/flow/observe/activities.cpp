#include "models/flow/observe/activities.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace saltus::flow {
namespace {

// More than a timeline shows, so that it knows that some were left out.
constexpr std::uint64_t most_lanes_traced = 32;
// Looking at so many strands in all takes a fraction of a second.
constexpr std::size_t most_looks = 3'000'000;

}  // namespace

Activities::Activities(const World& world, Recorder& recorder)
    : world_(world), recorder_(recorder) {
  for (Index i = 0; i < world.resources.size(); ++i) resource_of_[world.resources[i].get()] = i;
}

std::string Activities::names_of(const Step& step, const Claim* claim) const {
  if (step.kind == Step::Kind::wait_until) return "a condition";
  if (!step.claims_servers()) return world_.plan.stocks[step.target].name;
  if (step.any && claim != nullptr && claim->station != nullptr) {
    return world_.plan.resources[resource_of_.at(claim->station)].name;
  }
  std::string names;
  for (const Index resource : step.resources) {
    names += (names.empty() ? "" : ", ") + world_.plan.resources[resource].name;
  }
  return names;
}

Activities::Activity Activities::of_entity(const Strand& strand) const {
  using enum Strand::Doing;
  if (strand.doing == carried) return of_entity(*strand.parent);
  if (strand.pauses > 0) return {"interrupted"};
  switch (strand.doing) {
    case serving:
      return {"in service", names_of(*strand.step, strand.claim), strand.claim->serial};
    case choosing:
    case waiting:
      return {strand.claim->state == Claim::State::at_door ? "blocked" : "waiting",
              names_of(*strand.step, strand.claim), strand.claim->serial};
    case batching:
      return {"waiting", "a batch"};
    case forked:
      return {"parallel steps"};
    default:
      return {"delay"};
  }
}

Activities::Activity Activities::of_server(const Claim& claim) const {
  Strand& owner = owner_of(claim);
  const char* state = "in service";
  if (queueing::Machines::is_stalled(claim)) {
    state = "interrupted";
  } else if (owner.role == Strand::Role::server) {
    state = claim.blocked ? "blocked" : "wrapping up";
  }
  if (owner.role == Strand::Role::server) return {state, "", claim.serial};
  const Strand& entity = owner.whole();
  return {state, fmt::format("{} {}", world_.plan.flows[entity.step->flow].name, entity.number),
          claim.serial};
}

// A job keeps the servers that it has, and a new one takes the first that are free.
void Activities::seat(std::vector<const Claim*> held, Snapshot& snapshot) const {
  std::multimap<std::pair<Index, std::uint64_t>, LaneKey> seats;
  for (const auto& [key, activity] : open_) {
    if (std::get<bool>(key)) seats.emplace(std::pair(std::get<1>(key), activity.claim), key);
  }
  std::ranges::stable_sort(held, {}, &Claim::serial);
  std::erase_if(held, [&](const Claim* claim) {
    const auto [first, last] = seats.equal_range({resource_of_.at(claim->station), claim->serial});
    for (auto own = first; own != last; ++own) snapshot.emplace(own->second, of_server(*claim));
    return first != last;
  });
  for (const Claim* claim : held) {
    double left = claim->units;
    for (std::uint64_t server = 1; left > 0 && server <= most_lanes_traced; ++server) {
      const LaneKey key{true, resource_of_.at(claim->station), server};
      if (!snapshot.contains(key)) {
        snapshot.emplace(key, of_server(*claim));
        --left;
      }
    }
  }
}

bool Activities::look() {
  work_ += world_.strands_in_use() + 10 * open_.size() + 1;
  if (!recorder_.traces(world_.now()) || work_ > most_looks) {
    close_all();
    return false;
  }
  Snapshot now;
  std::vector<const Claim*> held;
  const auto note_if_held = [&](const Claim& claim) {
    if (claim.state == Claim::State::held && resource_of_.contains(claim.station))
      held.push_back(&claim);
  };
  world_.for_each_strand([&](const Strand& strand) {
    if (strand.role == Strand::Role::entity && strand.number <= most_lanes_traced) {
      now.emplace(LaneKey{false, strand.step->flow, strand.number}, of_entity(strand));
    }
    if (strand.claim != nullptr) strand.claim->for_each_joint(note_if_held);
    for (const Claim* claim = strand.holdings; claim != nullptr; claim = claim->next_held) {
      note_if_held(*claim);
    }
  });
  work_ += 10 * held.size();
  seat(std::move(held), now);

  for (auto& [key, activity] : now) {
    activity.since = world_.now();
    const auto before = open_.find(key);
    if (before != open_.end() && before->second.claim == activity.claim &&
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
