#include "saltus/random/sampler.hpp"

#include <algorithm>

namespace saltus {

void Sampler::refill() {
  // Blocks start small and double, so that a short replication wastes little.
  std::size_t size = 16;
  if (block_) {
    size = std::min(2 * static_cast<std::size_t>(end_ - block_->data()), max_values);
  } else {
    block_ = std::make_unique_for_overwrite<Block>();
  }
  distribution_.fill(stream_, {block_->data(), size});
  (*block_)[size] = 0;  // It is read ahead, but never drawn.
  ahead_ = block_->front();
  next_ = block_->data();
  end_ = next_ + size;
}

}  // namespace saltus
