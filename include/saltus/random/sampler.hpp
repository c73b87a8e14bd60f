#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

#include "saltus/random/distribution.hpp"
#include "saltus/random/stream.hpp"

namespace saltus {

namespace detail {
struct Bulk;
}

/// The fast way to draw many values from one distribution. It makes them ahead, in blocks, and they
/// are the very values that Distribution::draw() would give. It can be moved, but not copied.
class Sampler {
 public:
  Sampler(Distribution distribution, Stream stream)
      : stream_(stream), distribution_(std::move(distribution)) {}

  double operator()() {
    if (next_ == end_) [[unlikely]] {
      refill();
    }
    // In a model with many samplers, the block has left the cache since the last draw.
    __builtin_prefetch(next_ + cache_line);
    return std::exchange(ahead_, *++next_);
  }

  [[nodiscard]] const Distribution& distribution() const { return distribution_; }

 private:
  friend struct detail::Bulk;

  static constexpr std::size_t max_values = 128;
  static constexpr std::size_t cache_line = 8;  // In values.
  using Block = std::array<double, max_values + cache_line>;

  void fill(std::span<double> values);
  void refill();

  double ahead_ = 0;  // A copy of *next_, so that a draw need not wait for the block.
  const double* next_ = nullptr;
  const double* end_ = nullptr;
  std::unique_ptr<Block> block_;
  Stream stream_;
  Distribution distribution_;
};

}  // namespace saltus
