#include "random/vector_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "random/philox.hpp"

// Highway compiles the first part of this file once for each instruction set. Sets whose vectors
// have no fixed size cannot be members of a struct, and NEON serves on the same processors.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "random/vector_math.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "random/elementary_lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace saltus::vector_math::HWY_NAMESPACE {

// At most 256 bits. Wider vectors make values a little faster, but on Intel's processors they slow
// the model's own code, between one block and the next, by more than that.
using Wide = hn::CappedTag<double, 4>;
using Single = hn::CappedTag<double, 1>;

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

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

using Longs = hn::RebindToUnsigned<Wide>;
using Halves = hn::Repartition<std::uint32_t, Longs>;

// A Philox block in each lane. A word is the low half of its lane; the high half is ignored.
struct PhiloxLanes {
  hn::Vec<Longs> a, b, c, d;
};

HWY_INLINE hn::Vec<Longs> widening_product(hn::Vec<Longs> word, std::uint32_t multiplier) {
  return hn::MulEven(hn::BitCast(Halves(), word), hn::Set(Halves(), multiplier));
}

HWY_INLINE void philox_round(PhiloxLanes& x, hn::Vec<Longs> key_low, hn::Vec<Longs> key_high) {
  const auto first = widening_product(x.a, philox::multipliers[0]);
  const auto second = widening_product(x.c, philox::multipliers[1]);
  x.a = hn::Xor(hn::ShiftRight<32>(second), hn::Xor(x.b, key_low));
  x.b = second;
  x.c = hn::Xor(hn::ShiftRight<32>(first), hn::Xor(x.d, key_high));
  x.d = first;
}

HWY_INLINE hn::Vec<Wide> uniform_lanes(hn::Vec<Longs> low, hn::Vec<Longs> high,
                                       std::uint64_t flip) {
  const auto bits =
      hn::OddEven(hn::BitCast(Halves(), hn::ShiftLeft<32>(high)), hn::BitCast(Halves(), low));
  const auto from_one = hn::Xor(hn::ShiftRight<12>(hn::BitCast(Longs(), bits)),
                                hn::Set(Longs(), flip >> 12 | philox::bits_of_one));
  return hn::Sub(hn::BitCast(Wide(), from_one), hn::Set(Wide(), philox::just_below_one));
}

// Several vectors go through the rounds together, to hide the time that a multiplication takes.
template <std::size_t Vectors>
HWY_INLINE std::size_t uniform_batches(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                                       std::uint64_t block, double* values, std::size_t size) {
  const Longs du;
  const std::size_t lanes = hn::Lanes(du);
  auto counters = hn::Add(hn::Set(du, block), hn::Iota(du, 0));
  std::size_t done = 0;
  while (size - done >= 2 * lanes * Vectors) {
    PhiloxLanes batch[Vectors];
    for (PhiloxLanes& x : batch) {
      x = {counters, hn::ShiftRight<32>(counters), hn::Set(du, series), hn::Set(du, series >> 32)};
      counters = hn::Add(counters, hn::Set(du, lanes));
    }
#pragma GCC unroll 10
    for (std::uint64_t round = 0; round < philox::rounds; ++round) {
      for (PhiloxLanes& x : batch) {
        philox_round(x, hn::Set(du, key + round * philox::key_steps[0]),
                     hn::Set(du, (key >> 32) + round * philox::key_steps[1]));
      }
    }
    for (const PhiloxLanes& x : batch) {
      hn::StoreInterleaved2(uniform_lanes(x.a, x.b, flip), uniform_lanes(x.c, x.d, flip), Wide(),
                            values + done);
      done += 2 * lanes;
    }
  }
  return done;
}

std::size_t uniform_array(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                          std::uint64_t block, double* values, std::size_t size) {
  constexpr std::size_t fit_in_registers = HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3 ? 4 : 2;
  const std::size_t done =
      uniform_batches<fit_in_registers>(key, series, flip, block, values, size);
  if (done == size) {
    return done;
  }
  return done + uniform_batches<1>(key, series, flip, block + done / 2, values + done, size - done);
}

#endif

// Here too several vectors go together, as each function is one long chain of operations.
template <class Function>
HWY_INLINE void apply(double* values, std::size_t size, Function function) {
  constexpr std::size_t together = 4;
  const std::size_t lanes = hn::Lanes(Wide());
  std::size_t i = 0;
  for (; i + together * lanes <= size; i += together * lanes) {
    hn::Vec<Wide> batch[together];
#pragma GCC unroll 4
    for (std::size_t k = 0; k < together; ++k) {
      batch[k] = function(Wide(), hn::LoadU(Wide(), values + i + k * lanes));
    }
    for (std::size_t k = 0; k < together; ++k) hn::StoreU(batch[k], Wide(), values + i + k * lanes);
  }
  for (; i + lanes <= size; i += lanes) {
    hn::StoreU(function(Wide(), hn::LoadU(Wide(), values + i)), Wide(), values + i);
  }
  for (; i < size; ++i) {
    values[i] = hn::GetLane(function(Single(), hn::Set(Single(), values[i])));
  }
}

HWY_FLATTEN void exponential_array(double* values, std::size_t size, double mean) {
  apply(values, size, [mean](auto d, auto u) HWY_ATTR {
    return hn::Mul(hn::Set(d, -mean), log_lanes(d, hn::Sub(hn::Set(d, 1.0), u)));
  });
}

HWY_FLATTEN void log_array(double* values, std::size_t size) {
  apply(values, size, [](auto d, auto x) HWY_ATTR { return log_lanes(d, x); });
}

HWY_FLATTEN void exp_array(double* values, std::size_t size, double rate, double scale) {
  apply(values, size, [rate, scale](auto d, auto x) HWY_ATTR {
    return hn::Mul(hn::Set(d, scale), exp_lanes(d, hn::Mul(hn::Set(d, rate), x)));
  });
}

inline constexpr std::size_t normal_run = 256;

// The 15% of values that are in the tails are gathered, so that the rest skip the logarithm.
HWY_FLATTEN void normal_array(double* values, std::size_t size, double mean, double sd) {
  std::array<double, normal_run + hn::MaxLanes(Wide())> tails;
  std::array<std::uint32_t, normal_run> places;
  std::size_t count = 0;
#pragma GCC unroll 4
  for (std::uint32_t i = 0; i < size; ++i) {
    places[count] = i;
    count += std::abs(values[i] - 0.5) > normal_middle ? 1 : 0;
  }
  for (std::size_t i = 0; i < count; ++i) {
    tails[i] = values[places[i]];
  }
  const std::size_t lanes = hn::Lanes(Wide());
  hn::StoreU(hn::Set(Wide(), 0.01), Wide(), &tails[count]);
  apply(values, size, [mean, sd](auto d, auto p) HWY_ATTR {
    return hn::Add(hn::Set(d, mean), hn::Mul(hn::Set(d, sd), normal_middle_lanes(d, p)));
  });
  for (std::size_t i = 0; i < count; i += lanes) {
    hn::StoreU(normal_tail_lanes(Wide(), hn::LoadU(Wide(), &tails[i])), Wide(), &tails[i]);
  }
  for (std::size_t i = 0; i < count; ++i) {
    values[places[i]] = mean + sd * tails[i];
  }
}

double log_one(double x) { return hn::GetLane(log_lanes(Single(), hn::Set(Single(), x))); }

double exp_one(double x) { return hn::GetLane(exp_lanes(Single(), hn::Set(Single(), x))); }

double normal_one(double p) {
  const auto lane = hn::Set(Single(), p);
  return hn::GetLane(std::abs(p - 0.5) > normal_middle ? normal_tail_lanes(Single(), lane)
                                                       : normal_middle_lanes(Single(), lane));
}

const InstructionSet* this_set() {
  static const InstructionSet set{hwy::TargetName(HWY_TARGET),
                                  uniform_array,
                                  exponential_array,
                                  normal_array,
                                  log_array,
                                  exp_array};
  return &set;
}

}  // namespace saltus::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace saltus::vector_math {

// Highway's own dispatch needs its shared library, which spends some 8 ms measuring a timer
// whenever it is loaded: longer than a small model takes to run.
std::vector<const InstructionSet*> supported_instruction_sets() {
  std::vector<const InstructionSet*> sets;
#if HWY_ARCH_X86
  const auto offer = [&](bool supported, const InstructionSet* (*compiled)()) {
    if (supported && compiled != nullptr) sets.push_back(compiled());
  };
  __builtin_cpu_init();
  const bool ssse3 = __builtin_cpu_supports("ssse3");
  const bool sse4 = ssse3 && __builtin_cpu_supports("sse4.2") && __builtin_cpu_supports("pclmul") &&
                    __builtin_cpu_supports("aes");
  const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
  const bool avx3 = avx2 && __builtin_cpu_supports("avx512f") &&
                    __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512bw");
  offer(avx3, HWY_CHOOSE_AVX3(this_set));
  offer(avx2, HWY_CHOOSE_AVX2(this_set));
  offer(sse4, HWY_CHOOSE_SSE4(this_set));
  offer(ssse3, HWY_CHOOSE_SSSE3(this_set));
#endif
  sets.push_back(HWY_STATIC_DISPATCH(this_set)());
  return sets;
}

const InstructionSet*& instruction_set() {
  static const InstructionSet* chosen = supported_instruction_sets().front();
  return chosen;
}

std::size_t uniforms(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                     std::uint64_t first_block, std::span<double> values) {
  return instruction_set()->uniforms(key, series, flip, first_block, values.data(), values.size());
}

void exponential_quantile(std::span<double> values, double mean) {
  instruction_set()->exponential(values.data(), values.size(), mean);
}

void normal_quantile(std::span<double> values, double mean, double sd) {
  while (!values.empty()) {
    const std::size_t size = std::min(values.size(), HWY_STATIC_DISPATCH(normal_run));
    instruction_set()->normal(values.data(), size, mean, sd);
    values = values.subspan(size);
  }
}

void log(std::span<double> values) { instruction_set()->log(values.data(), values.size()); }

void exp(std::span<double> values, double rate, double scale) {
  instruction_set()->exp(values.data(), values.size(), rate, scale);
}

double log(double x) { return HWY_STATIC_DISPATCH(log_one)(x); }

double exp(double x) { return HWY_STATIC_DISPATCH(exp_one)(x); }

double normal_quantile(double p) { return HWY_STATIC_DISPATCH(normal_one)(p); }

}  // namespace saltus::vector_math
#endif
