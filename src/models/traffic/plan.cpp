#include "models/traffic/plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace saltus::traffic {

Green Signal::green_at(double time, double offset) const {
  // Ten headways of 2 s must fill a green of 20 s, even in minutes, where their sum is inexact.
  const double slack = 1e-10 * cycle + 1e-13 * time;
  double start = offset + std::floor((time + slack - offset) / cycle) * cycle;
  auto green = std::ranges::find_if(
      greens, [&](const Green& one) { return time < start + one.until - slack; });
  if (green == greens.end()) {
    green = greens.begin();
    start += cycle;
  }
  double from = start + green->from;
  if (from <= time + slack) from = std::min(from, time);
  const double until = start + green->until - slack;
  const double first = std::max(time, from);
  return {from, until > first ? until : std::nextafter(first, unlimited)};
}

double Signal::green_share() const {
  double total = 0;
  for (const Green& green : greens) total += green.until - green.from;
  return total / cycle;
}

std::string Plan::describe_time(double time) const {
  return fmt::format("{:.10g} {}", time, unit_symbol(time_unit));
}

// The first vehicle goes as soon as the light does, so a green of 2.5 headways lets 3 through.
double Plan::throughput(const RoadPlan& road) const {
  const double gap = headway(road);
  if (gap == 0) return unlimited;
  if (!road.signal) return 1 / gap;
  double each_cycle = 0;
  for (const Green& green : road.signal->greens) {
    each_cycle += std::max(1.0, std::ceil((green.until - green.from) / gap - 1e-9));
  }
  return std::min(1 / gap, each_cycle / road.signal->cycle);
}

}  // namespace saltus::traffic
