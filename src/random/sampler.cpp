#include "saltus/random/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

namespace saltus {

void Sampler::fill(std::span<double> values) {
  const std::size_t made = std::min(values.size(), static_cast<std::size_t>(end_ - next_));
  if (made > 0) {
    std::copy_n(next_, made, values.begin());
    next_ += made;
    ahead_ = *next_;
  }
  distribution_.fill(stream_, values.subspan(made));
}

void Sampler::refill() {
  // Blocks grow with what has been drawn, so that a short replication wastes little.
  const std::uint64_t drawn = stream_.position();
  const std::size_t size =
      drawn < 32 ? 16 : std::clamp<std::uint64_t>(std::bit_floor(drawn / 2), 32, max_values);
  if (!block_) block_ = std::make_unique_for_overwrite<Block>();
  distribution_.fill(stream_, {block_->data(), size});
  (*block_)[size] = 0;  // It is read ahead, but never drawn.
  ahead_ = block_->front();
  next_ = block_->data();
  end_ = next_ + size;
}

}  // namespace saltus
