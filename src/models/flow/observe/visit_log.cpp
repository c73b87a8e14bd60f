#include "models/flow/observe/visit_log.hpp"

#include <algorithm>

namespace saltus::flow {

std::vector<std::string> VisitLog::columns() {
  return {"flow", "entity", "resource", "arrival", "start", "end", "wait", "outcome"};
}

void VisitLog::started(Request& request) {
  request.for_each_joint([this](const Request& joint) {
    started_.try_emplace(&joint, Visit{joint.since, world_.now()});
  });
}

void VisitLog::ended(Request& request, std::string_view outcome) {
  request.for_each_joint([&](const Request& joint) { ended_alone(joint, outcome); });
}

void VisitLog::ended_alone(const Request& request, std::string_view outcome) {
  write(request, world_.now(), outcome);
}

void VisitLog::finish() {
  std::vector<const Request*> open;
  world_.for_each_token([&](Token& token) {
    if (token.role == Token::Role::server) return;
    if (token.request != nullptr) {
      token.request->for_each_joint([&](const Request& joint) { open.push_back(&joint); });
    }
    for (const Request* held = token.holdings; held != nullptr; held = held->next_held) {
      open.push_back(held);
    }
  });
  std::ranges::stable_sort(open, {}, &Request::serial);
  for (const Request* request : open) write(*request, {}, "unfinished");
}

void VisitLog::write(const Request& request, Log::Cell end, std::string_view outcome) {
  const ResourcePlan* resource = world_.resource_of(request);
  if (resource == nullptr) return;
  Log::Cell start;
  Log::Cell wait;
  double arrival = request.since;
  if (const auto visit = started_.extract(&request)) {
    arrival = visit.mapped().arrival;
    start = visit.mapped().start;
    wait = visit.mapped().start - arrival;
  }
  const Token& entity = owner_of(request).whole();
  log_.add({world_.plan.flows[entity.step->flow].name, static_cast<double>(entity.number),
            resource->name, arrival, start, end, wait, outcome});
}

}  // namespace saltus::flow
