#include "fitting/distributions/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

namespace saltus::fitting {
namespace {

constexpr double rejection_level = 0.01;

/// Whether the expression draws values of the data's size: a queue feels little else so much.
bool has_like_moments(const Fit& fit, const SampleFit& sample, double errors) {
  const double error = errors * sample.sd / std::sqrt(static_cast<double>(sample.count));
  const double size = std::max(std::abs(sample.mean), sample.sd);
  return sample.min < 0 || std::abs(fit.mean - sample.mean) <= std::max(0.02 * size, error);
}

bool passes_tests(const Fit& fit) {
  return fit.goodness->kolmogorov_smirnov.p_value.value_or(1) > rejection_level &&
         fit.goodness->anderson_darling.p_value.value_or(1) > rejection_level;
}

bool is_close(const Fit& fit, const SampleFit& sample) {
  return fit.goodness->kolmogorov_smirnov.statistic <= 0.02 && has_like_moments(fit, sample, 0) &&
         (sample.min < 0 || std::abs(fit.sd / sample.sd - 1) <= 0.05);
}

std::string acceptance_of(const Fit& fit, const SampleFit& sample, bool only_one_tried) {
  if (only_one_tried) return fmt::format("The tests do not reject the {}.", fit.distribution);
  if (&fit == sample.fits.data())
    return fmt::format("The {} fits best, and the tests do not reject it.", fit.distribution);
  return fmt::format("The {} is the best of those that pass the tests and keep the data's mean.",
                     fit.distribution);
}

std::string rejection_of(const SampleFit& sample, Unit unit, bool only_one_tried) {
  const Fit& best = sample.fits.front();
  const std::string fault =
      passes_tests(best)
          ? fmt::format("would draw values with a mean of {}, not {}", amount_text(best.mean, unit),
                        amount_text(sample.mean, unit))
          : fmt::format("fails the tests, and is out by up to {:.1f} percentage points",
                        100 * best.goodness->kolmogorov_smirnov.statistic);
  return fmt::format(
      "{} {}. The empirical distribution, which is the data's own, is the better choice.",
      only_one_tried ? fmt::format("The {} does not fit: it", best.distribution)
                     : fmt::format("Nothing fits: even the {}", best.distribution),
      fault);
}

}  // namespace

void advise(SampleFit& sample, Unit unit, bool only_one_tried) {
  const auto choose = [&](Advice advice, std::string expression, std::string conclusion) {
    sample.advice = advice;
    sample.expression = std::move(expression);
    sample.conclusion = std::move(conclusion);
  };
  if (sample.fits.empty())
    return choose(Advice::empirical, sample.empirical, "No distribution could be fitted.");
  if (!sample.fits[0].goodness->anderson_darling.p_value) {
    return choose(Advice::untested, sample.fits[0].expression,
                  "There are too few values to test a fit, so this is little more than a guess.");
  }
  for (const Fit& fit : sample.fits) {
    if (passes_tests(fit) && has_like_moments(fit, sample, 2))
      return choose(Advice::fits, fit.expression, acceptance_of(fit, sample, only_one_tried));
    if (!is_close(fit, sample)) continue;
    return choose(Advice::close, fit.expression,
                  fmt::format("The {} is close enough. With so many values the tests can tell it "
                              "from the data, but it is never out by more than {:.1f} percentage "
                              "points, and has the same mean and spread within 2% and 5%.",
                              fit.distribution, 100 * fit.goodness->kolmogorov_smirnov.statistic));
  }
  choose(Advice::empirical, sample.empirical, rejection_of(sample, unit, only_one_tried));
}

void note_sequence(SampleFit& sample, std::span<const double> values, Unit unit) {
  sample.sequence = stats::examine_sequence(values);
  if (!sample.sequence) return;
  const stats::Sequence& found = *sample.sequence;
  if (std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater())) {
    sample.notes.push_back({"sorted", sample.name,
                            "The values are sorted, so drift and correlation cannot be judged. If "
                            "they are the times at which things happened, add --gaps."});
    return;
  }
  if (found.drift_p_value < 0.002 && found.rank_shift > 0.04) {
    std::string means;
    for (const double mean : found.means)
      means += (means.empty() ? "" : ", ") + amount_text(mean, unit, 3);
    sample.notes.push_back(
        {"drift", sample.name,
         fmt::format("The values drift: the means of their five successive fifths are {}. One "
                     "distribution hides that; fit the periods apart, with --where or --by.",
                     means)});
  }
  if (found.correlation_p_value < 0.002 && std::abs(found.correlation) > 0.1) {
    sample.notes.push_back(
        {"correlated", sample.name,
         fmt::format("Successive values are correlated ({:.2f}, by rank). A model draws them "
                     "independently, and so will tend to {} queues; replaying the data keeps the "
                     "order.",
                     found.correlation, found.correlation > 0 ? "understate" : "overstate")});
  }
}

}  // namespace saltus::fitting
