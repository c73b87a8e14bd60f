#include "queueing/resource_statistics.hpp"

#include <algorithm>
#include <cmath>

namespace saltus::queueing {
namespace {

std::optional<double> share(std::uint64_t part, std::uint64_t whole) {
  if (whole == 0) return std::nullopt;
  return static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

void ResourceStatistics::restart(double now) {
  for (TimeAverage* level :
       {&queue, &busy, &on_duty, &unlimited, &overtime, &down, &blocked, &setting_up}) {
    level->reset(now);
  }
  restarted = now;
  waits.reset();
  waited = within_target = missed = balked = reneged = preempted = moved = setups = 0;
}

void ResourceStatistics::set_on_duty(double now, double servers) {
  const bool no_limit = std::isinf(servers);
  on_duty.set(now, no_limit ? 0 : servers);
  unlimited.set(now, no_limit ? 1 : 0);
}

std::optional<double> ResourceStatistics::share_that_waited() const {
  return share(waited, waits.count());
}

std::optional<double> ResourceStatistics::share_within_target() const {
  return share(within_target, judged_by_target());
}

std::optional<double> ResourceStatistics::share_lost() const {
  return share(balked + reneged, waits.count() + balked + reneged);
}

std::optional<double> ResourceStatistics::share_of_duty(const TimeAverage& level,
                                                        double now) const {
  if (on_duty.area(now) == 0 || unlimited.area(now) > 0) return std::nullopt;
  return level.area(now) / on_duty.area(now);
}

std::optional<double> ResourceStatistics::utilization(double now) const {
  const std::optional<double> all = share_of_duty(busy, now);
  if (!all) return std::nullopt;
  return std::clamp(*all - *share_of_duty(overtime, now), 0.0, 1.0);
}

}  // namespace saltus::queueing
