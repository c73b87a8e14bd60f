#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "models/epidemic/plan.hpp"
#include "saltus/experiment/model.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::epidemic {

/// The values of a formula in one replication. Each depends only on an owner, such as a person, and
/// a position, so it is the same whenever, and whether or not, any other is asked for.
class Draws {
 public:
  Draws(const Formula& formula, const Replication& replication);

  /// Throws InputError, with the formula's place, for a value that it may not have.
  double operator()(std::uint64_t owner, std::uint64_t position,
                    std::span<const double> slots = {}) const {
    return constant_ ? *constant_ : compute({owner, position, slots});
  }

  /// One owner's values in order, which is much faster. It must not outlive its Draws.
  class Sequence {
   public:
    Sequence(const Draws& draws, std::uint64_t owner);

    double operator()() { return sampler_ ? (*sampler_)() : (*draws_)(owner_, position_++); }

   private:
    const Draws* draws_;
    std::uint64_t owner_;
    std::uint64_t position_ = 0;
    std::optional<Sampler> sampler_;
  };

 private:
  struct Key {
    std::uint64_t owner;
    std::uint64_t position;
    std::span<const double> slots;
  };

  [[nodiscard]] double compute(const Key& key) const;
  [[nodiscard]] double term(std::uint32_t index, const Key& key) const;
  [[nodiscard]] double draw(std::uint32_t index, const Key& key) const;

  const Formula* formula_;
  std::optional<double> constant_;
  std::vector<Stream> streams_;  // One for each distribution in the formula.
};

/// The values from `first` on, `count` of them, in random order.
std::vector<Index> shuffled(Index first, Index count, Stream stream);
void shuffle(std::span<Index> values, Stream stream);

/// One of the numbers below `count`, for a uniform random number.
inline Index pick(double uniform, Index count) {
  const auto index = static_cast<Index>(uniform * count);
  return index < count ? index : count - 1;
}

}  // namespace saltus::epidemic
