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

Token& top_of(const Request& request) {
  Token* token = &owner_of(request);
  while (token->parent != nullptr) token = token->parent;
  return *token;
}

// The requests, in any state, of the token and of all its parts.
void collect_requests(const Token& token, std::vector<Request*>& requests) {
  if (token.requests_servers()) {
    token.request->for_each_joint([&](Request& joint) { requests.push_back(&joint); });
  }
  for (Request* held = token.holdings; held != nullptr; held = held->next_held) {
    requests.push_back(held);
  }
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    collect_requests(*child, requests);
  }
}

std::vector<Request*> requests_of(const Token& token) {
  std::vector<Request*> requests;
  collect_requests(token, requests);
  return requests;
}

bool is_held(const Request* request) { return request->state == Request::State::held; }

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
    for (const Token* entity : in_order_) {
      if (suspects_.contains(entity)) report(cycle_from(*entity));
    }
  }

 private:
  struct Queue {
    std::vector<Request*> requests;
    std::size_t next = 0;  // Those before this are out of the way.
    std::vector<const Request*> holders;
    double held_by_suspects = 0;
  };

  // False if none of them holds anything, as is usual.
  bool find_suspects() {
    bool any_holds = false;
    world_.tokens.for_each([&](const Token& token) {
      if (token.parent != nullptr || obstacle(token) == nullptr) return;
      in_order_.push_back(&token);
      if (token.holdings == nullptr && token.children == nullptr &&
          token.doing == Token::Doing::waiting) {
        return;
      }
      for (const Request* request : requests_of(token)) {
        if (!is_held(request)) continue;
        queues_[request->station].holders.push_back(request);
        queues_[request->station].held_by_suspects += request->units;
        any_holds = true;
      }
    });
    if (!any_holds) return false;
    suspects_.insert(in_order_.begin(), in_order_.end());
    for (const auto& resource : world_.resources) {
      std::vector<Request*>& requests = queues_[resource.get()].requests;
      requests = resource->requests_in_order();
      if (resource->rules().discipline == queueing::Discipline::random) {
        // Of those not yet drawn, the smallest may be next.
        const auto undrawn = [](const Request* request) { return request->rank == unlimited; };
        const auto first = std::ranges::find_if(requests, undrawn);
        std::ranges::stable_sort(first, std::find_if_not(first, requests.end(), undrawn), {},
                                 &Request::units);
      }
    }
    return true;
  }

  // A request, not yet shown to be servable, without which the token cannot move; or null.
  const Request* obstacle(const Token& token) const {
    if (token.doing == Token::Doing::waiting && token.request->patience != nullptr) return nullptr;
    if (token.doing == Token::Doing::forked) {
      const Request* found = nullptr;
      for (const Token* child = token.children; child != nullptr; child = child->next) {
        if (child->role != Token::Role::branch) continue;
        found = obstacle(*child);
        if (found == nullptr) break;
      }
      return found;
    }
    if (token.pauses > 0) return lost_request(token);
    const Request* found = nullptr;
    if (token.doing == Token::Doing::waiting && token.requests_servers()) {
      token.request->for_each_joint([&](const Request& joint) {
        if (!servable_.contains(&joint)) found = &joint;
      });
    }
    return found;
  }

  // A preempted request that holds the token up: its own, or a holding of what it is part of.
  const Request* lost_request(const Token& token) const {
    const Token* top = &token;
    while (top->role == Token::Role::branch) top = top->parent;
    for (const Request* request : requests_of(*top)) {
      const Token& owner = owner_of(*request);
      const bool matters = &owner == &token || owner.role == Token::Role::entity ||
                           owner.role == Token::Role::carrier;
      if (matters && request->state == Request::State::preempted && !request->suspended &&
          !servable_.contains(request)) {
        return request;
      }
    }
    return nullptr;
  }

  // A suspect's holding that keeps the request from fitting, or null if it fits.
  const Request* in_the_way(const Resource& resource, const Request& request) {
    const Queue& queue = queues_[&resource];
    const double capacity = resource.max_capacity_ahead();
    // One who can never be served is in no deadlock.
    if (request.units > capacity || request.units <= capacity - queue.held_by_suspects)
      return nullptr;
    std::vector<const Request*> holders = queue.holders;
    std::erase_if(holders,
                  [&](const Request* held) { return !suspects_.contains(&top_of(*held)); });
    if (request.units <= capacity - resource.units_kept_from(request, holders)) return nullptr;
    return std::ranges::min(holders, {}, &Request::priority);
  }

  // Goes down the queue as far as its requests could be served. True if that showed anything new.
  bool serve(const Resource& resource) {
    Queue& queue = queues_[&resource];
    bool progress = false;
    for (; queue.next < queue.requests.size(); ++queue.next, progress = true) {
      Request& request = *queue.requests[queue.next];
      const Token& entity = top_of(request);
      if (!suspects_.contains(&entity)) continue;
      if (in_the_way(resource, request) != nullptr) break;
      progress |= servable_.insert(&request).second;
      if (obstacle(entity) == nullptr) {
        clear(entity);
      } else if (unservable_partner(request) != nullptr) {
        break;
      }
    }
    return progress;
  }

  const Request* unservable_partner(Request& request) const {
    const Request* found = nullptr;
    request.for_each_joint([&](const Request& joint) {
      if (joint.is_waiting() && !servable_.contains(&joint)) found = &joint;
    });
    return found;
  }

  // Those at the door will get in, and free what they keep, if suspects do not fill the room.
  bool open_door(const Resource& resource) {
    if (!resource.rules().blocks) return false;
    double filled = resource.queue_length();
    std::vector<const Token*> outside;
    for (const Request* request : queues_[&resource].requests) {
      const bool suspect = suspects_.contains(&top_of(*request));
      if (request->state != Request::State::at_door) {
        filled -= suspect ? 0 : 1;
      } else if (suspect) {
        outside.push_back(&top_of(*request));
      }
    }
    if (filled >= resource.room() || outside.empty()) return false;
    for (const Token* entity : outside) clear(*entity);
    return true;
  }

  void clear(const Token& entity) {
    if (suspects_.erase(&entity) == 0) return;
    for (const Request* request : requests_of(entity)) {
      if (is_held(request)) queues_[request->station].held_by_suspects -= request->units;
    }
  }

  // The requests of a cycle: each waits for the owner of the next.
  std::vector<const Request*> cycle_from(const Token& entity) {
    std::vector<const Request*> path;
    std::unordered_map<const Request*, std::size_t> places;
    const Request* request = obstacle(entity);
    while (places.try_emplace(request, path.size()).second) {
      path.push_back(request);
      const Queue& queue = queues_[request->station];
      Request& head = *queue.requests[queue.next];
      if (&head != request) {
        request = servable_.contains(&head) ? unservable_partner(head) : &head;
      } else {
        request = obstacle(top_of(*in_the_way(static_cast<Resource&>(*head.station), head)));
      }
    }
    path.erase(path.begin(), path.begin() + static_cast<std::ptrdiff_t>(places[request]));
    return path;
  }

  std::string describe(const Request& request) const {
    const Token& entity = top_of(request);
    std::vector<std::string> held;
    for (const Request* other : requests_of(entity)) {
      const std::string name = quote(world_.resource_name(*other));
      if (is_held(other) && std::ranges::count(held, name) == 0) held.push_back(name);
    }
    const Step& step = *owner_of(request).step;
    const char* const waits = request.state == Request::State::at_door ? "is blocked from entering"
                              : request.state == Request::State::preempted
                                  ? "waits to be restored to"
                                  : "waits for";
    const std::string who =
        entity.role == Token::Role::server
            ? "the wrap-up of a " + world_.plan.flows[step.flow].name
            : fmt::format("{} {}", world_.plan.flows[step.flow].name, entity.number);
    return fmt::format("{}: {} {} and {} {}", step.location.to_string(), printable(who),
                       held.empty() ? "heads the queue" : "holds " + list_words(held, "and"), waits,
                       quote(world_.resource_name(request)));
  }

  [[noreturn]] void report(const std::vector<const Request*>& cycle) const {
    constexpr std::size_t max_lines = 20;
    double since = 0;
    std::string lines;
    for (std::size_t i = 0; i < cycle.size(); ++i) {
      since = std::max(since, cycle[i]->since);
      if (i <= max_lines) lines += "\n  " + (i < max_lines ? describe(*cycle[i]) : "and more");
    }
    throw std::runtime_error(fmt::format(
        "deadlock at time {}: each of these waits for the next, and the last for the first{}\n  "
        "Take resources in the same order "
        "everywhere or all at once, add servers or waiting room, or give a step some 'patience'.",
        world_.describe_time(since), lines));
  }

  const World& world_;
  std::vector<const Token*> in_order_;
  std::unordered_set<const Token*> suspects_;
  std::unordered_set<const Request*> servable_;
  std::unordered_map<const queueing::Station*, Queue> queues_;
};

}  // namespace

bool can_deadlock(const Plan& plan) {
  return plan.any_step<effect::Service>([](const effect::Service& service, const Step& /*step*/) {
    return service.is_seize || service.may_block || (service.resources.size() > 1 && !service.any);
  });
}

void fail_if_deadlocked(const World& world) { Reduction(world).run(); }

}  // namespace saltus::flow
