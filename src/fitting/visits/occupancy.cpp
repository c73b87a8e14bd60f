#include "fitting/visits/occupancy.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace saltus::fitting {
namespace {

/// The waits of those who found under half as many present as were served at once about then.
std::vector<double> waits_when_quiet(Visits visits, const Occupancy& occupancy) {
  const auto block_of = [&](double time) { return std::floor(time / (10 * occupancy.service)); };
  std::map<double, long> most;
  Spans present;
  for (const Visit& visit : visits) {
    if (visit.fate != Fate::gone) present.add(std::min(visit.arrival, visit.start), visit.end);
    if (!visit.is_served()) continue;
    long& busy = most[block_of(visit.start)];
    busy = std::max(busy, occupancy.serving.at(visit.start));
  }
  present.sort();
  std::vector<double> waits;
  for (const Visit& visit : visits) {
    if (visit.is_served() && 2 * (present.at(visit.arrival) - 1) < most[block_of(visit.arrival)])
      waits.push_back(std::max(visit.start - visit.arrival, 0.0));
  }
  return waits;
}

}  // namespace

void Spans::sort() {
  std::ranges::sort(starts_);
  std::ranges::sort(ends_);
}

long Spans::started_by(double time) const {
  return static_cast<long>(std::ranges::upper_bound(starts_, time) - starts_.begin());
}

long Spans::ended_by(double time) const {
  return static_cast<long>(std::ranges::upper_bound(ends_, time) - ends_.begin());
}

double Spans::last_covered(double time) const {
  const long ended = ended_by(time);
  if (started_by(time) > ended) return time;
  return ended > 0 ? ends_[static_cast<std::size_t>(ended - 1)] : -HUGE_VAL;
}

Occupancy::Occupancy(Visits visits, double rounding) : step(rounding) {
  for (const Visit& visit : visits) {
    if (!visit.is_served()) continue;
    serving.add(visit.start, visit.end);
    service += visit.end - visit.start;
  }
  serving.sort();
  service = std::max(service / std::max(1.0, static_cast<double>(serving.starts().size())), 1e-9);
  std::vector<double> quiet =
      waits_when_quiet(visits.first(std::min<std::size_t>(visits.size(), 50'000)), *this);
  std::ranges::sort(quiet);
  const double usual = quiet.size() >= 10 ? quiet[quiet.size() * 2 / 3] : 0;
  walk = std::min(2.5 * usual, 0.5 * service) + step / 2;
  if (usual > 0) {
    quiet.resize(quiet.size() * 9 / 10);
    idle_wait =
        std::accumulate(quiet.begin(), quiet.end(), 0.0) / static_cast<double>(quiet.size());
  }
  for (const Visit& visit : visits) {
    if (visit.fate != Fate::gone && visit.start - visit.arrival > walk)
      waiting.add(visit.arrival + walk, visit.start);
  }
  waiting.sort();
}

}  // namespace saltus::fitting
