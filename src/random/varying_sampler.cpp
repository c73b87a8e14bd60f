#include "random/varying_sampler.hpp"

#include <algorithm>
#include <span>

#include "random/gamma.hpp"
#include "random/law.hpp"
#include "random/side_stream.hpp"
#include "random/vector_math.hpp"

namespace saltus {

// Blocks start small and double, so that a short replication wastes little.
[[gnu::noinline]] void VaryingSampler::refill(Standard kind) {
  std::unique_ptr<Block>& block = blocks_[static_cast<std::size_t>(kind)];
  if (!block) block = std::make_unique_for_overwrite<Block>();
  block->first = stream_.position();
  block->size = std::clamp<std::size_t>(2 * block->size, 16, block->values.size());
  const std::span<double> values(block->values.data(), block->size);
  Stream source = kind == Standard::gamma_test
                      ? detail::side_stream(stream_, detail::Purpose::accept)
                      : stream_;
  source.fill(values);
  if (kind == Standard::exponential) vector_math::exponential_quantile(values, 1);
  if (kind == Standard::normal) vector_math::normal_quantile(values, 0, 1);
}

inline double VaryingSampler::standard(Standard kind) {
  const std::unique_ptr<Block>& block = blocks_[static_cast<std::size_t>(kind)];
  if (!block || stream_.position() - block->first >= block->size) refill(kind);
  return block->values[stream_.position() - block->first];
}

double VaryingSampler::operator()(const Distribution& distribution) {
  using enum Distribution::Family;
  if (distribution.is_truncated()) return distribution.draw(stream_);
  const auto in_range = [&](double value) {
    return std::clamp(value, distribution.lowest(), distribution.highest());
  };
  const std::span<const double> given = distribution.parameters();
  double value = 0;
  switch (distribution.family()) {
    case uniform:
      value = in_range(given[0] + (given[1] - given[0]) * standard(Standard::uniform));
      break;
    case triangular: {
      const double u = standard(Standard::uniform);
      value = in_range(detail::Triangle(given[0], given[1], given[2]).invert({u, 1 - u}));
      break;
    }
    case exponential:
      value = given[0] * standard(Standard::exponential);
      break;
    case normal:
      value = given[0] + given[1] * standard(Standard::normal);
      break;
    case lognormal:
      value = vector_math::exp(given[0] + given[1] * standard(Standard::normal));
      break;
    case gamma:
      if (given[0] < 1) return distribution.draw(stream_);
      value = given[1] * detail::LargeGamma(given[0]).value(standard(Standard::normal),
                                                            standard(Standard::gamma_test), stream_,
                                                            stream_.position());
      break;
    default:
      return distribution.draw(stream_);
  }
  stream_.seek(stream_.position() + 1);
  return value;
}

}  // namespace saltus
