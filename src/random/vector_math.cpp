#include "random/vector_math.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "random/batch.hpp"
#include "random/instruction_sets.hpp"
#include "random/philox.hpp"

// Highway compiles the first part of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "random/vector_math.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "random/philox_lanes.hpp"
#include "random/variate_lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace saltus::vector_math::HWY_NAMESPACE {

double log_one(double x) { return hn::GetLane(log_lanes(Single(), hn::Set(Single(), x))); }

double exp_one(double x) { return hn::GetLane(exp_lanes(Single(), hn::Set(Single(), x))); }

double normal_one(double p) {
  const auto lane = hn::Set(Single(), p);
  return hn::GetLane(std::abs(p - 0.5) > normal_middle
                         ? normal_tail_lanes(Single(), lane, normal_depth_lanes(Single(), lane))
                         : normal_middle_lanes(Single(), lane));
}

template <class Wide>
constexpr ArrayFunctions functions{
    uniform_array<Wide>, exponential_array<Wide>,      normal_array<Wide>,     log_array<Wide>,
    exp_array<Wide>,     uniform_quantile_array<Wide>, triangular_array<Wide>, gamma_array<Wide>};

const InstructionSet* this_set() {
  static const InstructionSet set{hwy::TargetName(HWY_TARGET), functions<hn::CappedTag<double, 4>>,
                                  functions<hn::CappedTag<double, 8>>};
  return &set;
}

}  // namespace saltus::vector_math::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace saltus::vector_math {

std::vector<const InstructionSet*> supported_instruction_sets() {
  return SALTUS_SUPPORTED_SETS(this_set);
}

const InstructionSet*& instruction_set() {
  static const InstructionSet* chosen = supported_instruction_sets().front();
  return chosen;
}

// Vectors of 512 bits make values a fifth faster, but on Intel's processors they slow the code that
// follows. So they are kept for arrays that are longer than a Sampler's block, which is made
// between one event and the next.
static const ArrayFunctions& functions_for(std::span<const double> values) {
  constexpr std::size_t longest_block = 128;
  return values.size() > longest_block ? instruction_set()->wide : instruction_set()->narrow;
}

std::size_t uniforms(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                     std::uint64_t first_block, std::span<double> values) {
  return functions_for(values).uniforms(key, series, flip, first_block, values.data(),
                                        values.size());
}

void uniform_quantile(std::span<double> values, double low, double high) {
  functions_for(values).uniform(values.data(), values.size(), low, high);
}

void triangular_quantile(std::span<double> values, double low, double mode, double high) {
  functions_for(values).triangular(values.data(), values.size(), low, mode, high);
}

std::size_t try_gamma(std::span<double> values, std::span<const double> chances, double shape,
                      std::uint32_t* rejected) {
  return functions_for(values).gamma(values.data(), chances.data(), values.size(), shape, rejected);
}

void exponential_quantile(std::span<double> values, double mean) {
  functions_for(values).exponential(values.data(), values.size(), mean);
}

void normal_quantile(std::span<double> values, double mean, double sd) {
  while (!values.empty()) {
    const std::size_t size = std::min(values.size(), detail::longest_batch);
    functions_for(values).normal(values.data(), size, mean, sd);
    values = values.subspan(size);
  }
}

void log(std::span<double> values) { functions_for(values).log(values.data(), values.size()); }

void exp(std::span<double> values, double rate, double scale) {
  functions_for(values).exp(values.data(), values.size(), rate, scale);
}

double log(double x) { return HWY_STATIC_DISPATCH(log_one)(x); }

double exp(double x) { return HWY_STATIC_DISPATCH(exp_one)(x); }

double normal_quantile(double p) { return HWY_STATIC_DISPATCH(normal_one)(p); }

}  // namespace saltus::vector_math
#endif
