#pragma once

#include <limits>
#include <string>
#include <string_view>

// Kendall's notation for a queue: A/S/c/K/N/D.
namespace saltus::models {

struct Kendall {
  static constexpr double infinite = std::numeric_limits<double>::infinity();

  /// The gaps between arrivals, or the service times.
  struct Times {
    char letter = 'M';  ///< M, D, E, H or G.
    int phases = 1;     ///< For E and H.
  };

  std::string text;  ///< As it was written.
  Times arrivals;
  Times service;
  double servers = 1;
  double capacity = infinite;  ///< Those in service included.
  double population = infinite;
  std::string discipline = "fifo";  ///< As a model file has it.
  bool preempts = false;
};

/// Throws std::invalid_argument, with the part that is wrong and what it may be.
Kendall parse_kendall(std::string_view notation);

}  // namespace saltus::models
