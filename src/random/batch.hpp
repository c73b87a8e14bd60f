#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace saltus::detail {

/// A distribution makes at most so many values at a time.
inline constexpr std::size_t longest_batch = 256;

/// Working space for a batch.
struct Scratch {
  explicit Scratch(std::size_t size) : values(storage.data(), size) {}
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  alignas(64) std::array<double, longest_batch> storage;
  std::span<double> values;
};

}  // namespace saltus::detail
