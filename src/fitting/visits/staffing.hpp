#pragma once

#include <string>
#include <vector>

#include "fitting/arrivals/calendar.hpp"

namespace saltus::fitting {

/// One row of a log. Times are as in `Moments`.
struct Visit {
  double arrival = 0;
  double start = 0;
  double end = 0;
  double server = 0;  ///< Stands for its name, if the log has one.
};

struct Staffing {
  struct Shift {
    std::string key;  ///< In a timetable.
    int servers = 1;
  };

  int most = 1;
  std::vector<Shift> shifts;  ///< Just one if the number does not plainly vary.
  std::string reason;         ///< In sentences.
};

/// How many servers were on duty. While someone waits all of them are busy, so the overlap of
/// services at such times tells; at other times it is only a lower limit.
Staffing infer_staffing(const std::vector<Visit>& visits, bool has_servers,
                        const Calendar& calendar, Cycle cycle);

}  // namespace saltus::fitting
