#include "models/flow/events/deadlock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "base/text.hpp"

// The search is a graph reduction (Holt, 1972), and hopes for the best. Everyone who waits for
// servers is a suspect. Whoever could be served if all who are not suspects left, with the most
// servers that will ever be on duty, is cleared, and so on. Those who remain wait for one another.
namespace saltus::flow {
namespace {

using queueing::Resource;

Strand& top_of(const Claim& claim) {
  Strand* strand = &owner_of(claim);
  while (strand->parent != nullptr) strand = strand->parent;
  return *strand;
}

// The claims, in any state, of the strand and of all its parts.
void collect_claims(const Strand& strand, std::vector<Claim*>& claims) {
  if (strand.claim != nullptr && strand.step->claims_servers()) {
    strand.claim->for_each_joint([&](Claim& joint) { claims.push_back(&joint); });
  }
  for (Claim* held = strand.holdings; held != nullptr; held = held->next_held) {
    claims.push_back(held);
  }
  for (const Strand* child = strand.children; child != nullptr; child = child->next) {
    collect_claims(*child, claims);
  }
}

std::vector<Claim*> claims_of(const Strand& strand) {
  std::vector<Claim*> claims;
  collect_claims(strand, claims);
  return claims;
}

bool is_held(const Claim* claim) { return claim->state == Claim::State::held; }

class Reduction {
 public:
  explicit Reduction(const World& world) : world_(world) {}

  void run() {
    if (!find_suspects()) return;
    for (bool progress = true; progress;) {
      progress = false;
      for (const auto& resource : world_.resources) progress |= serve(*resource);
      for (const auto& resource : world_.resources) progress = progress || open_door(*resource);
    }
    for (const Strand* entity : in_order_) {
      if (suspects_.contains(entity)) report(cycle_from(*entity));
    }
  }

 private:
  struct Queue {
    std::vector<Claim*> claims;
    std::size_t next = 0;  // Those before this are out of the way.
    std::vector<const Claim*> holders;
    double held_by_suspects = 0;
  };

  // False if none of them holds anything, as is usual.
  bool find_suspects() {
    bool any_holds = false;
    world_.for_each_strand([&](const Strand& strand) {
      if (strand.parent != nullptr || obstacle(strand) == nullptr) return;
      in_order_.push_back(&strand);
      if (strand.holdings == nullptr && strand.children == nullptr &&
          strand.doing == Strand::Doing::waiting) {
        return;
      }
      for (const Claim* claim : claims_of(strand)) {
        if (!is_held(claim)) continue;
        queues_[claim->station].holders.push_back(claim);
        queues_[claim->station].held_by_suspects += claim->units;
        any_holds = true;
      }
    });
    if (!any_holds) return false;
    suspects_.insert(in_order_.begin(), in_order_.end());
    for (const auto& resource : world_.resources) {
      std::vector<Claim*>& claims = queues_[resource.get()].claims;
      claims = resource->claims_in_order();
      if (resource->rules().discipline == queueing::Discipline::random) {
        // Of those not yet drawn, the smallest may be next.
        const auto undrawn = [](const Claim* claim) { return claim->rank == unlimited; };
        const auto first = std::ranges::find_if(claims, undrawn);
        std::ranges::stable_sort(first, std::find_if_not(first, claims.end(), undrawn), {},
                                 &Claim::units);
      }
    }
    return true;
  }

  // A claim, not yet shown to be servable, without which the strand cannot move; or null.
  const Claim* obstacle(const Strand& strand) const {
    if (strand.doing == Strand::Doing::waiting && strand.claim->patience != nullptr) return nullptr;
    if (strand.doing == Strand::Doing::forked) {
      const Claim* found = nullptr;
      for (const Strand* child = strand.children; child != nullptr; child = child->next) {
        if (child->role != Strand::Role::branch) continue;
        found = obstacle(*child);
        if (found == nullptr) break;
      }
      return found;
    }
    if (strand.pauses > 0) return lost_claim(strand);
    const Claim* found = nullptr;
    if (strand.doing == Strand::Doing::waiting && strand.step->claims_servers()) {
      strand.claim->for_each_joint([&](const Claim& joint) {
        if (!servable_.contains(&joint)) found = &joint;
      });
    }
    return found;
  }

  // An evicted claim that holds the strand up: its own, or a holding of what it is part of.
  const Claim* lost_claim(const Strand& strand) const {
    const Strand* top = &strand;
    while (top->role == Strand::Role::branch) top = top->parent;
    for (const Claim* claim : claims_of(*top)) {
      const Strand& owner = owner_of(*claim);
      const bool matters = &owner == &strand || owner.role == Strand::Role::entity ||
                           owner.role == Strand::Role::carrier;
      if (matters && claim->state == Claim::State::evicted && !claim->suspended &&
          !servable_.contains(claim)) {
        return claim;
      }
    }
    return nullptr;
  }

  // A suspect's holding that keeps the claim from fitting, or null if it fits.
  const Claim* in_the_way(const Resource& resource, const Claim& claim) {
    const Queue& queue = queues_[&resource];
    const double capacity = resource.most_capacity_ahead();
    // One who can never be served is in no deadlock.
    if (claim.units > capacity || claim.units <= capacity - queue.held_by_suspects) return nullptr;
    std::vector<const Claim*> holders = queue.holders;
    std::erase_if(holders, [&](const Claim* held) { return !suspects_.contains(&top_of(*held)); });
    if (claim.units <= capacity - resource.units_kept_from(claim, holders)) return nullptr;
    return std::ranges::min(holders, {}, &Claim::priority);
  }

  // Goes down the queue as far as its claims could be served. True if that showed anything new.
  bool serve(const Resource& resource) {
    Queue& queue = queues_[&resource];
    bool progress = false;
    for (; queue.next < queue.claims.size(); ++queue.next, progress = true) {
      Claim& claim = *queue.claims[queue.next];
      const Strand& entity = top_of(claim);
      if (!suspects_.contains(&entity)) continue;
      if (in_the_way(resource, claim) != nullptr) break;
      progress |= servable_.insert(&claim).second;
      if (obstacle(entity) == nullptr) {
        clear(entity);
      } else if (unservable_partner(claim) != nullptr) {
        break;
      }
    }
    return progress;
  }

  const Claim* unservable_partner(Claim& claim) const {
    const Claim* found = nullptr;
    claim.for_each_joint([&](const Claim& joint) {
      if (joint.is_waiting() && !servable_.contains(&joint)) found = &joint;
    });
    return found;
  }

  // Those at the door will get in, and free what they keep, if suspects do not fill the room.
  bool open_door(const Resource& resource) {
    if (!resource.rules().blocks) return false;
    double filled = resource.queue_length();
    std::vector<const Strand*> outside;
    for (const Claim* claim : queues_[&resource].claims) {
      const bool suspect = suspects_.contains(&top_of(*claim));
      if (claim->state != Claim::State::at_door) {
        filled -= suspect ? 0 : 1;
      } else if (suspect) {
        outside.push_back(&top_of(*claim));
      }
    }
    if (filled >= resource.room() || outside.empty()) return false;
    for (const Strand* entity : outside) clear(*entity);
    return true;
  }

  void clear(const Strand& entity) {
    if (suspects_.erase(&entity) == 0) return;
    for (const Claim* claim : claims_of(entity)) {
      if (is_held(claim)) queues_[claim->station].held_by_suspects -= claim->units;
    }
  }

  // The claims of a cycle: each waits for the owner of the next.
  std::vector<const Claim*> cycle_from(const Strand& entity) {
    std::vector<const Claim*> path;
    std::unordered_map<const Claim*, std::size_t> places;
    const Claim* claim = obstacle(entity);
    while (places.try_emplace(claim, path.size()).second) {
      path.push_back(claim);
      const Queue& queue = queues_[claim->station];
      Claim& head = *queue.claims[queue.next];
      if (&head != claim) {
        claim = servable_.contains(&head) ? unservable_partner(head) : &head;
      } else {
        claim = obstacle(top_of(*in_the_way(static_cast<Resource&>(*head.station), head)));
      }
    }
    path.erase(path.begin(), path.begin() + static_cast<std::ptrdiff_t>(places[claim]));
    return path;
  }

  std::string describe(const Claim& claim) const {
    const Strand& entity = top_of(claim);
    std::vector<std::string> held;
    for (const Claim* other : claims_of(entity)) {
      const std::string name = quote(world_.resource_of(*other)->name);
      if (is_held(other) && std::ranges::count(held, name) == 0) held.push_back(name);
    }
    const Step& step = *owner_of(claim).step;
    const char* const waits = claim.state == Claim::State::at_door   ? "is blocked from entering"
                              : claim.state == Claim::State::evicted ? "waits to be restored to"
                                                                     : "waits for";
    const std::string who =
        entity.role == Strand::Role::server
            ? "the wrap-up of a " + world_.plan.flows[step.flow].name
            : fmt::format("{} {}", world_.plan.flows[step.flow].name, entity.number);
    return fmt::format("{}: {} {} and {} {}", step.location.to_string(), printable(who),
                       held.empty() ? "heads the queue" : "holds " + list_words(held, "and"),
                       waits, quote(world_.resource_of(claim)->name));
  }

  [[noreturn]] void report(const std::vector<const Claim*>& cycle) const {
    constexpr std::size_t most_lines = 20;
    double since = 0;
    std::string lines;
    for (std::size_t i = 0; i < cycle.size(); ++i) {
      since = std::max(since, cycle[i]->since);
      if (i <= most_lines) lines += "\n  " + (i < most_lines ? describe(*cycle[i]) : "and more");
    }
    throw std::runtime_error(fmt::format(
        "deadlock at time {}: each of these waits for the next, and the last for the first{}\n  "
        "Take resources in the same order "
        "everywhere or all at once, add servers or waiting room, or give a step some 'patience'.",
        world_.describe_time(since), lines));
  }

  const World& world_;
  std::vector<const Strand*> in_order_;
  std::unordered_set<const Strand*> suspects_;
  std::unordered_set<const Claim*> servable_;
  std::unordered_map<const queueing::Station*, Queue> queues_;
};

}  // namespace

bool can_deadlock(const Plan& plan) {
  return std::ranges::any_of(plan.steps, [](const Step& step) {
    return step.kind == Step::Kind::seize || step.may_block ||
           (step.resources.size() > 1 && !step.any);
  });
}

void fail_if_deadlocked(const World& world) { Reduction(world).run(); }

}  // namespace saltus::flow
