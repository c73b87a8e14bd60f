#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "saltus/random/distribution.hpp"
#include "saltus/random/stream.hpp"

namespace saltus {

/// The fast way to draw from distributions that change from one draw to the next. It gives the very
/// values that Distribution::draw() would, from standard variates that it makes ahead, in blocks.
class VaryingSampler {
 public:
  explicit VaryingSampler(Stream stream) : stream_(stream) {}

  double operator()(const Distribution& distribution);

 private:
  enum class Standard : std::uint8_t { uniform, exponential, normal, gamma_test };

  /// One kind of standard variate, for the positions in the stream from `first` on.
  struct Block {
    std::uint64_t first = 0;
    std::size_t size = 0;
    std::array<double, 128> values;
  };

  /// That for the stream's present position.
  double standard(Standard kind);
  void refill(Standard kind);

  Stream stream_;
  std::array<std::unique_ptr<Block>, 4> blocks_;
};

}  // namespace saltus
