#pragma once

#include <cstdint>
#include <span>
#include <vector>

// Arithmetic on arrays, in place, with the best vector instructions that the processor has.
// Each result has the same bits on every processor, and as its namesake in portable_math.hpp.
namespace saltus::vector_math {

/// Fills the front of `values` with uniforms from successive Philox blocks, each exclusive-ored
/// with `flip`. Returns how many: all but those too few to fill the vectors.
std::size_t uniforms(std::uint64_t key, std::uint64_t series, std::uint64_t flip,
                     std::uint64_t first_block, std::span<double> values);

/// Each uniform becomes the value that has that share of the distribution below it.
void uniform_quantile(std::span<double> values, double low, double high);
void triangular_quantile(std::span<double> values, double low, double mode, double high);

/// Each uniform u becomes -mean * log(1 - u).
void exponential_quantile(std::span<double> values, double mean);

/// Each chance p, a normal number below 1, becomes mean + sd * normal_quantile(p).
void normal_quantile(std::span<double> values, double mean, double sd);

/// One try of Marsaglia and Tsang's method, for a batch and a shape of 1 or more. Each uniform
/// becomes a gamma value of scale 1, which its chance accepts or rejects. Lists the places of those
/// rejected, in order, and returns how many they are.
std::size_t try_gamma(std::span<double> values, std::span<const double> chances, double shape,
                      std::uint32_t* rejected);

/// Each x, a positive normal number, becomes log(x).
void log(std::span<double> values);

/// Each x becomes scale * exp(rate * x).
void exp(std::span<double> values, double rate = 1, double scale = 1);

/// The same functions of one value, with the same limits.
double log(double x);
double exp(double x);
double normal_quantile(double p);

struct ArrayFunctions {
  std::size_t (*uniforms)(std::uint64_t, std::uint64_t, std::uint64_t, std::uint64_t, double*,
                          std::size_t);
  void (*exponential)(double*, std::size_t, double);
  void (*normal)(double*, std::size_t, double, double);
  void (*log)(double*, std::size_t);
  void (*exp)(double*, std::size_t, double, double);
  void (*uniform)(double*, std::size_t, double, double);
  void (*triangular)(double*, std::size_t, double, double, double);
  std::size_t (*gamma)(double*, const double*, std::size_t, double, std::uint32_t*);
};

/// The array functions as compiled for one instruction set.
struct InstructionSet {
  const char* name;
  ArrayFunctions narrow;  ///< With vectors of at most 256 bits.
  ArrayFunctions wide;
};

/// Those that this processor has, the best first.
std::vector<const InstructionSet*> supported_instruction_sets();

/// The one in use: the best, unless a test has set another.
const InstructionSet*& instruction_set();

}  // namespace saltus::vector_math
