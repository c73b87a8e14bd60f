#include "saltus/random/stream.hpp"

#include <utility>

#include "random/draw_witness.hpp"
#include "random/philox.hpp"
#include "random/vector_math.hpp"

namespace saltus {
namespace {

thread_local bool has_drawn = false;

// SplitMix64's step: one-to-one, and each bit in changes about half of the bits out.
std::uint64_t scramble(std::uint64_t x) {
  x += 0x9E3779B97F4A7C15;
  x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
  x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
  return x ^ (x >> 31);
}

std::uint64_t hash_name(std::string_view name) {
  std::uint64_t hash = scramble(~std::uint64_t{name.size()});
  const auto mix_in = [&](std::string_view letters) {
    std::uint64_t word = 0;
    for (const char letter : letters) {
      word = word << 8 | static_cast<unsigned char>(letter);
    }
    hash = scramble(hash ^ word);
  };
  // With a fixed length, the loop above becomes one load.
  for (; name.size() >= 8; name.remove_prefix(8)) mix_in(name.substr(0, 8));
  if (!name.empty()) mix_in(name);
  return hash;
}

}  // namespace

bool detail::take_has_drawn() { return std::exchange(has_drawn, false); }

Stream::Stream(std::uint64_t seed, std::uint64_t replication, std::string_view name,
               bool antithetic)
    : key_(scramble(seed) ^ hash_name(name)),
      series_(scramble(replication)),
      flip_(antithetic ? ~std::uint64_t{0} : 0) {}

double Stream::uniform_at(std::uint64_t position) const {
  has_drawn = true;
  return philox::to_uniform(philox::generate(key_, series_, position / 2)[position % 2] ^ flip_);
}

void Stream::fill(std::span<double> values) {
  has_drawn = true;
  if (position_ % 2 == 1 && !values.empty()) {
    values.front() = uniform();
    values = values.subspan(1);
  }
  constexpr std::size_t worth_a_vector = 4;
  std::size_t done = values.size() < worth_a_vector
                         ? 0
                         : vector_math::uniforms(key_, series_, flip_, position_ / 2, values);
  for (; done < values.size(); done += 2) {
    const auto bits = philox::generate(key_, series_, (position_ + done) / 2);
    values[done] = philox::to_uniform(bits[0] ^ flip_);
    if (done + 1 < values.size()) values[done + 1] = philox::to_uniform(bits[1] ^ flip_);
  }
  position_ += values.size();
}

Stream Stream::substream(std::uint64_t index) const {
  Stream child = *this;
  child.key_ = scramble(key_);
  child.series_ = scramble(scramble(series_ ^ key_) + index);
  child.position_ = 0;
  return child;
}

}  // namespace saltus
