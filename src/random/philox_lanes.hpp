// Highway includes this once for each instruction set, so its guard toggles.
#if defined(SALTUS_PHILOX_LANES) == defined(HWY_TARGET_TOGGLE)
#ifdef SALTUS_PHILOX_LANES
#undef SALTUS_PHILOX_LANES
#else
#define SALTUS_PHILOX_LANES
#endif

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>

#include "random/philox.hpp"

HWY_BEFORE_NAMESPACE();
namespace saltus::vector_math::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

template <class Wide>
std::size_t uniform_array(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                          std::uint64_t block, double* values, std::size_t size) {
  for (std::size_t i = 0; i + 1 < size; i += 2) {
    const auto bits = philox::generate(key, series, block++);
    values[i] = philox::to_uniform(bits[0] ^ flip);
    values[i + 1] = philox::to_uniform(bits[1] ^ flip);
  }
  return size / 2 * 2;
}

#else

// A Philox block in each lane. A word is the low half of its lane; the high half is ignored.
template <class Longs>
struct PhiloxLanes {
  hn::Vec<Longs> a, b, c, d;
};

template <class Longs>
HWY_INLINE hn::Vec<Longs> widening_product(hn::Vec<Longs> word, std::uint32_t multiplier) {
  using Halves = hn::Repartition<std::uint32_t, Longs>;
  return hn::MulEven(hn::BitCast(Halves(), word), hn::Set(Halves(), multiplier));
}

template <class Longs>
HWY_INLINE void philox_round(PhiloxLanes<Longs>& x, hn::Vec<Longs> key_low,
                             hn::Vec<Longs> key_high) {
  const auto first = widening_product<Longs>(x.a, philox::multipliers[0]);
  const auto second = widening_product<Longs>(x.c, philox::multipliers[1]);
  x.a = hn::Xor(hn::ShiftRight<32>(second), hn::Xor(x.b, key_low));
  x.b = second;
  x.c = hn::Xor(hn::ShiftRight<32>(first), hn::Xor(x.d, key_high));
  x.d = first;
}

template <class Wide, class Longs = hn::RebindToUnsigned<Wide>>
HWY_INLINE hn::Vec<Wide> uniform_lanes(hn::Vec<Longs> low, hn::Vec<Longs> high,
                                       std::uint64_t flip) {
  using Halves = hn::Repartition<std::uint32_t, Longs>;
  const auto bits =
      hn::OddEven(hn::BitCast(Halves(), hn::ShiftLeft<32>(high)), hn::BitCast(Halves(), low));
  const auto from_one = hn::Xor(hn::ShiftRight<12>(hn::BitCast(Longs(), bits)),
                                hn::Set(Longs(), flip >> 12 | philox::bits_of_one));
  return hn::Sub(hn::BitCast(Wide(), from_one), hn::Set(Wide(), philox::just_below_one));
}

// Several vectors go through the rounds together, to hide the time that a multiplication takes.
template <class Wide, std::size_t Vectors>
HWY_INLINE std::size_t uniform_batches(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                                       std::uint64_t block, double* values, std::size_t size) {
  using Longs = hn::RebindToUnsigned<Wide>;
  const Longs du;
  const std::size_t lanes = hn::Lanes(du);
  auto counters = hn::Add(hn::Set(du, block), hn::Iota(du, 0));
  std::size_t done = 0;
  while (size - done >= 2 * lanes * Vectors) {
    // With no braces, g++ on ARM calls a constructor that it compiled for another instruction set.
    PhiloxLanes<Longs> batch[Vectors] = {};
    for (auto& x : batch) {
      x = {counters, hn::ShiftRight<32>(counters), hn::Set(du, series), hn::Set(du, series >> 32)};
      counters = hn::Add(counters, hn::Set(du, lanes));
    }
#pragma GCC unroll 10
    for (std::uint64_t round = 0; round < philox::rounds; ++round) {
      for (auto& x : batch) {
        philox_round(x, hn::Set(du, key + round * philox::key_steps[0]),
                     hn::Set(du, (key >> 32) + round * philox::key_steps[1]));
      }
    }
    for (const auto& x : batch) {
      hn::StoreInterleaved2(uniform_lanes<Wide>(x.a, x.b, flip),
                            uniform_lanes<Wide>(x.c, x.d, flip), Wide(), values + done);
      done += 2 * lanes;
    }
  }
  return done;
}

template <class Wide>
std::size_t uniform_array(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                          std::uint64_t block, double* values, std::size_t size) {
  constexpr std::size_t fit_in_registers = HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3 ? 4 : 2;
  const std::size_t done =
      uniform_batches<Wide, fit_in_registers>(key, series, flip, block, values, size);
  if (done == size) {
    return done;
  }
  return done +
         uniform_batches<Wide, 1>(key, series, flip, block + done / 2, values + done, size - done);
}

#endif

}  // namespace saltus::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
