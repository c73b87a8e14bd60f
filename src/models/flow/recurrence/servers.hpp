#pragma once

#include <algorithm>
#include <functional>
#include <queue>
#include <span>
#include <vector>

#include "models/flow/recurrence/causes.hpp"
#include "models/flow/recurrence/sorted_few.hpp"
#include "models/flow/recurrence/tournament.hpp"

// The recurrence of Kiefer and Wolfowitz (1955), which for one server is Lindley's (1952): each job
// in turn starts when it has arrived and a server is free, and takes the server that is free first.
// Each class here has `start_for`, which says when that would be, and `take`, which starts the job.
namespace saltus::flow::recurrence {

struct ServiceTimes {
  double end;
  double release;  ///< After any wrap-up.
  double length;   ///< With that.
};

inline ServiceTimes service_from(double start, double work, double wrap_up) {
  const double end = start + work;
  const double release = wrap_up > 0 ? end + wrap_up : end;
  return {end, release, release - start};
}

/// Those that it does not have are free at infinity.
template <class Few>
struct FewServers {
  double start_for(std::size_t /*row*/, double arrival) const {
    return std::max(arrival, free.values[0]);
  }
  ServiceTimes take(std::size_t /*row*/, double start, double work, double wrap_up) {
    const ServiceTimes service = service_from(start, work, wrap_up);
    if constexpr (sizeof free.values == sizeof(double)) {
      free.values[0] = service.release;
    } else {
      free.replace_least(service.release);
    }
    return service;
  }

  Few free;
};

struct ManyServers {
  double start_for(std::size_t /*row*/, double arrival) const {
    // Servers are brought in only when they are needed.
    if (free.least() > arrival && static_cast<double>(free.size()) < count) free.grow(count);
    return std::max(arrival, free.least());
  }
  ServiceTimes take(std::size_t /*row*/, double start, double work, double wrap_up) {
    const ServiceTimes service = service_from(start, work, wrap_up);
    if (count < unlimited) free.replace_least(service.release);
    return service;
  }

  double count;
  Tournament& free;
};

/// A heap is slower than a tournament, but a shift can change it by a few servers.
struct ManyServersInShifts {
  double start_for(std::size_t /*row*/, double arrival) const {
    if (static_cast<double>(releases.size()) < count) return arrival;
    return releases.empty() ? unlimited : std::max(arrival, releases.top());
  }
  ServiceTimes take(std::size_t /*row*/, double start, double work, double wrap_up) {
    const ServiceTimes service = service_from(start, work, wrap_up);
    if (!releases.empty() && releases.top() <= start) releases.pop();
    releases.push(service.release);
    return service;
  }

  using Releases = std::priority_queue<double, std::vector<double>, std::greater<>>;

  double count;
  Releases& releases;  ///< Of those that have been used.
};

/// The same recurrence over events. A resource takes its turn in an allotment by the first event
/// that leaves it with both a queue and a free server, so that is the cause of each job that
/// starts.
struct ServersWithCauses {
  double start_for(std::size_t row, double arrival) {
    ready = static_cast<Event>(events[row]);
    if (static_cast<double>(busy.size()) < count) {
      is_first_free = !busy.empty() && !causes.comes_before(ready, busy.front());
      return arrival;
    }
    is_first_free = true;
    const double free = causes.time(busy.front());
    if (causes.is_tie(free, arrival)) [[unlikely]] {
      if (causes.comes_before(ready, busy.front())) ready = busy.front();
      return arrival;
    }
    ready += (busy.front() - ready) * (free > arrival ? 1 : 0);  // A branch would be a guess.
    return std::max(arrival, free);
  }
  /// The row's event becomes the end of its service.
  ServiceTimes take(std::size_t row, double /*start*/, double work, double wrap_up) {
    if (!causes.are_of_one_round(turn, ready)) turn = ready;
    const Event end = causes.after(turn, Causes::Stage::at_allotment, work);
    const Event release = wrap_up > 0 ? causes.after(end, Causes::Stage::at_once, wrap_up) : end;
    events[row] = end;
    if (count < unlimited) keep_busy(release);
    return {causes.time(end), causes.time(release), causes.time(release) - causes.time(turn)};
  }

  void keep_busy(Event release) {
    if (!is_first_free) {
      busy.push_back(release);
      std::ranges::push_heap(busy, [this](Event a, Event b) { return causes.comes_before(b, a); });
      return;
    }
    std::size_t place = 0;
    for (std::size_t child = 1; child < busy.size(); child = 2 * place + 1) {
      child += child + 1 < busy.size() && causes.comes_before(busy[child + 1], busy[child]) ? 1 : 0;
      const Event moves = causes.comes_before(release, busy[child]) ? 0 : 1;
      if (2 * child + 1 < busy.size() && moves == 0) break;
      busy[place] = busy[child];
      place += (child - place) * moves;
      if (2 * child + 1 >= busy.size()) break;
    }
    busy[place] = release;
  }

  double count;
  std::vector<Event>& busy;  ///< A heap of the releases of those that have been used.
  Causes& causes;
  std::span<double> events;
  Event ready = Causes::long_ago;
  Event turn = Causes::long_ago;
  bool is_first_free = false;  ///< By the time that the job in hand starts.
};

/// Ends the use of a copy of some servers. Only a few are held by value.
template <class Servers>
void keep(Servers& lasting, const Servers& copy) {
  if constexpr (requires { copy.free.values; }) lasting.free = copy.free;
}

}  // namespace saltus::flow::recurrence
