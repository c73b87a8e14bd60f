#include "models/circuit/plan.hpp"

#include <fmt/format.h>

namespace saltus::circuit {

std::string Plan::describe_time(double time) const {
  return fmt::format("{:.15g} {}", time, unit_symbol(time_unit));
}

}  // namespace saltus::circuit
