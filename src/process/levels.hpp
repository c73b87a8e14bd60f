#pragma once

#include "saltus/process/statistics.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::detail {

inline LevelStatistics summarize(const TimeAverage& level, double now) {
  return {level.mean(now), level.max(now)};
}

}  // namespace saltus::detail
