#include "models/flow/observe/visit_log.hpp"

#include <algorithm>

namespace saltus::flow {

std::vector<std::string> VisitLog::columns() {
  return {"flow", "entity", "resource", "arrival", "start", "end", "wait", "outcome"};
}

void VisitLog::started(Claim& claim) {
  claim.for_each_joint([this](const Claim& joint) {
    started_.try_emplace(&joint, Visit{joint.since, world_.now()});
  });
}

void VisitLog::ended(Claim& claim, std::string_view outcome) {
  claim.for_each_joint([&](const Claim& joint) { ended_alone(joint, outcome); });
}

void VisitLog::ended_alone(const Claim& claim, std::string_view outcome) {
  write(claim, world_.now(), outcome);
}

void VisitLog::finish() {
  std::vector<const Claim*> open;
  world_.for_each_strand([&](Strand& strand) {
    if (strand.role == Strand::Role::server) return;
    if (strand.claim != nullptr) {
      strand.claim->for_each_joint([&](const Claim& joint) { open.push_back(&joint); });
    }
    for (const Claim* held = strand.holdings; held != nullptr; held = held->next_held) {
      open.push_back(held);
    }
  });
  std::ranges::stable_sort(open, {}, &Claim::serial);
  for (const Claim* claim : open) write(*claim, {}, "unfinished");
}

void VisitLog::write(const Claim& claim, Log::Cell end, std::string_view outcome) {
  const ResourcePlan* resource = world_.resource_of(claim);
  if (resource == nullptr) return;
  Log::Cell start;
  Log::Cell wait;
  double arrival = claim.since;
  if (const auto visit = started_.extract(&claim)) {
    arrival = visit.mapped().arrival;
    start = visit.mapped().start;
    wait = visit.mapped().start - arrival;
  }
  const Strand& entity = owner_of(claim).whole();
  log_.add({world_.plan.flows[entity.step->flow].name, static_cast<double>(entity.number),
            resource->name, arrival, start, end, wait, outcome});
}

}  // namespace saltus::flow
