#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace saltus::queueing {

/// Some of the positions below a size. The next one is found without looking at those between.
class PositionSet {
 public:
  static constexpr std::size_t none = SIZE_MAX;

  explicit PositionSet(std::size_t size)
      : bits_(size / 64 + 1), words_(size < 64 ? 0 : size / 4096 + 1) {}

  [[nodiscard]] bool contains(std::size_t position) const {
    return (bits_[position / 64] >> position % 64 & 1U) != 0;
  }

  void set(std::size_t position, bool is_in) {
    set_bit(bits_, position, is_in);
    if (!words_.empty()) set_bit(words_, position / 64, bits_[position / 64] != 0);
  }

  /// The first at or after `position`, which may be the size itself.
  [[nodiscard]] std::size_t first_from(std::size_t position) const {
    if (const std::uint64_t rest = bits_[position / 64] >> position % 64; rest != 0)
      return position + std::countr_zero(rest);
    for (std::size_t word = position / 64 + 1; word / 64 < words_.size();
         word = (word / 64 + 1) * 64) {
      const std::uint64_t rest = words_[word / 64] >> word % 64;
      if (rest == 0) continue;
      word += std::countr_zero(rest);
      return word * 64 + std::countr_zero(bits_[word]);
    }
    return none;
  }

 private:
  static void set_bit(std::vector<std::uint64_t>& words, std::size_t position, bool is_set) {
    std::uint64_t& word = words[position / 64];
    word = (word & ~(std::uint64_t{1} << position % 64)) | std::uint64_t{is_set} << position % 64;
  }

  std::vector<std::uint64_t> bits_;
  std::vector<std::uint64_t>
      words_;  // A bit for each of those that is not 0, if there are several.
};

}  // namespace saltus::queueing
