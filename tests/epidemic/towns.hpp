#pragma once

#include <string>
#include <vector>

#include "reference.hpp"

namespace reference {

/// One small town, written twice: as a model file, and for the plain simulator.
struct Twin {
  std::string text;
  Town town;
  std::vector<std::string> kinds;  ///< What the file calls them, in the town's order.
  std::vector<std::string> roles;
  std::vector<std::string> states;
};

/// Schools, stores, offices and a hospital, with policies that follow the number of the sick.
Twin working_town();
/// Long errands that overlap and run past midnight, long trips, night shifts and calls on friends.
Twin night_town();
/// Waning immunity, vaccination, a lockdown, closures by the clock, and a warm-up.
Twin endemic_town();

}  // namespace reference
