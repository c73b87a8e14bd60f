#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "random/batch.hpp"
#include "random/gamma_batch.hpp"
#include "random/law.hpp"
#include "random/log_concave.hpp"
#include "random/portable_math.hpp"
#include "random/side_stream.hpp"
#include "random/vector_math.hpp"
#include "saltus/random/distribution.hpp"

// The value at a position depends on the uniform at that position, and rises with it. Whatever more
// it needs is in substreams, at that same position, so one value never disturbs the next.
namespace saltus {
namespace {

using detail::Family, detail::Law, detail::Purpose, detail::Scratch, detail::side_stream;
using Values = std::span<double>;

void fill_normal(const Law& law, Values values) {
  const double mean = law.parameters[0];
  const double sd = law.parameters[1];
  if (!law.truncated) {
    vector_math::normal_quantile(values, mean, sd);
    return;
  }
  Scratch signs(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const detail::Tails tails = law.tails_of_share(values[i], 1 - values[i]);
    signs.values[i] = tails.below - tails.above;
    values[i] = std::min(tails.below, tails.above);
  }
  vector_math::normal_quantile(values, 0, 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = mean + sd * std::copysign(values[i], signs.values[i]);
  }
}

void clamp_to_range(const Law& law, Values values) {
  const double lowest = law.lowest;
  const double highest = law.highest;
  for (double& value : values) {
    value = std::min(std::max(value, lowest), highest);
  }
}

// Turns uniforms into values as invert() would, for the laws that are worth a loop of their own.
bool invert_in_bulk(const Law& law, Values values) {
  const auto [a, b, c, d] = law.parameters;
  if (law.family == Family::normal || law.family == Family::lognormal) {
    fill_normal(law, values);
    if (law.family == Family::lognormal) {
      vector_math::exp(values);
    }
    if (law.truncated) {
      clamp_to_range(law, values);
    }
  } else if (law.family == Family::exponential && !law.truncated) {
    vector_math::exponential_quantile(values, a);
  } else if ((law.family == Family::weibull || law.family == Family::pareto) && !law.truncated) {
    vector_math::exponential_quantile(values, 1);
    if (law.family == Family::weibull) {
      vector_math::log(values);
    }
    vector_math::exp(values, 1 / a, b);
  } else if (law.family == Family::uniform) {
    vector_math::uniform_quantile(values, a, b);
  } else if (law.family == Family::integer && !law.truncated) {
    for (double& value : values) {
      value = a + static_cast<double>(static_cast<std::int64_t>((b - a + 1) * value));
    }
    clamp_to_range(law, values);
  } else if (law.family == Family::discrete) {
    for (double& value : values) {
      value = law.table->pick(value);
    }
  } else if (law.family == Family::triangular && !law.truncated) {
    vector_math::triangular_quantile(values, a, b, c);
  } else {
    return false;
  }
  return true;
}

void fill_by_inversion(const Law& law, Stream stream, Values values) {
  stream.fill(values);
  if (!invert_in_bulk(law, values)) {
    for (double& value : values) {
      value = invert(law, law.tails_of_share(value, 1 - value));
    }
  }
}

void fill_hyperexponential(const Law& law, Stream stream, Values values) {
  Scratch phases(values.size());
  side_stream(stream, Purpose::phase).fill(phases.values);
  stream.fill(values);
  if (!law.truncated) {
    vector_math::exponential_quantile(values, 1);
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double mean = law.table->pick(phases.values[i]);
    values[i] = law.truncated ? law.lowest + detail::cut_exponential_quantile(
                                                 mean, law.highest - law.lowest, values[i])
                              : mean * values[i];
  }
  clamp_to_range(law, values);
}

// Inverts by adding up chances from 0, where the chance of k + 1 is that of k times
// (start - k * decline) / (k + 1).
double count_up(double u, double chance_of_zero, double start, double decline) {
  double count = 0;
  double chance = chance_of_zero;
  for (double sum = chance; sum < u; sum += chance) {
    chance *= (start - count * decline) / (count + 1);
    if (sum + chance <= sum) {
      break;
    }
    ++count;
  }
  return count;
}

double toss(double u, double chance) { return static_cast<double>(1 - u < chance); }

// Returns false if counting would take too long.
bool count_in_place(const Law& law, Values values) {
  constexpr double longest_count = 128;
  const double size = law.parameters[0];
  const double chance = law.parameters[1];
  const bool is_poisson = law.family == Family::poisson;
  const double rarer = std::min(chance, 1 - chance);
  if ((is_poisson ? size : size * rarer) > longest_count) {
    return false;
  }
  if (!is_poisson && size == 1) {
    std::ranges::transform(values, values.begin(), [chance](double u) { return toss(u, chance); });
    return true;
  }
  const double none = portable::exp(is_poisson ? -size : size * portable::log1p(-rarer));
  const double odds = is_poisson ? 0 : rarer / (1 - rarer);
  const double start = is_poisson ? size : size * odds;
  for (double& u : values) {
    u = chance > 0.5 ? size - count_up(1 - u, none, start, odds) : count_up(u, none, start, odds);
  }
  return true;
}

void fill_count(const Law& law, const Stream& stream, Values values) {
  Stream(stream).fill(values);
  if (count_in_place(law, values)) {
    return;
  }
  const detail::LogConcaveSampler sampler(law);
  const Stream extras = side_stream(stream, Purpose::retry);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = sampler.draw(values[i], extras.substream(stream.position() + i));
  }
}

// A value that fell within the range already has the right distribution.
void redraw_outsiders(const Law& law, const Stream& stream, Values values) {
  std::optional<detail::LogConcaveSampler> sampler;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] < law.lowest || values[i] > law.highest) {
      if (!sampler) {
        sampler.emplace(law);
      }
      Stream extra = side_stream(stream, Purpose::hat).substream(stream.position() + i);
      const double u = extra.uniform();
      values[i] = sampler->draw(u, extra);
    }
  }
}

void fill_batch(const Law& law, const Stream& stream, Values values) {
  switch (law.family) {
    case Family::constant:
      std::ranges::fill(values, law.lowest);
      return;
    case Family::hyperexponential:
      return fill_hyperexponential(law, stream, values);
    case Family::gamma:
      detail::fill_gamma(law, stream, values);
      break;
    case Family::beta:
      detail::fill_beta(law, stream, values);
      break;
    case Family::binomial:
    case Family::poisson:
      fill_count(law, stream, values);
      break;
    default:
      return fill_by_inversion(law, stream, values);
  }
  if (law.truncated) {
    redraw_outsiders(law, stream, values);
  }
}

}  // namespace

void Distribution::fill(Stream& stream, std::span<double> values) const {
  const Law inside = law();
  while (!values.empty()) {
    const std::size_t size = std::min(values.size(), detail::longest_batch);
    fill_batch(inside, stream, values.first(size));
    stream.seek(stream.position() + size);
    values = values.subspan(size);
  }
}

double Distribution::draw(Stream& stream) const {
  if (family_ == Family::binomial && parameters_[0] == 1) {
    return toss(stream.uniform(), parameters_[1]);
  }
  if (!detail::is_invertible(family_)) {
    double value = 0;
    fill(stream, {&value, 1});
    return value;
  }
  const double u = stream.uniform();
  if (family_ == Family::exponential && !truncated_) {
    return -parameters_[0] * vector_math::log(1 - u);
  }
  const Law inside = law();
  return invert(inside, inside.tails_of_share(u, 1 - u));
}

}  // namespace saltus
