#include "fitting/cases/delays/censored.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "random/portable_math.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr std::size_t max_censored = 10'000;
constexpr int max_em_rounds = 200;
/// Bin 0 stands for no time at all. Each of the others ends this many times later than it begins.
constexpr double bin_growth = 1.25;

/// The number of its bin, and the fraction of the way through that.
double place_of(double duration) {
  const double bins =
      std::floor(portable::log(duration / same_instant) / portable::log(bin_growth));
  return 1 + bins +
         (duration / (same_instant * portable::pow(bin_growth, bins)) - 1) / (bin_growth - 1);
}

double duration_at(double place) {
  if (place < 1) return 0;
  const double bins = std::floor(place);
  return same_instant * portable::pow(bin_growth, bins - 1) *
         (1 + (place - bins) * (bin_growth - 1));
}

/// An exact value stands for the second that it was rounded to.
Bounds places_of(Bounds bounds) {
  return {bounds.low <= same_instant ? 0 : place_of(std::max(bounds.low - 0.5, same_instant)),
          bounds.high <= same_instant ? 1 : place_of(bounds.high + 0.5)};
}

/// Keeps the chance of 0, and the mean.
void make_exponential(std::vector<double>& below) {
  const double zero = below[1];
  double mean = 0;
  for (std::size_t bin = 1; bin + 1 < below.size(); ++bin)
    mean += (below[bin + 1] - below[bin]) * duration_at(real(bin) + 0.5);
  mean = std::max(mean / std::max(1 - zero, 1e-12), same_instant);
  for (std::size_t bin = 2; bin + 1 < below.size(); ++bin)
    below[bin] = 1 - (1 - zero) * portable::exp(-duration_at(real(bin)) / mean);
}

}  // namespace

CensoredDurations::CensoredDurations(std::span<const Bounds> durations) {
  std::vector<Bounds> places;
  double last = 1;
  for (const Bounds& bounds : durations) last = std::max(last, bounds.high);
  for (std::size_t i = 0; i < durations.size(); i += durations.size() / max_censored + 1)
    places.push_back(places_of(durations[i]));
  const auto bins = static_cast<std::size_t>(places_of({0, last}).high) + 1;
  below_.push_back(0);
  for (std::size_t bin = 0; bin < bins; ++bin)
    below_.push_back(0.5 + 0.5 * real(bin) / real(bins - 1));
  log_likelihood_ = maximise(places, false);
  const std::vector<double> free = below_;
  double parameters = 0;
  for (std::size_t bin = 1; bin < bins; ++bin)
    parameters += (free[bin + 1] - free[bin]) * real(places.size()) >= 0.5 ? 1 : 0;
  is_exponential_ = below_[1] < 1 && maximise(places, true) >= log_likelihood_ - parameters;
  if (!is_exponential_) below_ = free;
}

double CensoredDurations::maximise(const std::vector<Bounds>& places, bool as_exponential) {
  const std::size_t bins = below_.size() - 1;
  double best = -std::numeric_limits<double>::infinity();
  for (int round = 0; round < max_em_rounds; ++round) {
    if (as_exponential) make_exponential(below_);
    // Each bin's share of each observation, as steps from one bin to the next.
    std::vector<double> steps(bins + 2);
    const auto add_from = [&](double place, double weight) {
      const auto bin = static_cast<std::size_t>(place);
      steps[bin] += weight * (1 + real(bin) - place);
      steps[bin + 1] += weight * (place - real(bin));
    };
    double likelihood = 0;
    for (const auto& [low, high] : places) {
      const double chance = std::max(chance_below(high) - chance_below(low), 1e-14);
      likelihood += portable::log(chance);
      add_from(low, 1 / chance);
      add_from(high, -1 / chance);
    }
    if (likelihood - std::exchange(best, likelihood) < 0.02) break;
    std::vector<double> next{0};
    double weight = 0;
    for (std::size_t bin = 0; bin < bins; ++bin) {
      weight += steps[bin];
      next.push_back(next.back() +
                     (below_[bin + 1] - below_[bin]) * std::max(weight, 0.0) / real(places.size()));
    }
    below_ = std::move(next);
  }
  return best;
}

double CensoredDurations::chance_below(double place) const {
  const auto bin = static_cast<std::size_t>(place);
  return below_[bin] + (place - real(bin)) * (below_[bin + 1] - below_[bin]);
}

double CensoredDurations::draw(Bounds bounds, double uniform) const {
  if (bounds.high <= same_instant) return 0;
  if (bounds.high - bounds.low <= same_instant) return (bounds.low + bounds.high) / 2;
  const auto [low, high] = places_of(bounds);
  const double from = chance_below(low);
  const double to = chance_below(high);
  if (to - from < 1e-12) return bounds.low <= same_instant ? 0 : bounds.low;
  const double chance = from + uniform * (to - from);
  const auto above = std::upper_bound(below_.begin(), below_.end() - 1, chance);
  const double part = (chance - *(above - 1)) / std::max(*above - *(above - 1), 1e-300);
  const double duration = duration_at(real(above - below_.begin() - 1) + std::min(part, 0.999999));
  return duration == 0 ? 0 : std::clamp(duration, bounds.low, bounds.high);
}

}  // namespace saltus::fitting::cases
