#include "process/placement.hpp"

#include <algorithm>
#include <array>

#include "process/broker.hpp"
#include "queueing/choice.hpp"

namespace saltus::detail {
namespace {

using Part = queueing::Request;

std::vector<queueing::Resource*> servers_of(std::span<ResourceState* const> members) {
  std::vector<queueing::Resource*> servers;
  servers.reserve(members.size());
  for (ResourceState* member : members) servers.push_back(&member->servers);
  return servers;
}

bool must_choose(const Part& part) {
  const SetState* const set = Placement::set_of(part);
  return set != nullptr && set->line != ResourceSet::Line::common;
}

void fill_in(queueing::Terms& terms, const Need& need, const Request& request) {
  if (SetState* const set = NeedAccess::set(need)) {
    terms.asked.tag = set;
    terms.asked.roster = &set->roster;
    terms.asked.jockeys = set->line == ResourceSet::Line::jockey;
  } else {
    terms.progress.chosen = &NeedAccess::resource(need).servers;
  }
  const ResourceState* const with_setups = NeedAccess::with_setups(need);
  if (with_setups == nullptr || !request.kind) return;
  terms.asked.kind = *request.kind;
  if (with_setups->initial_kind) terms.asked.initial_kind = *with_setups->initial_kind;
}

}  // namespace

SetState::SetState(queueing::Allocator& allocator, std::span<ResourceState* const> members,
                   ResourceSet::Line given)
    : first(*members.front()), line(given), roster(allocator, servers_of(members)) {
  for (const ResourceState* member : members) {
    positions.emplace(&member->servers, positions.size());
    if (member->setup) with_setups = member;
    mixes_disciplines |= member->rules.discipline != first.rules.discipline;
  }
  if (line == ResourceSet::Line::jockey) roster.allow_jockeying();
}

SetState& Placement::set_of(std::span<ResourceState* const> members, ResourceSet::Line line) {
  std::vector<std::uint32_t> numbers;
  numbers.reserve(members.size());
  for (const ResourceState* member : members) numbers.push_back(member->servers.number);
  return sets_.try_emplace({std::move(numbers), line}, allocator_, members, line).first->second;
}

SetState* Placement::set_of(const Part& part) {
  return static_cast<SetState*>(const_cast<void*>(part.terms->asked.tag));
}

Part& Placement::ask(Grant& grant, std::span<const Need> needs, const Request& request) {
  Part* lead = nullptr;
  bool chooses = false;
  for (const Need& need : needs) {
    Part& part = broker_.new_request(&grant, NeedAccess::units(need, request.units));
    fill_in(allocator_.add_terms(part, lead), need, request);
    if (lead == nullptr) lead = &part;
    part.station = this;
    part.priority = request.priority;
    chooses |= must_choose(part);
  }
  queueing::Terms& terms = *lead->terms;
  terms.asked.has_costs = grant.acquisition().has_costs();
  for (const Request::Promotion& promotion : request.promotions)
    terms.promotions.push_back({promotion.after, promotion.priority});
  if (request.together.max > 0) {
    terms.asked.min_together = request.together.min;
    terms.asked.max_together = request.together.max;
    grant.job_length = request.together.length;
  }
  if (chooses) {
    choosing_.emplace_back(*lead);
    allocator_.mark_foremost(*this);
  } else {
    enqueue(*lead);
  }
  return *lead;
}

void Placement::release(Part& request) {
  allocator_.drop_terms(request);
  allocator_.recycle(request);
}

// Those who are in a line already move over first, and then the more urgent choose first.
void Placement::allot() {
  allocator_.allot_foremost();
  std::erase_if(choosing_, [](const auto& one) { return one.request->serial != one.serial; });
  std::ranges::sort(choosing_, {}, [&](const queueing::RequestReference& one) {
    const bool is_ranked =
        broker_.counted_at(*one.request)->rules.discipline == queueing::Discipline::priority;
    return std::pair(is_ranked ? one.request->priority : 0, one.serial);
  });
  for (const queueing::RequestReference& one : choosing_) choose(*one.request);
  choosing_.clear();
}

void Placement::choose(Part& lead) {
  const Task& task = grant_of(lead)->wait->task();
  std::optional<std::vector<const Part*>> held;
  const auto own_units = [&](const queueing::Resource& resource) {
    if (!held) held = broker_.held_by(task);
    double units = 0;
    for (const Part* each : *held) units += each->station == &resource ? each->units : 0;
    return queueing::OwnUnits{.for_good = units, .for_now = units};
  };
  queueing::for_each_part(lead, [&](Part& part) {
    if (must_choose(part)) part.terms->progress.chosen = queueing::best_in_roster(part, own_units);
  });
  enqueue(lead);
  if (task.is_paused()) lead.for_each_joint([](Part& part) { part.station->suspend(part); });
}

void Placement::enqueue(Part& lead) {
  BulkQueue* const bulk = lead.terms->asked.max_together > 0 ? &bulk_queue_for(lead) : nullptr;
  if (bulk != nullptr) {
    grant_of(lead)->bulk_queue = bulk;
    ++bulk->grants;
  }
  std::size_t position = 0;
  queueing::for_each_part(lead, [&](Part& part) {
    queueing::Resource* resource = part.terms->progress.chosen;
    queueing::Line* line = nullptr;
    if (bulk != nullptr) {
      line = bulk->lines[position++];
    } else if (resource == nullptr) {
      line = &part.terms->asked.roster->common_line();
    }
    if (line != nullptr) resource = line->roster().members().front();
    if (part.partner != nullptr) resource->expect_joint_requests();
    resource->enqueue_on_terms(part, part.priority, line);
  });
  allocator_.start_promotions(lead);
}

// Each line slows its resources a little, so one that is not in use serves the next kind.
BulkQueue& Placement::bulk_queue_for(const Part& lead) {
  std::vector<queueing::Roster*> rosters;
  queueing::for_each_part(lead, [&](const Part& part) {
    if (part.terms->progress.chosen == nullptr) return rosters.push_back(part.terms->asked.roster);
    const std::array alone{broker_.counted_at(part)};
    rosters.push_back(&set_of(alone, ResourceSet::Line::common).roster);
  });
  const std::optional<int> kind = grant_of(lead)->acquisition().request().kind;
  std::deque<BulkQueue>& queues = bulk_queues_[rosters];
  auto found = std::ranges::find(queues, kind, &BulkQueue::kind);
  if (found == queues.end()) found = std::ranges::find(queues, 0U, &BulkQueue::grants);
  BulkQueue& queue = found != queues.end() ? *found : queues.emplace_back();
  queue.kind = kind;
  while (queue.lines.size() < rosters.size())
    queue.lines.push_back(&rosters[queue.lines.size()]->add_line());
  return queue;
}

}  // namespace saltus::detail
