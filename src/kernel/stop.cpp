#include "saltus/kernel/stop.hpp"

namespace saltus {

std::string_view name(Stop stop) {
  switch (stop) {
    case Stop::drained:
      return "drained";
    case Stop::time:
      return "time";
    case Stop::event_count:
      return "event_count";
    case Stop::condition:
      return "condition";
    case Stop::requested:
      return "requested";
    case Stop::time_stands_still:
      return "time_stands_still";
    case Stop::limit_reached:
      return "limit_reached";
  }
  return "unknown";
}

}  // namespace saltus
