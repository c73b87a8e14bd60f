#include "queueing/rehearsal.hpp"

#include <algorithm>
#include <utility>

#include "queueing/roster.hpp"

namespace saltus::queueing {
namespace {

// A cost may read the levels of resources, and so begin a rehearsal within a rehearsal.
thread_local int depth = 0;

}  // namespace

Rehearsal::Rehearsal() { ++depth; }
Rehearsal::~Rehearsal() { --depth; }

void Rehearsal::include(const Resource& resource) {
  if (std::ranges::count(included_, &resource) == 0) included_.push_back(&resource);
}

void Rehearsal::allot() {
  while (start_next()) {
  }
}

double Rehearsal::starting_from(const Resource& resource) const {
  const auto found = shares_.find(&resource);
  return found != shares_.end() ? found->second.starting : 0;
}

double Rehearsal::units_taken_at(const Resource& resource) const {
  const auto found = shares_.find(&resource);
  return found != shares_.end() ? found->second.units : 0;
}

// That of the line, or else the resource's own.
Rehearsal::Queue& Rehearsal::queue_of(const Resource& resource, const Line* line) {
  const auto [entry, is_new] =
      queues_.try_emplace(line != nullptr ? static_cast<const void*>(line) : &resource);
  if (is_new)
    entry->second.requests =
        line != nullptr ? line->requests_in_order() : resource.requests_in_order();
  return entry->second;
}

Request* Rehearsal::head_of(const Resource& resource, const Line* line) {
  const Queue& queue = queue_of(resource, line);
  if (queue.started == queue.requests.size()) return nullptr;
  Request* const head = queue.requests[queue.started];
  const auto left = static_cast<double>(queue.requests.size() - queue.started);
  return line == nullptr || left >= head->terms->progress.lead->terms->asked.min_together ? head
                                                                                          : nullptr;
}

Request* Rehearsal::head_at(const Resource& resource) {
  Request* head = head_of(resource, nullptr);
  for (const Line* line : resource.lines()) head = resource.earlier(head, head_of(resource, line));
  return head;
}

const Resource* Rehearsal::place(const Request& part) {
  const auto serves = [&](const Resource& resource) {
    if (units_taken_at(resource) + part.units > resource.free()) return false;
    const Request* const head = head_at(resource);
    if (head != nullptr && head->serial == part.serial) return true;
    include(resource);
    return false;
  };
  const Line* const line = line_of(part);
  if (line == nullptr) return serves(Resource::of(part)) ? &Resource::of(part) : nullptr;
  const Roster& roster = line->roster();
  Resource::Preference best;
  for (std::size_t position = roster.free().first_from(0); position != PositionSet::none;
       position = roster.free().first_from(position + 1)) {
    Resource& member = *roster.members()[position];
    if (!serves(member)) continue;
    if (depth > 1) return &member;
    if (best.consider(member, part)) break;
  }
  return best.resource;
}

// False if it cannot, or if others that have come to light may go first.
bool Rehearsal::start(Request& request) {
  const std::size_t known = included_.size();
  std::vector<std::pair<const Request*, const Resource*>> places;
  bool possible = true;
  const auto claim = [&](const Request& part) {
    const Resource* const resource = possible ? place(part) : nullptr;
    possible = resource != nullptr;
    if (!possible) return;
    shares_[resource].units += part.units;
    places.emplace_back(&part, resource);
  };
  // Joint requests start together, but each that is preempted is restored by itself.
  request.state == Request::State::preempted ? claim(request) : request.for_each_joint(claim);
  if (!possible || included_.size() > known) {
    for (const auto& [part, resource] : places) shares_[resource].units -= part->units;
    return false;
  }
  for (const auto& [part, resource] : places) {
    const Line* const line = line_of(*part);
    Queue& queue = queue_of(Resource::of(*part), line);
    const double most = line != nullptr ? part->terms->progress.lead->terms->asked.max_together : 1;
    const double count =
        std::min(std::max(most, 1.0), static_cast<double>(queue.requests.size() - queue.started));
    queue.started += static_cast<std::size_t>(count);
    shares_[&Resource::of(*part)].starting += count;
    if (line == nullptr) include(*resource);
  }
  return true;
}

bool Rehearsal::start_next() {
  std::vector<Request*> heads;
  for (const Resource* resource : included_) {
    heads.push_back(head_of(*resource, nullptr));
    for (const Line* line : resource->lines()) heads.push_back(head_of(*resource, line));
  }
  std::erase(heads, nullptr);
  std::ranges::sort(heads, [](const Request* a, const Request* b) { return goes_before(*a, *b); });
  const std::size_t known = included_.size();
  return std::ranges::any_of(
      heads, [&](Request* head) { return start(*head) || included_.size() > known; });
}

}  // namespace saltus::queueing
