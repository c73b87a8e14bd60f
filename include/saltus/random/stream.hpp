#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace saltus {

/// A sequence of uniform random numbers that depends only on a seed, a replication and a name, so
/// that adding a stream to a model disturbs no other. The generator is Philox4x32-10.
class Stream {
 public:
  /// An `antithetic` stream gives exactly 1 - u wherever its twin gives u.
  Stream(std::uint64_t seed, std::uint64_t replication, std::string_view name,
         bool antithetic = false);

  /// The next number: above 0 and below 1, with 52 random bits.
  double uniform() { return uniform_at(position_++); }

  /// The same as calling uniform() for each element, but much faster.
  void fill(std::span<double> values);

  /// The number at a position in the sequence, counting from 0. It does not move the stream.
  [[nodiscard]] double uniform_at(std::uint64_t position) const;

  /// The position of the next number.
  [[nodiscard]] std::uint64_t position() const { return position_; }
  void seek(std::uint64_t position) { position_ = position; }

  /// An independent stream for one of many things, such as a person, at position 0.
  /// It does not depend on this stream's position, and is antithetic if this one is.
  [[nodiscard]] Stream substream(std::uint64_t index) const;

 private:
  std::uint64_t key_;
  std::uint64_t series_;  // The high half of Philox's counter.
  std::uint64_t flip_;    // All ones if antithetic.
  std::uint64_t position_ = 0;
};

}  // namespace saltus
