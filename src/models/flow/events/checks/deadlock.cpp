#include "models/flow/events/checks/deadlock.hpp"

#include <algorithm>
#include <deque>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/flow/events/checks/deadlock_report.hpp"
#include "models/flow/events/checks/obstacles.hpp"
#include "models/flow/events/checks/queue_fronts.hpp"
#include "queueing/roster.hpp"

// The search is a graph reduction (Holt, 1972), and hopes for the best. Everyone who waits for
// servers is a suspect. Whoever could be served if all who are not suspects left, with the most
// servers that will ever be on duty, is cleared, and so on. Those who remain wait for one another.
namespace saltus::flow {
namespace {

using queueing::Resource;

bool is_held(const Request* request) { return request->state == Request::State::held; }

// The request, and those of its partners that stand in the same line.
std::vector<const Request*> twins_of(Request& request) {
  if (queueing::line_of(request) == nullptr) return {&request};
  std::vector<const Request*> twins;
  request.for_each_joint([&](const Request& joint) {
    if (queueing::line_of(joint) == queueing::line_of(request)) twins.push_back(&joint);
  });
  return twins;
}

// What the partners of a request in a line need of one of its members, having no choice.
double units_for_partners(Request& request, const Resource& member) {
  double units = 0;
  if (queueing::line_of(request) == nullptr) return units;
  request.for_each_joint([&](const Request& joint) {
    units += queueing::line_of(joint) == nullptr && joint.station == &member ? joint.units : 0;
  });
  return units;
}

class Reduction {
 public:
  Reduction(const World& world, bool drained)
      : world_(world), drained_(drained), obstacles_(world, drained) {}

  void run() {
    if (!find_suspects()) return;
    suspects_.insert(in_order_.begin(), in_order_.end());
    fronts_.emplace(world_, drained_);
    std::vector<const Resource*> doors;
    for (const auto& resource : world_.resources) {
      if (resource->rules().blocks && resource->backlog() > 0) doors.push_back(resource.get());
    }
    for (bool progress = true; progress;) {
      progress = false;
      for (QueueFronts::Lane& lane : fronts_->lanes()) progress |= serve(lane);
      progress |= has_indirect_waits_ && clear_the_unhindered();
      for (const Resource* resource : doors) progress = progress || open_door(*resource);
    }
    for (const Token* entity : in_order_) {
      if (suspects_.contains(entity)) report_deadlock(world_, cycle_from(*entity), holdings_);
    }
  }

 private:
  struct Use {
    std::vector<const Request*> holders;
    double held_by_suspects = 0;
  };

  // False if none of them holds anything, as is usual.
  bool find_suspects() {
    world_.tokens.for_each([&](const Token& token) {
      if (token.parent != nullptr || obstacles_.of(token) == nullptr) return;
      in_order_.push_back(&token);
      if (const auto repair = world_.dependents.repairs.find(&token);
          repair != world_.dependents.repairs.end())
        note_idle_server(token, repair->second);
      if (token.holdings == nullptr && token.children == nullptr &&
          token.doing == Token::Doing::waiting) {
        return;
      }
      for (const Request* request : requests_of(token)) {
        if (is_held(request)) note_holding(token, *request);
        if (request->state == Request::State::riding) note_shared_job(token, *request);
      }
    });
    has_indirect_waits_ |= !world_.dependents.repairs.empty() || !world_.dependents.waits.empty();
    return !holdings_.empty();
  }

  void note_holding(const Token& suspect, const Request& request) {
    holdings_[&suspect].push_back(&request);
    uses_[request.station].holders.push_back(&request);
    uses_[request.station].held_by_suspects += request.units;
  }

  // What is out of use on the suspect's account, though it is not the holder.
  void note_stand_in(const Token& suspect, queueing::Station& station, double units) {
    Request& request = stand_ins_.emplace_back();
    request.owner = const_cast<Token*>(&suspect);
    request.station = &station;
    request.units = units;
    request.state = Request::State::held;
    request.blocked = true;
    note_holding(suspect, request);
  }

  void note_idle_server(const Token& suspect, const Dependents::Repair& repair) {
    const queueing::Machine& machine = *repair.machine;
    Resource& resource = *world_.resources[repair.resource];
    if (machine.request == nullptr && resource.sharing() == nullptr)
      note_stand_in(suspect, resource, 1);
  }

  // A job whose work is done stays until its last rider has found room.
  void note_shared_job(const Token& suspect, const Request& ticket) {
    has_indirect_waits_ = true;
    Request* const job = ticket.terms->progress.job;
    if (job == nullptr || owner_of(*job).has_riders || !blocked_jobs_.insert(job).second) return;
    job->for_each_joint([&](const Request& held) {
      if (is_held(&held)) note_stand_in(suspect, *held.station, held.units);
    });
  }

  const Request* obstacle(const Token& token) const { return obstacles_.of(token); }

  // A suspect's holding that keeps so many units from the request, or null if they fit.
  const Request* in_the_way(const Resource& resource, const Request& request, double units) {
    const Use& use = uses_[&resource];
    const double capacity = resource.max_capacity_ahead();
    if (may_grow(resource) || units <= capacity - use.held_by_suspects) return nullptr;
    std::vector<const Request*> holders = use.holders;
    std::erase_if(holders,
                  [&](const Request* held) { return !suspects_.contains(&top_of(*held)); });
    if (units <= capacity - resource.units_kept_from(request, holders)) return nullptr;
    return std::ranges::min(holders, {}, &Request::priority);
  }

  bool may_grow(const Resource& resource) const {
    return !drained_ && resource.rules().shifts.are_set_in_run;
  }

  // For the front of a lane: a holding, or a request ahead of it, that keeps it from the first
  // resource that could ever serve it. Null if some such resource has neither, or there is none:
  // one who can never be served is in no deadlock.
  const Request* hindrance(Request& request) {
    Resource* const own = &Resource::of(request);
    const std::span<Resource* const> choices = choices_of(request, drained_);
    const Request* first = nullptr;
    std::size_t unplaced = twins_of(request).size();
    for (const Resource* resource : choices.empty() ? std::span(&own, 1) : choices) {
      const Request* found = fronts_->ahead_at(*resource, request);
      for (double units = request.units + units_for_partners(request, *resource);
           units <= resource->max_capacity_ahead() || may_grow(*resource); units += request.units) {
        if (found == nullptr) found = in_the_way(*resource, request, units);
        if (first == nullptr) first = found;
        if (found != nullptr) break;
        if (--unplaced == 0) return nullptr;
      }
    }
    return first;
  }

  // Goes down the lane as far as its requests could be served. True if that showed anything new.
  bool serve(QueueFronts::Lane& lane) {
    bool progress = false;
    for (; lane.front() != nullptr; ++lane.next, progress = true) {
      Request& request = *lane.front();
      const Token& entity = top_of(request);
      if (!suspects_.contains(&entity)) continue;
      if (hindrance(request) != nullptr) break;
      for (const Request* twin : twins_of(request))
        progress |= obstacles_.servable.insert(twin).second;
      if (obstacle(entity) == nullptr) {
        clear(entity);
      } else if (unservable_partner(request) != nullptr) {
        break;
      }
    }
    return progress;
  }

  bool clear_the_unhindered() {
    const std::size_t before = suspects_.size();
    for (const Token* entity : in_order_) {
      if (suspects_.contains(entity) && obstacle(*entity) == nullptr) clear(*entity);
    }
    return suspects_.size() < before;
  }

  const Request* unservable_partner(Request& request) const {
    const Request* found = nullptr;
    request.for_each_joint([&](const Request& joint) {
      if (joint.is_waiting() && !obstacles_.servable.contains(&joint)) found = &joint;
    });
    return found;
  }

  // Those at the door will get in, and free what they keep, if suspects do not fill the room.
  bool open_door(const Resource& resource) {
    double filled = resource.queue_length();
    std::vector<const Token*> outside;
    std::vector<Request*> requests = resource.requests_in_order();
    for (const queueing::Line* line : resource.counted_lines())
      std::ranges::copy(line->requests_in_order(), std::back_inserter(requests));
    for (const Request* request : requests) {
      const bool suspect = suspects_.contains(&top_of(*request));
      if (request->state != Request::State::at_door) {
        filled -= suspect ? 0 : 1;
      } else if (suspect) {
        outside.push_back(&top_of(*request));
      }
    }
    const bool may_widen = !drained_ && resource.rules().waiting_room == queueing::set_in_run;
    if ((filled >= resource.room() && !may_widen) || outside.empty()) return false;
    for (const Token* entity : outside) clear(*entity);
    return true;
  }

  void clear(const Token& entity) {
    if (suspects_.erase(&entity) == 0) return;
    obstacles_.cleared.insert(&entity);
    const auto held = holdings_.find(&entity);
    if (held == holdings_.end()) return;
    for (const Request* request : held->second)
      uses_[request->station].held_by_suspects -= request->units;
  }

  // Each waits for the holder of the next.
  std::vector<WaitLink> cycle_from(const Token& entity) {
    std::vector<WaitLink> path;
    std::unordered_map<const Request*, std::size_t> places;
    WaitLink link{obstacle(entity), &entity};
    while (places.try_emplace(link.request, path.size()).second) {
      path.push_back(link);
      link = link_after(*link.request);
    }
    path.erase(path.begin(), path.begin() + static_cast<std::ptrdiff_t>(places[link.request]));
    path.front() = link;
    return path;
  }

  WaitLink link_after(const Request& request) {
    Request& front = fronts_->front_of(request);
    const Request* next = &front == &request ? hindrance(front) : &front;
    const Token& other = top_of(*next);
    if (is_held(next)) return {obstacle(other), &other};
    const bool is_servable = obstacles_.servable.contains(next);
    return {is_servable ? unservable_partner(fronts_->front_of(*next)) : next, &other};
  }

  const World& world_;
  bool drained_;
  Obstacles obstacles_;
  bool has_indirect_waits_ = false;
  std::vector<const Token*> in_order_;
  std::unordered_set<const Token*> suspects_;
  Holdings holdings_;  // Of each suspect.
  std::deque<Request> stand_ins_;
  std::unordered_set<const Request*> blocked_jobs_;
  std::optional<QueueFronts> fronts_;
  std::unordered_map<const queueing::Station*, Use> uses_;
};

}  // namespace

bool can_deadlock(const Plan& plan) {
  return std::ranges::any_of(plan.flows, &FlowPlan::is_repair) ||
         plan.any_step<effect::Service>([](const effect::Service& service, const Step& /*step*/) {
           return service.is_seize || service.may_block || service.needs.size() > 1;
         });
}

void fail_if_deadlocked(const World& world, bool drained) { Reduction(world, drained).run(); }

}  // namespace saltus::flow
