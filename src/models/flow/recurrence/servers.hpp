#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <vector>

#include "models/flow/recurrence/causes.hpp"
#include "models/flow/recurrence/sorted_few.hpp"

// The recurrence of Kiefer and Wolfowitz (1955), which for one server is Lindley's (1952): each job
// in turn starts when it has arrived and a server is free, and takes the server that is free first.
// Each class here has `start_for`, which says when that would be, and `take`, which starts the job.
namespace saltus::flow::recurrence {

struct Service {
  double end;
  double release;  ///< After any wrap-up.
  double length;   ///< With that.
};

inline Service service_from(double start, double work, double wrap_up) {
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
  Service take(std::size_t /*row*/, double start, double work, double wrap_up) {
    const Service service = service_from(start, work, wrap_up);
    if constexpr (sizeof free.values == sizeof(double)) {
      free.values[0] = service.release;
    } else {
      free.replace_least(service.release);
    }
    return service;
  }

  Few free;
};

/// It keeps the times of only those that may be busy, in a heap.
struct ManyServers {
  double start_for(std::size_t /*row*/, double arrival) const {
    return static_cast<double>(busy.size()) < count ? arrival : std::max(arrival, busy.front());
  }
  Service take(std::size_t /*row*/, double start, double work, double wrap_up) {
    const Service service = service_from(start, work, wrap_up);
    if (count == unlimited) return service;
    if (busy.empty() || busy.front() > start) {
      busy.push_back(service.release);
      std::ranges::push_heap(busy, std::greater());
      return service;
    }
    std::size_t place = 0;
    for (std::size_t child = 1; child < busy.size(); child = 2 * place + 1) {
      child += busy[std::min(child + 1, busy.size() - 1)] < busy[child] ? 1 : 0;
      if (busy[child] >= service.release) break;
      busy[place] = busy[child];
      place = child;
    }
    busy[place] = service.release;
    return service;
  }

  double count;
  std::vector<double>& busy;
};

/// The same recurrence over events. A resource takes its turn in an allotment by the first event
/// that leaves it with both a queue and a free server, so that is the cause of each job that
/// starts.
struct ServersWithCauses {
  double start_for(std::size_t row, double arrival) {
    ready = static_cast<Event>(events[row]);
    if (static_cast<double>(busy.size()) >= count && causes.comes_before(ready, busy.front()))
      ready = busy.front();
    return causes.is_later(causes.time(ready), arrival) ? causes.time(ready) : arrival;
  }
  /// The row's event becomes the end of its service.
  Service take(std::size_t row, double /*start*/, double work, double wrap_up) {
    const auto goes_after = [this](Event a, Event b) { return causes.comes_before(b, a); };
    if (static_cast<double>(busy.size()) >= count ||
        (!busy.empty() && causes.comes_before(busy.front(), ready))) {
      std::ranges::pop_heap(busy, goes_after);
      busy.pop_back();
    }
    if (!causes.are_of_one_round(turn, ready)) turn = ready;
    const Event end = causes.after(turn, Causes::Stage::at_allotment, work);
    const Event release = wrap_up > 0 ? causes.after(end, Causes::Stage::at_once, wrap_up) : end;
    events[row] = end;
    if (count < unlimited) {
      busy.push_back(release);
      std::ranges::push_heap(busy, goes_after);
    }
    return {causes.time(end), causes.time(release), causes.time(release) - causes.time(turn)};
  }

  double count;
  std::vector<Event>& busy;
  Causes& causes;
  std::span<double> events;
  Event ready = Causes::long_ago;
  Event turn = Causes::long_ago;
};

}  // namespace saltus::flow::recurrence
