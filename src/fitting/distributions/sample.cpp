#include "fitting/distributions/sample.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "fitting/distributions/advice.hpp"
#include "fitting/distributions/pictures.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

using stats::Likelihood;
using stats::Observations;

bool is_coarse(const Observations& data) {
  return data.rounding.step >= data.sd / 10 && data.entries.size() > 2;
}

/// Zeros that rounding made have neighbours. Others are a thing apart, such as "no work needed".
bool has_true_zeros(const Observations& data) {
  if (data.lowest() != 0 || data.entries.size() < 3 || is_coarse(data)) return false;
  double neighbours = 0;
  for (const auto& [value, count] : data.entries)
    neighbours += value > 0 && value < 10.5 * data.rounding.step ? count : 0;
  return data.entries[0].count > 3 * neighbours;
}

/// The means of up to 50 equal shares of the sorted values, so that the mean is kept.
std::string approximate_empirically(std::vector<double> values, Unit unit) {
  std::ranges::sort(values);
  const std::size_t parts = std::min<std::size_t>(values.size(), 50);
  std::string list;
  for (std::size_t part = 0; part < parts; ++part) {
    // Each value stands `parts` times over, which makes the shares exactly equal.
    const std::size_t from = part * values.size();
    const std::size_t to = from + values.size();
    double sum = 0;
    for (std::size_t i = from / parts; i * parts < to; ++i)
      sum += values[i] *
             static_cast<double>(std::min(to, (i + 1) * parts) - std::max(from, i * parts));
    list += (list.empty() ? "" : ", ") + amount_text(sum / static_cast<double>(values.size()));
  }
  return with_observations(fmt::format("discrete(values=[{}])", list), values.size()) +
         (unit ? " * " + amount_text(1, unit) : "");
}

/// "1s", and not "0.01667min".
std::string step_text(double step, Unit unit) {
  using enum TimeUnit;
  const bool is_in_seconds = unit > seconds && convert(step, *unit, seconds) < 59;
  return is_in_seconds ? amount_text(convert(step, *unit, seconds), seconds)
                       : amount_text(step, unit);
}

class SampleFitter {
 public:
  SampleFitter(std::string name, std::span<const double> values, const SampleSettings& settings)
      : values_(values),
        settings_(&settings),
        data_({values.begin(), values.end()}, {stats::find_step(values), settings.are_differences}),
        result_{std::move(name), values.size()} {}

  SampleFit fit() {
    summarise();
    if (data_.entries.size() == 1) return fit_constant();
    if (values_.size() < 30) {
      note("few_values", fmt::format("With only {} values the parameters are uncertain, and the "
                                     "tests can seldom tell one distribution from another.",
                                     values_.size()));
    }
    if (has_true_zeros(data_)) set_zeros_apart();
    choose_likelihood();
    result_.pictures = picture_data(data_);
    fit_families();
    advise(result_, settings_->unit, settings_->family.has_value());
    note_cuts();
    note_sequence(result_, values_, settings_->unit);
    return std::move(result_);
  }

 private:
  void note(std::string code, std::string message) {
    result_.notes.push_back({std::move(code), result_.name, std::move(message)});
  }

  void summarise() {
    result_.mean = data_.mean;
    result_.sd = data_.sd * std::sqrt(data_.count / std::max(1.0, data_.count - 1));
    result_.min = data_.lowest();
    result_.median = (data_.quantile(0.5) + data_.quantile(0.5 + 0.25 / data_.count)) / 2;
    result_.max = data_.highest();
    result_.empirical =
        settings_->empirical.empty()
            ? approximate_empirically({values_.begin(), values_.end()}, settings_->unit)
            : settings_->empirical;
  }

  SampleFit fit_constant() {
    result_.advice = Advice::constant;
    result_.expression = amount_text(data_.mean, settings_->unit, 10);
    result_.conclusion = values_.size() == 1
                             ? "There is only one value, so no distribution can be fitted."
                             : "All the values are the same, so no distribution is needed.";
    result_.fits.push_back({.distribution = "constant",
                            .parameters = {{"value", data_.mean}},
                            .expression = result_.expression,
                            .mean = data_.mean});
    return std::move(result_);
  }

  void set_zeros_apart() {
    result_.zero_share = data_.entries[0].count / data_.count;
    note("zeros", fmt::format("{:.0f} of the values are 0, which rounding does not explain. They "
                              "are given a chance of their own, and the rest are fitted. If they "
                              "are mistakes, leave them out with --where.",
                              data_.entries[0].count));
    std::vector<double> rest(values_.begin(), values_.end());
    std::erase(rest, 0.0);
    data_ = Observations(std::move(rest), data_.rounding);
  }

  void choose_likelihood() {
    result_.step = data_.rounding.step;
    const bool has_zeros = data_.lowest() == 0 && result_.step > 0;
    if (!has_zeros && !is_coarse(data_)) return;
    result_.likelihood = Likelihood::interval;
    note("rounded",
         fmt::format("The values are rounded to multiples of {}{}, so each was fitted as the "
                     "interval that it stands for.",
                     step_text(result_.step, settings_->unit),
                     has_zeros ? ", some of them to zero" : ", which is coarse for their spread"));
  }

  void fit_families() {
    std::vector<std::string> unfit;
    for (const stats::Family family : stats::all_families) {
      if (settings_->family.value_or(family) != family) continue;
      const std::optional<stats::Curve> curve = fit_curve(family, data_, result_.likelihood);
      const double likelihood = curve ? log_likelihood(*curve, data_, result_.likelihood) : 0;
      if (curve && std::isfinite(likelihood)) {
        result_.fits.push_back(describe(*curve, likelihood));
      } else {
        unfit.emplace_back(name(family));
      }
    }
    std::ranges::sort(result_.fits, {},
                      [](const Fit& fit) { return std::tie(fit.aic, fit.distribution); });
    if (unfit.empty()) return;
    note("not_fitted", fmt::format("No {} can give these values{}.", list_words(unfit),
                                   data_.lowest() < 0 ? ", as some are negative" : ""));
  }

  [[nodiscard]] Fit describe(const stats::Curve& curve, double likelihood) const {
    Fit fit = spell_curve(curve, settings_->unit, data_.highest() > 0);
    fit.expression = with_observations(fit.expression, static_cast<std::size_t>(data_.count));
    fit.log_likelihood = likelihood;
    fit.aic = 2 * (static_cast<double>(parameter_count(curve.family())) - likelihood);
    fit.goodness =
        test_fit(curve, data_, result_.likelihood, Stream(settings_->seed, 0, fit.distribution));
    picture_curve(curve, result_.pictures, fit);
    if (result_.zero_share > 0) add_zeros(fit);
    return fit;
  }

  void add_zeros(Fit& fit) const {
    const double share = result_.zero_share;
    const double likelihood =
        static_cast<double>(result_.count) *
        (share * portable::log(share) + (1 - share) * portable::log1p(-share));
    *fit.log_likelihood += likelihood;
    *fit.aic += 2 * (1 - likelihood);
    const std::string is_zero =
        with_observations(fmt::format("bernoulli({})", amount_text(share)), result_.count);
    fit.expression = fmt::format("if({}, 0, {})", is_zero, fit.expression);
    fit.sd = std::sqrt((1 - share) * (fit.sd * fit.sd + share * fit.mean * fit.mean));
    fit.mean *= 1 - share;
  }

  void note_cuts() {
    std::vector<std::string> cuts;
    for (const Fit& fit : result_.fits) {
      if (fit.cut_share == 0) continue;
      cuts.push_back(fmt::format(
          "{} of the {}",
          fit.cut_share < 1e-3 ? "under 0.1%" : amount_text(100 * fit.cut_share, {}, 2) + "%",
          fit.distribution));
    }
    if (cuts.empty()) return;
    note(
        "cut_at_zero",
        fmt::format("A duration cannot be negative, so min=0 cuts off {}, which raises the mean.{}",
                    list_words(cuts, "and"),
                    data_.lowest() < 0 ? " If these values are not durations, remove it." : ""));
  }

  std::span<const double> values_;
  const SampleSettings* settings_;
  Observations data_;
  SampleFit result_;
};

}  // namespace

SampleFit fit_sample(std::string name, std::span<const double> values,
                     const SampleSettings& settings) {
  if (values.empty()) return {.name = std::move(name), .conclusion = "There is nothing to fit."};
  return SampleFitter(std::move(name), values, settings).fit();
}

}  // namespace saltus::fitting
