#include "random/gamma_batch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "random/batch.hpp"
#include "random/gamma.hpp"
#include "random/side_stream.hpp"
#include "random/vector_math.hpp"

namespace saltus::detail {
namespace {

using Places = std::array<std::uint32_t, longest_batch>;

// What LargeGamma gives for each position. The few that are rejected try again together, each with
// a stream of its own.
void fill_large_gamma(double shape, const Stream& stream, std::span<double> values) {
  Scratch chances(values.size());
  Stream(stream).fill(values);
  side_stream(stream, Purpose::accept).fill(chances.values);
  if (values.size() == 1) {
    values[0] = LargeGamma(shape).value(vector_math::normal_quantile(values[0]), chances.values[0],
                                        stream, stream.position());
    return;
  }
  Places waiting;
  std::size_t left = vector_math::try_gamma(values, chances.values, shape, waiting.data());
  if (left == 0) return;
  const Stream retries = side_stream(stream, Purpose::retry);
  Scratch tries(left);
  for (std::uint64_t position = 0; left > 0; position += 2) {
    for (std::size_t i = 0; i < left; ++i) {
      Stream own = retries.substream(stream.position() + waiting[i]);
      own.seek(position);
      std::array<double, 2> pair;
      own.fill(pair);
      tries.values[i] = pair[0];
      chances.values[i] = pair[1];
    }
    Places rejected;
    const std::size_t still = vector_math::try_gamma(
        tries.values.first(left), chances.values.first(left), shape, rejected.data());
    for (std::size_t i = 0; i < left; ++i) values[waiting[i]] = tries.values[i];
    for (std::size_t i = 0; i < still; ++i) waiting[i] = waiting[rejected[i]];
    left = still;
  }
}

// Gamma values of scale 1, each as value * exp(log_factor), since a small shape's can underflow.
void fill_gamma_parts(double shape, const Stream& stream, std::span<double> values,
                      std::span<double> log_factors) {
  fill_large_gamma(shape < 1 ? shape + 1 : shape, stream, values);
  if (shape >= 1) {
    std::ranges::fill(log_factors, 0);
    return;
  }
  side_stream(stream, Purpose::boost).fill(log_factors);
  vector_math::log(log_factors);
  for (double& log_factor : log_factors) {
    log_factor = std::max(log_factor / shape, -std::numeric_limits<double>::max());
  }
}

}  // namespace

void fill_gamma(const Law& law, const Stream& stream, std::span<double> values) {
  const double shape = law.parameters[0];
  const double scale = law.parameters[1];
  if (shape >= 1) {
    fill_large_gamma(shape, stream, values);
    for (double& value : values) value *= scale;
    return;
  }
  Scratch factors(values.size());
  fill_gamma_parts(shape, stream, values, factors.values);
  vector_math::exp(factors.values, 1, scale);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] *= factors.values[i];
}

// A beta value is X / (X + Y), for gamma values X and Y.
void fill_beta(const Law& law, const Stream& stream, std::span<double> values) {
  const auto [alpha, beta, low, high] = law.parameters;
  const Stream second = side_stream(stream, Purpose::second_gamma);
  Scratch others(values.size());
  if (alpha >= 1 && beta >= 1) {
    fill_large_gamma(alpha, stream, values);
    fill_large_gamma(beta, second, others.values);
  } else {
    Scratch factors(values.size());
    Scratch other_factors(values.size());
    fill_gamma_parts(alpha, stream, values, factors.values);
    fill_gamma_parts(beta, second, others.values, other_factors.values);
    for (std::size_t i = 0; i < values.size(); ++i) other_factors.values[i] -= factors.values[i];
    vector_math::exp(other_factors.values);
    for (std::size_t i = 0; i < values.size(); ++i) others.values[i] *= other_factors.values[i];
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double share = values[i] / (values[i] + others.values[i]);
    values[i] = std::min(low + (high - low) * share, high);
  }
}

}  // namespace saltus::detail
