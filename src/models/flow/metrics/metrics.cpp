#include "models/flow/metrics/metrics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/dates.hpp"

namespace saltus::flow {
namespace {

constexpr std::size_t max_period_metrics = 1'000'000;

// "09:00 to 09:30", or "60 to 120 min"
std::string describe_period(const Plan& plan, Index period) {
  const PeriodPlan& periods = plan.periods;
  const double shift = periods.follows_warmup ? periods.warmup : 0;
  const bool is_last = period + 1 == periods.count();
  const double start = periods.starts[period] + shift;
  const double end = !is_last            ? periods.starts[period + 1] + shift
                     : periods.repeats() ? periods.starts[0] + periods.cycle
                                         : periods.end;
  const auto seconds = [&](double time) {
    return convert(time, plan.time_unit, TimeUnit::seconds);
  };
  const double span = seconds(periods.repeats() ? periods.cycle : periods.starts.back());
  const bool fits_the_clock = periods.repeats()
                                  ? span == seconds_per_day || span == seconds_per_week
                                  : span < seconds_per_week;
  if (plan.clock && fits_the_clock) {
    const bool has_day = periods.repeats() ? span > seconds_per_day : span >= seconds_per_day;
    const auto clock = [&](double time) {
      const double cycle = has_day ? seconds_per_week : seconds_per_day;
      return ClockTime{std::fmod(std::round(seconds(time + *plan.clock)), cycle), has_day}
          .to_string();
    };
    return end < unlimited ? clock(start) + " to " + clock(end) : "from " + clock(start);
  }
  const std::string_view unit = unit_symbol(plan.time_unit);
  return end < unlimited ? fmt::format("{:.6g} to {:.6g} {}", start, end, unit)
                         : fmt::format("from {:.6g} {}", start, unit);
}

}  // namespace

Metrics::Metrics(const Plan& plan, ModelSource& source)
    : plan_(&plan), whole_(make_gauges(plan, Span::whole_run)) {
  list = std::move(whole_.metrics);
  if (plan.periods.count() > 0) of_period_ = make_gauges(plan, Span::period);
  for (Index place = 0; whole_places_.size() < of_period_.size(); ++place) {
    if (list[place].name == of_period_.metrics[whole_places_.size()].name)
      whole_places_.push_back(place);
  }
  derived_ = Derived(plan, list, whole_places_, source);
  if (plan.periods.count() > 0) add_periods(source);
}

void Metrics::add_periods(ModelSource& source) {
  const Location& where = source.run.section.find("periods")->location();
  for (Index i = 0; i < of_period_.size(); ++i) {
    if (derived_.is_by_period(whole_places_[i])) kept_.push_back(i);
  }
  const std::size_t count = kept_.size() * plan_->periods.count();
  if (count > max_period_metrics) {
    return source.diagnostics.error(
        where,
        fmt::format("{} periods of {} metrics each are more than the limit of {} in all",
                    plan_->periods.count(), kept_.size(), max_period_metrics),
        "make the periods longer, or the families smaller");
  }
  if (std::ranges::any_of(list,
                          [](const Metric& one) { return one.name.starts_with("period["); })) {
    return source.diagnostics.error(
        where,
        "the metrics of a period are named period[1] and so on, as is a family of this model",
        "rename the family");
  }
  list.reserve(list.size() + count);
  for (Index period = 0; period < plan_->periods.count(); ++period) {
    const std::string name = fmt::format("period[{}]", period + 1);
    const std::string when = describe_period(*plan_, period);
    for (const Index i : kept_) {
      Metric& metric = list.emplace_back(of_period_.metrics[i]);
      metric.name.insert(0, name + ".");
      metric.group = metric.group.empty() ? name : name + "." + metric.group;
      metric.label += ", " + when;
      metric.shown = Shown::on_request;
    }
  }
}

void Metrics::measure(std::span<std::optional<double>> values, const Statistics& statistics,
                      const Periods* periods, double now) const {
  const auto whole = values.first(whole_.size());
  if (periods == nullptr) {
    whole_.measure(whole, Pooled(*plan_, statistics, now), now);
    return derived_.fill_in(whole, {});
  }
  whole_.measure(whole, Pooled(*plan_, periods->whole(), now), now);
  std::vector<std::optional<double>> own(of_period_.size());
  std::vector<std::optional<double>> placed(whole_.size());
  periods->for_each(now, [&](Index period, const Statistics& its, double length) {
    of_period_.measure(own, Pooled(*plan_, its, length), length);
    for (Index i = 0; i < own.size(); ++i) placed[whole_places_[i]] = own[i];
    derived_.fill_in_period(placed);
    for (Index i = 0; i < kept_.size(); ++i)
      values[whole_.size() + period * kept_.size() + i] = placed[whole_places_[kept_[i]]];
  });
  derived_.fill_in(whole, [&](Index period, Index place) {
    const auto found =
        std::ranges::lower_bound(kept_, place, {}, [&](Index i) { return whole_places_[i]; });
    return values[whole_.size() + period * kept_.size() + (found - kept_.begin())];
  });
}

void Metrics::pool(Pool& pool, const Statistics& statistics, const Periods* periods,
                   double now) const {
  whole_.pool(pool, std::identity(), Pooled(*plan_, statistics, now), now);
  if (periods == nullptr) return;
  periods->for_each_entered([&](Index period, const Statistics& its, double length) {
    const auto place_of = [&](std::size_t gauge) {
      return whole_.size() + period * kept_.size() +
             (std::ranges::lower_bound(kept_, gauge) - kept_.begin());
    };
    of_period_.pool(pool, place_of, Pooled(*plan_, its, length), length);
  });
}

}  // namespace saltus::flow
