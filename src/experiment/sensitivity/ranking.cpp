#include "experiment/sensitivity/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "experiment/sampling/estimates.hpp"

namespace saltus::sensitivity {
namespace {

using Change = detail::SensitivityResults::Change;
using Effect = detail::SensitivityResults::Effect;
using Tornado = detail::SensitivityResults::Tornado;

constexpr std::size_t max_headline_rankings = 3;

/// Ranks by one metric.
class Ranker {
 public:
  Ranker(const Results& results, std::span<Sample* const> samples, const MetricResults& base,
         Basis basis)
      : results_(results), samples_(samples), base_(base), basis_(basis) {}

  [[nodiscard]] Tornado rank(std::span<const detail::SensitivityResults::Moved> parameters) const {
    Tornado tornado{base_.metric.name, basis_ == Basis::overall, level()};
    for (const detail::SensitivityResults::Moved& moved : parameters) {
      Effect effect{tornado.effects.size(), change_by(moved.down), change_by(moved.up)};
      effect.swing = swing_of(moved, effect);
      tornado.effects.push_back(effect);
    }
    std::ranges::stable_sort(tornado.effects, std::greater(), [](const Effect& effect) {
      return std::pair(effect.down.unbounded || effect.up.unbounded,
                       effect.swing.value.value_or(-1));
    });
    return tornado;
  }

 private:
  [[nodiscard]] Estimate level() const {
    if (basis_ == Basis::overall) return base_.overall;
    if (!base_.mean || !base_.half_width) return {base_.mean};
    return {base_.mean, *base_.mean - *base_.half_width, *base_.mean + *base_.half_width};
  }

  [[nodiscard]] Estimate difference(std::size_t scenario, std::size_t other) const {
    const auto estimand = [&](std::size_t place) {
      const Sample* const sample = samples_[place];
      return Estimand{sample, {{sample->prepared.find(base_.metric.name).value(), basis_}}};
    };
    return reported_difference(estimand(scenario), estimand(other), results_.confidence);
  }

  [[nodiscard]] Verdict direction(bool is_lower) const {
    const Better better = base_.metric.better;
    if (better == Better::neither) return is_lower ? Verdict::lower : Verdict::higher;
    return is_lower == (better == Better::lower) ? Verdict::better : Verdict::worse;
  }

  [[nodiscard]] Verdict verdict_on(const Estimate& change) const {
    if (!change.value || (!change.low && !change.high)) return Verdict::unknown;
    // Sums in another order differ in their last digits, which is no difference.
    const double rounding = 1e-12 * std::abs(base_.mean.value_or(0));
    const double low = change.low.value_or(-HUGE_VAL);
    const double high = change.high.value_or(HUGE_VAL);
    if (low >= -rounding && high <= rounding) return Verdict::same;
    return low > 0 || high < 0 ? direction(high < 0) : Verdict::too_close;
  }

  [[nodiscard]] Change change_by(const detail::SensitivityResults::Move& move) const {
    const MetricResults* const own =
        move.scenario ? results_.scenarios[*move.scenario].find(base_.metric.name) : nullptr;
    if (own == nullptr || (own->metric.diverges && base_.metric.diverges)) return {};
    if (own->metric.diverges || base_.metric.diverges)
      return {{}, direction(base_.metric.diverges), true};
    Change change{difference(*move.scenario, 0)};
    change.verdict = verdict_on(change);
    if (change.verdict == Verdict::same) change = {{0, 0, 0}, Verdict::same};
    // Waits and times leave out those who never get through, so their absence must not pass for a
    // gain.
    const bool seems_no_worse =
        change.verdict != Verdict::worse && base_.metric.quantity == Quantity::time;
    if (move.status == detail::SensitivityResults::Status::stranded && seems_no_worse) return {};
    return change;
  }

  [[nodiscard]] Estimate swing_of(const detail::SensitivityResults::Moved& moved,
                                  const Effect& effect) const {
    std::vector<std::pair<double, std::size_t>> points{{0, 0}};
    if (effect.down.value) points.emplace_back(*effect.down.value, *moved.down.scenario);
    if (effect.up.value) points.emplace_back(*effect.up.value, *moved.up.scenario);
    if (points.size() == 1) return {};
    const auto [lowest, highest] = std::ranges::minmax(points);
    if (lowest.first == highest.first) return {0, 0, 0};
    return difference(highest.second, lowest.second);
  }

  const Results& results_;
  std::span<Sample* const> samples_;
  const MetricResults& base_;
  Basis basis_;
};

bool is_telling(const Tornado& tornado) {
  const Effect& first = tornado.effects.front();
  return first.swing.value > 0 || first.down.unbounded || first.up.unbounded;
}

}  // namespace

std::vector<Tornado> rank(const SensitivityPlan& plan,
                          std::span<const detail::SensitivityResults::Moved> parameters,
                          const Results& results, std::span<Sample* const> samples) {
  std::vector<Tornado> rankings;
  for (const auto& [metric, is_overall] : plan.metrics) {
    const MetricResults* const base = results.scenarios.front().find(metric);
    const Basis basis = is_overall ? Basis::overall : usual_basis(*samples.front());
    const auto is_twin = [&](const Tornado& other) {
      return other.metric == base->metric.name && other.overall == (basis == Basis::overall);
    };
    if (base == nullptr || std::ranges::any_of(rankings, is_twin)) continue;
    rankings.push_back(Ranker(results, samples, *base, basis).rank(parameters));
  }
  if (plan.are_named) return rankings;
  if (std::ranges::any_of(rankings, is_telling)) std::erase_if(rankings, std::not_fn(is_telling));
  rankings.resize(std::min(rankings.size(), max_headline_rankings));
  return rankings;
}

}  // namespace saltus::sensitivity
