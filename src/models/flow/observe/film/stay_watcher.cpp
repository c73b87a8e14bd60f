#include "models/flow/observe/film/stay_watcher.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace saltus::flow {
namespace {

bool is_whole(const Token& token) {
  return token.role == Token::Role::entity || token.role == Token::Role::carrier;
}

bool keeps_servers(const Token& token) {
  return token.children != nullptr && token.children->role == Token::Role::server;
}

std::uint64_t seat_bit(std::uint32_t seat) {
  return seat < max_seats ? std::uint64_t{1} << seat : 0;
}

Stay::Servers state_of_servers(const Request& request) {
  using enum Stay::Servers;
  const Token& owner = owner_of(request);
  if (queueing::Machines::is_stalled(request)) return stalled;
  if (queueing::is_setting_up(request)) return setting_up;
  if (owner.role != Token::Role::server || owner.has_riders) return busy;
  return request.blocked ? blocked : wrapping_up;
}

}  // namespace

StayWatcher::StayWatcher(const World& world, Scenery& scenery, Script& script)
    : world_(world),
      scenery_(scenery),
      script_(script),
      common_lines_(world.plan),
      taken_seats_(scenery.spots().size()),
      duties_(world.resources.size()),
      levels_(world.stocks.size()) {
  for (Index resource = 0; resource < duties_.size(); ++resource) update_duty(resource);
  for (Index stock = 0; stock < levels_.size(); ++stock) update_level(stock);
}

void StayWatcher::arrived(const Token& entity) {
  if (!is_rolling()) return;
  const Index flow = entity.step->flow;
  const auto repair = world_.dependents.repairs.find(&entity);
  const Index broken = repair != world_.dependents.repairs.end() ? repair->second.resource : none;
  const bool is_lap =
      world_.plan.flows[flow].is_closed() && actor_of(entity) != 0 && cast_[&entity].depth == 0;
  if (!is_lap) {
    dismiss(entity);
    const Ticket ticket = script_.enter({flow, entity.number, entity.arrived, 0,
                                         broken != none ? world_.plan.resources[broken].name : ""});
    if (ticket != 0) cast_[&entity] = {ticket};
  }
  script_.arrive(actor_of(entity));
  if (broken == none) {
    script_.pass(actor_of(entity), flow);
    script_.count(flow);
  } else if (const Index servers = scenery_.of_resource(broken).main; servers != none) {
    script_.pass(actor_of(entity), scenery_.spots()[servers].node);
  }
  mark(entity);
}

void StayWatcher::reached(const Token& token) {
  if (!is_rolling()) return;
  mark(token);
  movers_.insert(&token);
  if (token.step->as<effect::Exit>() == nullptr)
    script_.pass(actor_of(token), scenery_.node_at(*token.step));
}

void StayWatcher::left(const Token& entity, Index outcome) {
  if (!is_rolling()) return;
  mark(entity);
  const FlowPlan& flow = world_.plan.flows[entity.step->flow];
  const Ticket actor = actor_of(entity);
  script_.set_attributes(actor, {entity.attributes, flow.attributes.size()});
  if (script_.has_begun() && !flow.is_closed() && !flow.is_repair()) {
    const Index exit = scenery_.exit_from(*entity.step, outcome);
    script_.pass(actor, exit);
    script_.count(exit);
  }
  script_.leave(actor, outcome);
  if (!flow.is_closed()) dismiss(entity);
}

void StayWatcher::started(const Request& request) {
  if (!is_rolling()) return;
  mark(request);
  const auto* wait = owner_of(request).step->as<effect::Wait>();
  if (World::resource_of(request) == none && wait != nullptr && wait->stock.first != none)
    update_level(World::stock_of(request));
}

// Servers that follow a variable get their first number before any event.
void StayWatcher::servers_changed(Index resource) {
  if (world_.calendar.events() == 0) return update_duty(resource);
  if (is_rolling()) changed_resources_.push_back(resource);
}

void StayWatcher::mark(const Request& request) {
  if (!is_rolling()) return;
  requests_.add(request);
  mark(owner_of(request));
}

// Its parts are marked as they are now, since some may be gone by the end of the instant.
void StayWatcher::mark(const Token& token) {
  if (!is_rolling()) return;
  const Token& whole = token.whole();
  if (whole.role == Token::Role::carrier) cast_batch(whole);
  if (wholes_.add(whole)) mark_parts(whole);
}

void StayWatcher::mark_parts(const Token& token) {
  tokens_.add(token);
  if (token.request != nullptr)
    token.request->for_each_joint([this](const Request& joint) { requests_.add(joint); });
  for (const Request* held = token.holdings; held != nullptr; held = held->next_held)
    requests_.add(*held);
  if (token.role == Token::Role::server) {
    for (const Token* rider : riders_of(token)) mark_parts(*rider);
  }
  for (const Token* child = token.children; child != nullptr; child = child->next) {
    if (child->role == Token::Role::carrier) cast_batch(*child);
    mark_parts(*child);
  }
}

void StayWatcher::cast_batch(const Token& carrier) {
  const Cast own{0, carrier.number, carrier.arrived, static_cast<std::uint8_t>(carrier.depth + 1)};
  const Cast& known = cast_[&carrier];
  if (known.depth == own.depth && known.number == own.number && known.arrived == own.arrived)
    return;
  dismiss(carrier);
  std::uint64_t members = 0;
  for (const Token* member = carrier.first_member(); member != nullptr; member = member->next)
    ++members;
  const Ticket ticket = (cast_[&carrier] = own).ticket =
      script_.enter({carrier.step->flow, carrier.number, carrier.arrived, members});
  script_.pass(ticket, scenery_.node_at(*carrier.step));
}

void StayWatcher::dismiss(const Token& whole) {
  if (const auto cast = cast_.extract(&whole)) script_.retire(cast.mapped().ticket);
}

// Servers that are blocked stand for the entity that keeps them.
Ticket StayWatcher::actor_of(const Token& token) const {
  if (token.role == Token::Role::server) {
    const bool is_kept = token.doing == Token::Doing::blocked && token.parent != nullptr;
    return is_kept && token.parent->children == &token ? actor_of(*token.parent) : 0;
  }
  const Token* whole = &token;
  while (whole->is_or_was_branch()) whole = whole->parent;
  const auto cast = cast_.find(whole);
  return cast != cast_.end() ? cast->second.ticket : 0;
}

// Those at a resource stay by their requests.
std::optional<Stay> StayWatcher::stay_of(const Token& token) const {
  using enum Token::Doing;
  if (!is_whole(token) && token.role != Token::Role::branch) return std::nullopt;
  Stay stay{actor_of(token)};
  if (token.doing == carried) {
    stay.doing = Stay::Doing::carried;
    stay.carrier = actor_of(*token.parent);
    return stay;
  }
  if (token.doing == forked || token.requests_servers()) return std::nullopt;
  const auto* wait = token.step->as<effect::Wait>();
  const bool is_at_stock = wait != nullptr && wait->stock.first != none && token.request != nullptr;
  if (is_at_stock) {
    const Index stock = World::stock_of(*token.request);
    stay.spot = scenery_.of_stock(stock).queue;
    stay.name = &world_.plan.stocks[stock].name;
  } else {
    stay.spot = scenery_.crowd_at(*token.step);
  }
  stay.doing = token.step->as<effect::Delay>() ? Stay::Doing::delayed : Stay::Doing::waiting;
  return stay.spot != none ? std::optional(stay) : std::nullopt;
}

std::optional<Stay> StayWatcher::stay_of(const Request& request) const {
  using enum Request::State;
  if (request.state == unused || request.state == dropped) return std::nullopt;
  const Index resource = World::resource_of(request);
  if (resource == none || scenery_.of_resource(resource).main == none) return std::nullopt;
  const auto [queue, servers] = scenery_.of_resource(resource);
  const Token& owner = owner_of(request);
  const bool is_left_behind = owner.role == Token::Role::server;
  Stay stay{actor_of(owner), servers, Stay::Doing::served};
  stay.is_elsewhere = owner.request != &request;
  stay.name = &world_.plan.resources[resource].name;
  if (request.state == held) {
    stay.servers = state_of_servers(request);
    stay.units = request.units;
    if (!owner.asks_with(request)) stay.doing = Stay::Doing::holding;
    if (is_left_behind) stay.doing = stay.actor != 0 ? Stay::Doing::blocked : Stay::Doing::nothing;
  } else if (request.state != riding) {
    const queueing::Discipline discipline = world_.plan.resources[resource].rules.discipline;
    stay.spot = queue;
    stay.doing = request.state == at_door     ? Stay::Doing::at_door
                 : request.state == preempted ? Stay::Doing::preempted
                                              : Stay::Doing::waiting;
    stay.is_elsewhere |= keeps_servers(owner);
    stay.name = &common_lines_.name_for(request);
    if (discipline == queueing::Discipline::priority ||
        discipline == queueing::Discipline::shortest)
      stay.rank = request.rank;
  }
  if (*stay.name == scenery_.spots()[stay.spot].name) stay.name = nullptr;
  return stay;
}

// A job keeps the seats that it has, unless its resource tells its servers apart. Riders share
// those of their job.
void StayWatcher::seat(const Request& request, Stay& stay) const {
  if (!scenery_.spots()[stay.spot].has_seats) return;
  if (request.state == Request::State::riding) {
    const Request* const job = job_of(owner_of(request));
    if (job == nullptr) return;
    owner_of(*job).request->for_each_joint([&](const Request& joint) {
      const auto own = open_.find(&joint);
      if (joint.station == request.station && own != open_.end())
        stay.seats = own->second.stay.seats;
    });
    return;
  }
  if (request.machines != nullptr) {
    stay.seats = 0;
    for (const queueing::Machine* one = request.machines; one != nullptr; one = one->next)
      stay.seats |= seat_bit(one->index);
  }
  if (stay.seats != 0 || request.machines != nullptr) return;
  for (std::uint64_t free = ~taken_seats_[stay.spot];
       free != 0 && std::popcount(stay.seats) < stay.units; free &= free - 1)
    stay.seats |= seat_bit(std::countr_zero(free));
}

void StayWatcher::update_stays() {
  struct Change {
    const void* key;
    const Request* request;
    Stay stay;
  };
  std::vector<Change> changes;
  const auto review = [&](const void* key, const Request* request, std::optional<Stay> stay) {
    if (const auto before = open_.find(key); before != open_.end()) {
      const auto& [old, ticket, serial] = before->second;
      if (stay && request != nullptr && serial == request->serial && stay->spot == old.spot) {
        stay->seats = old.seats;
        seat(*request, *stay);
      }
      if (stay == old && (request == nullptr ? !movers_.contains(key) : serial == request->serial))
        return;
      script_.close(ticket, old);
      if (old.units > 0 && (!stay || stay->seats != old.seats || stay->spot != old.spot))
        taken_seats_[old.spot] &= ~old.seats;
      open_.erase(before);
    }
    if (stay) changes.push_back({key, request, *stay});
  };
  for (const Token* token : tokens_.items) review(token, nullptr, stay_of(*token));
  for (const Request* request : requests_.items) review(request, request, stay_of(*request));
  // Jobs take their seats before their riders look for them.
  std::ranges::stable_partition(changes, [](const Change& one) { return one.stay.units > 0; });
  for (auto& [key, request, stay] : changes) {
    if (request != nullptr) seat(*request, stay);
    if (stay.units > 0) taken_seats_[stay.spot] |= stay.seats;
    open_[key] = {stay, script_.open(stay), request != nullptr ? request->serial : 0};
  }
}

void StayWatcher::update_duty(Index resource) {
  const Index spot = scenery_.of_resource(resource).main;
  if (spot == none) return;
  const queueing::Resource& servers = *world_.resources[resource];
  const Script::Duty own{std::min(servers.on_duty(), Script::countless), servers.down()};
  const Script::Duty before = std::exchange(duties_[resource], own);
  Script::Duty total{script_.duty(spot).on_duty + own.on_duty - before.on_duty,
                     script_.duty(spot).down + own.down - before.down};
  if (servers.machines() != nullptr && scenery_.spots()[spot].has_seats) {
    for (const queueing::Machine& machine : servers.machines()->all()) {
      if (machine.index >= max_seats) break;
      if (machine.repairing != nullptr) total.down_seats |= seat_bit(machine.index);
    }
  }
  script_.set_duty(spot, total);
}

void StayWatcher::update_level(Index stock) {
  const Index spot = scenery_.of_stock(stock).main;
  if (spot == none) return;
  const double level = world_.stocks[stock]->level();
  const double before = std::exchange(levels_[stock], level);
  script_.set_level(spot, script_.records()[spot].level - before + level);
}

void StayWatcher::settled() {
  if (!is_rolling()) return;
  for (const Token* whole : wholes_.items) {
    if (whole->role != Token::Role::unused) mark_parts(*whole);
    if (!is_whole(*whole)) {
      dismiss(*whole);
      continue;
    }
    const std::size_t attributes = world_.plan.flows[whole->step->flow].attributes.size();
    script_.set_attributes(actor_of(*whole), {whole->attributes, attributes});
  }
  update_stays();
  for (const Index resource : changed_resources_) update_duty(resource);
  script_.settle();
  wholes_ = {};
  tokens_ = {};
  requests_ = {};
  movers_ = {};
  changed_resources_.clear();
}

}  // namespace saltus::flow
