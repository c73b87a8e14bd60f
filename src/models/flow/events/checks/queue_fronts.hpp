#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The resources of which any could serve a waiting request; none if only its own can. Unless the
/// run is `drained`, it may yet jockey.
std::span<queueing::Resource* const> choices_of(const Request& request, bool drained);

/// The order of all queues and lines, while a search for deadlock works its way down them.
class QueueFronts {
 public:
  /// Requests of which none can be served before those ahead of it.
  struct Lane {
    Request* front() const { return next < requests.size() ? requests[next] : nullptr; }

    std::vector<Request*> requests;
    std::size_t next = 0;  ///< Those before this are out of the way.
  };

  /// Unless the run is `drained`, one who may yet change places is given a lane to itself: it
  /// holds up nobody, and nobody holds it up.
  QueueFronts(const World& world, bool drained);

  std::deque<Lane>& lanes() { return lanes_; }
  /// The front of the request's lane, which may be the request itself.
  Request& front_of(const Request& request) const { return *lane_of_.at(&request)->front(); }
  /// For the front of a lane: that of another lane which the resource would serve first, or null.
  Request* ahead_at(const queueing::Resource& resource, Request& request) const;

 private:
  void add(const queueing::Station& station, const std::vector<Request*>& requests);
  bool may_change_places(Request& request) const;
  Request* front_at(const queueing::Station& station) const;

  bool drained_;
  std::deque<Lane> lanes_;
  std::unordered_map<const queueing::Station*, const Lane*> lane_at_;
  std::unordered_map<const Request*, const Lane*> lane_of_;
};

}  // namespace saltus::flow
