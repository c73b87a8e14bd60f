#include "theory/general_arrivals.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "random/portable_math.hpp"
#include "theory/roots.hpp"
#include "theory/survival_rule.hpp"

namespace saltus::theory {
namespace {

double survival_transform(const SurvivalRule& rule, double rate) {
  double sum = 0;
  for (const auto& node : rule) {
    sum += node.weight * portable::exp(-rate * node.x);
  }
  return sum;
}

}  // namespace

double RenewalSolution::state_chance(double present) const {
  if (present < 1) {
    return present == 0 ? 1 - measures.busy : 0;
  }
  return measures.busy * (1 - delays.waited()) * portable::pow(delays.waited(), present - 1);
}

// The share s who wait solves s = E exp(-rate (1 - s) gap). Integrating by parts removes the false
// root s = 1, and leaves the transform of the gap's survival function.
std::optional<RenewalSolution> gm1(const Distribution& gap, double service_rate) {
  const double mean = gap.mean();
  const double load = 1 / (mean * service_rate);
  if (!is_positive(mean) || !is_positive(service_rate) || !is_stable(load, 1) ||
      gap.cdf(-std::numeric_limits<double>::min()) > 1e-9) {
    return std::nullopt;
  }
  const std::optional<SurvivalRule> rule = survival_rule(gap);
  if (!rule) {
    return std::nullopt;
  }
  const auto excess = [&](double share) {
    return service_rate * survival_transform(*rule, service_rate * share) - 1;
  };
  // Any closer to saturation, and the rule's error would show in the answer.
  if (excess(1e-7) <= 0) {
    return std::nullopt;
  }
  const double root = falling_root(excess, 1);
  const double free = root > 1 - 1e-12 ? 1 : root;
  const Delays delays = Delays::exponential(service_rate, 1 - free, service_rate * free);
  const double wait = delays.mean_wait();
  return RenewalSolution{{.throughput = 1 / mean,
                          .busy = load,
                          .queue = wait / mean,
                          .present = wait / mean + load,
                          .wait = wait,
                          .waited = 1 - free,
                          .time = wait + 1 / service_rate},
                         delays};
}

}  // namespace saltus::theory
