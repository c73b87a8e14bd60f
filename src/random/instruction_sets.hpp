#pragma once

#include <array>
#include <cstddef>
#include <vector>

// Chooses among the versions of some functions that Highway has compiled. Highway's own dispatch
// needs its shared library, which spends some 8 ms measuring a timer whenever it is loaded: longer
// than a small model takes to run.

// Vectors of no fixed size cannot be members of a struct, and NEON serves on the same processors.
// So this header comes before Highway's.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

/// `function` is compiled for each instruction set, and points to a table of that set's functions.
/// This lists the tables that the processor can use, the best first.
#define SALTUS_SUPPORTED_SETS(function)                                                     \
  ::saltus::detail::supported_sets({HWY_CHOOSE_AVX3(function), HWY_CHOOSE_AVX2(function),   \
                                    HWY_CHOOSE_SSE4(function), HWY_CHOOSE_SSSE3(function)}, \
                                   HWY_STATIC_DISPATCH(function)())

namespace saltus::detail {

/// Whether the processor has what Highway calls AVX3, AVX2, SSE4 and SSSE3.
std::array<bool, 4> x86_extensions();

template <class Set>
std::vector<const Set*> supported_sets(const std::array<const Set* (*)(), 4>& compiled,
                                       const Set* baseline) {
  const std::array<bool, 4> has = x86_extensions();
  std::vector<const Set*> sets;
  for (std::size_t i = 0; i < has.size(); ++i) {
    if (has[i] && compiled[i] != nullptr) sets.push_back(compiled[i]());
  }
  sets.push_back(baseline);
  return sets;
}

}  // namespace saltus::detail
