#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "saltus/stats/interval.hpp"

namespace saltus::detail {

/// What a bootstrap of the data behind a model found. With it, each `overall` allows for their
/// error.
struct InputUncertainty {
  /// A distribution, a rate or some chances that rest on observations.
  struct Input {
    std::string name;   ///< By where it is used, such as "customer: use teller".
    std::string text;   ///< What is written there, or the column that it draws from.
    std::string place;  ///< "bank.yaml:9:14"
    std::uint64_t observations = 0;
  };

  struct Part {
    std::size_t input = 0;  ///< Its place in `inputs`.
    double share = 0;       ///< Of the interval's squared width.
  };

  /// Where the uncertainty of a metric's `overall` comes from.
  struct Breakdown {
    std::size_t scenario = 0;  ///< Its place among the scenarios.
    std::string metric;
    bool is_difference = false;  ///< It is of the difference from the first scenario.
    Estimate without_inputs;     ///< With the simulation's own error only.
    double simulation_share = 0;
    std::vector<Part> parts;  ///< The largest first, and none that is next to 0.
  };

  std::uint64_t resamples = 0;
  std::uint64_t replications = 0;  ///< Of each resample.
  std::string conclusion;          ///< What to measure next, in whole sentences.
  std::vector<Input> inputs;
  std::vector<Breakdown> breakdowns;  ///< By scenario, with the most telling metrics first.
};

}  // namespace saltus::detail
