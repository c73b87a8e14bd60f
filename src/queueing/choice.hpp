#pragma once

#include <utility>

#include "queueing/resource.hpp"
#include "queueing/roster.hpp"

// Which of several resources, each with a line of its own, a request joins. `own_units(resource)`
// gives the `OwnUnits` of whoever asks, and is called only for a resource that is not free.
namespace saltus::queueing {

/// From the best to the worst. Within one of these the shortest queue wins.
enum class Prospect { free, open, open_but_full, shut, shut_and_full, would_balk, never };

/// The servers of a resource that the one who asks keeps from itself.
struct OwnUnits {
  double for_good = 0;  ///< They are not released unless this request is served.
  double for_now = 0;   ///< Those, and what its other branches hold or wait to hold.
  double blocked = 0;   ///< From its last service, until it finds room.
};

/// Whether so many units would be left at a resource once those in its `lines()` have started.
bool has_room_after_lines(const Resource& resource, double units);

/// Whether so many are free beyond those that its own queue asks for.
inline bool has_spare(const Resource& resource, double units) {
  return resource.units_wanted() + units <= resource.free();
}

inline bool has_room_to_start(const Resource& resource, double units) {
  return has_spare(resource, units) &&
         (resource.lines().empty() || has_room_after_lines(resource, units));
}

/// The units that are held or wanted, beyond the servers that work.
inline double surplus_at(const Resource& resource) {
  return resource.held() + resource.units_wanted() - (resource.on_duty() - resource.down());
}

/// Processor sharing always has a place, but is free only while a server is.
inline bool is_free_for(const Resource& resource, double units) {
  return has_room_to_start(resource, units) &&
         (resource.sharing() == nullptr || surplus_at(resource) < 0);
}

inline double backlog_once_allotted(const Resource& resource) {
  if (resource.free() <= 0 && resource.lines().empty()) return resource.backlog();
  const Resource::Levels levels = resource.levels_once_allotted();
  return levels.queue + levels.at_door;
}

template <class Own>
std::pair<Prospect, double> prospect_at(const Resource& resource, double units, Own own_units) {
  const double working = resource.on_duty() - resource.down();
  if (has_room_to_start(resource, units)) {
    if (resource.sharing() == nullptr || surplus_at(resource) < 0) return {Prospect::free, 0};
    return {working > 0 ? Prospect::open : Prospect::shut, surplus_at(resource)};
  }
  const double queue = backlog_once_allotted(resource);
  const bool is_full = queue >= resource.waiting_room();
  const bool at_door = is_full && resource.rules().blocks;
  const OwnUnits own = own_units(resource);
  const double needed = units + own.for_good + (at_door ? own.blocked : 0);
  if (needed > working && needed > resource.max_capacity_ahead() &&
      !resource.rules().shifts.are_set_in_run)
    return {Prospect::never, queue};
  if (is_full && !at_door) return {Prospect::would_balk, queue};
  const Request* const head = resource.head();
  if (units + own.for_now > working || (head != nullptr && head->units > working))
    return {at_door ? Prospect::shut_and_full : Prospect::shut, queue};
  return {at_door ? Prospect::open_but_full : Prospect::open, queue};
}

/// It never takes one that is chosen for another of the joint requests.
template <class Own>
Resource* best_in_roster(const Request& part, Own own_units) {
  Roster& roster = *part.terms->asked.roster;
  const auto is_taken = [&](const Resource* member) {
    bool taken = false;
    for_each_part(part,
                  [&](const Request& other) { taken |= other.terms->progress.chosen == member; });
    return taken;
  };
  Resource::Preference free;
  for (std::size_t position = roster.spare().first_from(0); position != PositionSet::none;
       position = roster.spare().first_from(position + 1)) {
    Resource& member = *roster.members()[position];
    if (!is_taken(&member) && is_free_for(member, part.units) && free.consider(member, part)) break;
  }
  if (free.resource != nullptr) return free.resource;
  Resource* best = roster.members().front();
  std::pair best_prospect(Prospect::never, unlimited);
  for (Resource* member : roster.members()) {
    const auto prospect = prospect_at(*member, part.units, own_units);
    if (prospect >= best_prospect || is_taken(member)) continue;
    best = member;
    best_prospect = prospect;
  }
  return best;
}

}  // namespace saltus::queueing
