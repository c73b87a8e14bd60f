#include "models/epidemic/wording.hpp"

#include <fmt/format.h>

namespace saltus::epidemic {

std::string figure(double value) {
  if (!(value >= 100 && value < 1e15)) return fmt::format("{:.3g}", value);
  std::string digits = fmt::format("{:.0f}", value);
  for (auto place = std::ssize(digits) - 3; place > 0; place -= 3) digits.insert(place, ",");
  return digits;
}

std::string percent(double share) { return figure(100 * share) + "%"; }

std::string time_text(const Plan& plan, double time) {
  const double days = time / plan.clock.day;
  if (days >= 1 || days == 0) return figure(days) + " d";
  return days * 24 >= 2 ? figure(days * 24) + " h" : figure(days * 1440) + " min";
}

}  // namespace saltus::epidemic
