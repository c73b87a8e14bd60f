#include "python/watch/server_lanes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace saltus::python {
namespace {

/// More than a timeline shows.
constexpr std::size_t max_server_lanes = 32;

/// That of the generator which made the request, if any did.
std::string process_name(nb::handle request) {
  const nb::object name =
      nb::getattr(nb::getattr(request, "proc", nb::none()), "name", nb::str(""));
  return nb::str(name).c_str();
}

}  // namespace

bool ServerLanes::update(double now, const Items& users) {
  if (!tracer_.takes(now)) {
    finish(now);
    return false;
  }
  // SimPy lists them in order of starting, so one who has a lane stays among these.
  std::vector<nb::object> unseated;
  for (std::size_t place = 0; place < std::min(users.size(), max_server_lanes); ++place)
    unseated.push_back(nb::borrow(users[place]));
  for (std::size_t lane = 0; lane < seats_.size(); ++lane) {
    const auto found = std::ranges::find(unseated, seats_[lane].request.ptr(), &nb::object::ptr);
    if (found == unseated.end()) {
      vacate(lane, now);
    } else {
      unseated.erase(found);
    }
  }
  for (nb::object& request : unseated) {
    const auto free = std::ranges::find_if(seats_, [](const Seat& seat) { return !seat.request; });
    (free != seats_.end() ? *free : seats_.emplace_back()) = {std::move(request), now};
  }
  return true;
}

void ServerLanes::finish(double now) {
  for (std::size_t lane = 0; lane < seats_.size(); ++lane) vacate(lane, now);
}

void ServerLanes::vacate(std::size_t lane, double now) {
  const Seat seat = std::exchange(seats_[lane], {});
  if (!seat.request || seat.since == now) return;
  const std::string& group = plan_.family != nullptr ? plan_.family->plan().name : plan_.name;
  tracer_.add({group, fmt::format("{} {}", plan_.name, lane + 1)},
              {seat.since, now, "in service", process_name(seat.request)});
}

}  // namespace saltus::python
