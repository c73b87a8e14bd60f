#pragma once

#include <array>
#include <memory>
#include <utility>

#include "saltus/random/distribution.hpp"
#include "saltus/random/stream.hpp"

namespace saltus {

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
    return *next_++;
  }

  [[nodiscard]] const Distribution& distribution() const { return distribution_; }

 private:
  using Block = std::array<double, 256>;

  void refill();

  const double* next_ = nullptr;
  const double* end_ = nullptr;
  std::unique_ptr<Block> block_;
  Stream stream_;
  Distribution distribution_;
};

}  // namespace saltus
