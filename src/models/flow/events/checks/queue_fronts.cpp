#include "models/flow/events/checks/queue_fronts.hpp"

#include <algorithm>

#include "queueing/roster.hpp"

namespace saltus::flow {
namespace {

// Of those not yet drawn, the smallest may be next.
void hope_for_the_best_draw(std::vector<Request*>& requests) {
  const auto undrawn = [](const Request* request) { return request->rank == unlimited; };
  const auto first = std::ranges::find_if(requests, undrawn);
  std::ranges::stable_sort(first, std::find_if_not(first, requests.end(), undrawn), {},
                           &Request::units);
}

}  // namespace

QueueFronts::QueueFronts(const World& world, bool drained) : drained_(drained) {
  for (const auto& resource : world.resources) {
    if (resource->backlog() == 0) continue;
    std::vector<Request*> requests = resource->requests_in_order();
    if (resource->rules().discipline == queueing::Discipline::random)
      hope_for_the_best_draw(requests);
    add(*resource, requests);
    for (const queueing::Line* line : resource->counted_lines()) {
      if (line->head() != nullptr || !drained) add(*line, line->requests_in_order());
    }
  }
}

void QueueFronts::add(const queueing::Station& station, const std::vector<Request*>& requests) {
  Lane& shared = lanes_.emplace_back();
  lane_at_[&station] = &shared;
  for (Request* request : requests) {
    Lane& lane = may_change_places(*request) ? lanes_.emplace_back() : shared;
    lane.requests.push_back(request);
    lane_of_[request] = &lane;
  }
}

// One who can share a job may be taken along by a newcomer.
bool QueueFronts::may_change_places(Request& request) const {
  if (drained_ || request.terms == nullptr) return false;
  bool may = queueing::may_jockey(request);
  request.for_each_joint([&](const Request& joint) {
    may |= joint.terms->asked.max_together > 0 || joint.terms->promotion.is_scheduled();
  });
  return may;
}

Request* QueueFronts::front_at(const queueing::Station& station) const {
  const auto found = lane_at_.find(&station);
  return found != lane_at_.end() ? found->second->front() : nullptr;
}

Request* QueueFronts::ahead_at(const queueing::Resource& resource, Request& request) const {
  if (resource.lines().empty() || may_change_places(request)) return nullptr;
  Request* first = front_at(resource);
  for (const queueing::Line* line : resource.lines())
    first = resource.earlier(first, front_at(*line));
  return first->serial == request.serial ? nullptr : first;
}

std::span<queueing::Resource* const> choices_of(const Request& request, bool drained) {
  if (const queueing::Line* const line = queueing::line_of(request))
    return line->roster().members();
  if (!drained && queueing::may_jockey(request)) return request.terms->asked.roster->members();
  return {};
}

}  // namespace saltus::flow
