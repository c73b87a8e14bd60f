#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>

#include "saltus/experiment/experiment.hpp"

namespace saltus::serve {

// What a page may ask for. Each limit is stated in the manual.
namespace limits {

inline constexpr std::uint64_t replications = 10'000;
inline constexpr std::size_t file_scenarios = 12;
inline constexpr std::size_t pins = 8;
inline constexpr std::size_t name_length = 60;
/// Of an objective, and the same for requirements.
inline constexpr std::size_t terms = 8;
inline constexpr double magnitude = 1e12;
inline constexpr std::ptrdiff_t runs_at_once = 3;
inline constexpr std::chrono::minutes run_time{10};

}  // namespace limits

/// How many replications a run on the page has, or with a precision starts from.
inline std::uint64_t planned_replications(const Sampling& sampling) {
  return std::min(sampling.replications.value_or(sampling.batches ? 1 : 10), limits::replications);
}

}  // namespace saltus::serve
