#include "models/flow/observe/visit_log.hpp"

#include <algorithm>
#include <array>

namespace saltus::flow {

std::vector<std::string> VisitLog::columns() {
  return {"flow", "entity", "resource", "arrival", "start", "end", "wait", "outcome"};
}

void VisitLog::started(const Request& request) {
  if (World::resource_of(request) != none)
    started_.try_emplace(&request, Visit{request.since, world_.now()});
}

void VisitLog::ended(const Request& request, Ending ending) {
  static constexpr std::array outcomes{"served",    "balked",  "reneged",
                                       "abandoned", "dropped", "abandoned"};
  write(request, world_.now(), outcomes[static_cast<std::size_t>(ending)]);
}

void VisitLog::finish() {
  std::vector<const Request*> open;
  world_.tokens.for_each([&](Token& token) {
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
  if (World::resource_of(request) == none) return;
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
            world_.resource_name(request), arrival, start, end, wait, outcome});
}

}  // namespace saltus::flow
