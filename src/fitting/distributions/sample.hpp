#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "fitting/results.hpp"
#include "fitting/wording.hpp"

namespace saltus::fitting {

struct SampleSettings {
  Unit unit;
  bool are_differences = false;
  std::optional<stats::Family> family;  ///< The only one to try.
  std::uint64_t seed = 1;
  /// What draws from these very values. If empty, an expression is made that approximates them.
  std::string empirical;
};

/// Fits, ranks and tests the families, and says what to use. `values` are in their own order.
SampleFit fit_sample(std::string name, std::span<const double> values,
                     const SampleSettings& settings);

}  // namespace saltus::fitting
