#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "queueing/request.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::queueing {

class Line;
class Resource;
class Roster;

/// A priority that holds once the request has waited so long.
struct Promotion {
  double after;
  double priority;
};

/// What a request asks beyond units of one resource. It comes from `Allocator::add_terms`. If one
/// of some joint requests has terms, all have.
struct Terms {
  static constexpr double no_kind = std::numeric_limits<double>::quiet_NaN();

  struct Alarm : detail::PreciseTimer {
    Request* request = nullptr;
  };

  /// What the client may fill in.
  struct Asked {
    /// Of the members of its line that are free, it takes that of the least `Client::cost`.
    bool has_costs = false;
    Roster* roster = nullptr;  ///< Among which it chooses, if it does.
    bool jockeys = false;
    /// For the lead of a bulk service, which must stand in a `Line`. It is 0 for any other.
    double max_together = 0;
    double min_together = 0;
    double kind = no_kind;          ///< What its servers must be set up for.
    double initial_kind = no_kind;  ///< What those are set up for that have had no job.
    const void* tag = nullptr;      ///< The client's own.
  };

  struct Progress {
    /// The joint requests in the order asked, until they start.
    Request* lead = nullptr;
    Request* next_part = nullptr;
    Line* line = nullptr;        ///< Where it stands, if not in its resource's own queue.
    Resource* chosen = nullptr;  ///< While it is being placed.
    Request* job = nullptr;      ///< For a rider.
    std::size_t seat = 0;        ///< Among the job's riders.
    std::size_t riders_left = 0;
    std::size_t next_promotion = 0;
    double previous_kind = no_kind;  ///< What its servers are being set up from.
    bool is_setting_up = false;      ///< From the grant until `Client::set_up`.
    bool setup_is_frozen = false;
    bool is_job = false;  ///< It holds units for the riders of its lead.
  };

  Asked asked;
  Progress progress;
  std::vector<Promotion> promotions;
  std::vector<Request*> riders;  ///< A job's, by their leads. Null for one that has left.
  Alarm promotion;
  Alarm setup;
  Terms* next = nullptr;  ///< In the pool.
};

/// Where it waits to start, if that is not its resource's own queue.
inline Line* line_of(const Request& request) {
  return request.terms != nullptr ? request.terms->progress.line : nullptr;
}

inline bool may_jockey(const Request& request) {
  return request.terms != nullptr && request.terms->asked.jockeys && !request.started;
}

inline bool is_setting_up(const Request& request) {
  return request.terms != nullptr && request.terms->progress.is_setting_up;
}

/// Whether its setup has yet to be given to `Resource::begin_setup`.
inline bool awaits_setup(const Request& request) {
  return is_setting_up(request) && !request.terms->setup.is_scheduled() &&
         !request.terms->progress.setup_is_frozen;
}

/// Visits a request with terms that has yet to start, and its partners, in the order asked.
template <class Visit>
void for_each_part(const Request& request, Visit visit) {
  for (Request* part = request.terms->progress.lead; part != nullptr;
       part = part->terms->progress.next_part)
    visit(*part);
}

}  // namespace saltus::queueing
