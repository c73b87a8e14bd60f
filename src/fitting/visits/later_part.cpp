#include "fitting/visits/later_part.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fitting/model/holdout.hpp"
#include "fitting/visits/model_text.hpp"
#include "fitting/visits/overlays.hpp"
#include "fitting/visits/replay.hpp"
#include "fitting/visits/validation.hpp"

namespace saltus::fitting {
namespace {

template <class Measure>
std::vector<double> of_the_served(Visits visits, Measure measure) {
  std::vector<double> values;
  for (const Visit& visit : visits) {
    if (visit.is_served()) values.push_back(measure(visit));
  }
  return values;
}

/// The share of the servers' time that goes on serving. `effort` is that time.
Comparison compare_utilization(Visits later, double effort, const ScenarioResults& simulated) {
  double work = 0;
  for (const Visit& visit : later) work += visit.service;
  std::vector<double> runs;
  for (std::size_t run = 0; run < simulated.replications; ++run) {
    const auto value = [&](const char* metric) {
      return simulated[metric].values[run].value_or(0);
    };
    runs.push_back((value("customer.time.mean") - value("server.wait.mean")) *
                   value("customer.completed") / effort);
  }
  return compare({"utilization", "utilization, less wrap-up", Quantity::share, work / effort},
                 std::move(runs));
}

void add_stays(Holdout& holdout, Visits later, const ScenarioResults& simulated) {
  const stats::Observations stays(
      of_the_served(later, [](const Visit& visit) { return visit.wait + visit.service; }), {});
  for (const Comparison& row :
       {Comparison{"customer.time.mean", "mean time inside", Quantity::time, stays.mean},
        Comparison{"customer.time.p50", "half inside at most", Quantity::time, stays.quantile(0.5)},
        Comparison{"customer.time.p90", "90% inside at most", Quantity::time, stays.quantile(0.9)}})
    holdout.comparisons.push_back(compare(row, simulated));
}

Overlay overlay_kinds(const System& system, Visits later, const ScenarioResults& simulated) {
  Overlay chart{"Waits by kind", Overlay::Along::label, "Mean wait", Quantity::time};
  std::vector<std::pair<double, double>> sums(system.kinds.size());
  for (const Visit& visit : later) {
    if (visit.is_served())
      sums[visit.kind] = {sums[visit.kind].first + visit.wait, sums[visit.kind].second + 1};
  }
  for (std::size_t kind = 0; kind < sums.size(); ++kind) {
    const MetricResults* metric = simulated.find("waited[" + system.kinds[kind].name + "].mean");
    if (metric == nullptr || !metric->mean || sums[kind].second == 0) continue;
    chart.labels.push_back(system.kinds[kind].label);
    chart.observed.push_back(sums[kind].first / sums[kind].second);
    chart.simulated.push_back(*metric->mean);
  }
  return chart;
}

std::string more_or_less(double ratio, const char* more, const char* less) {
  return fmt::format("{:.0f}% {}", 100 * std::abs(ratio - 1), ratio > 1 ? more : less);
}

void note_service_change(Holdout& holdout, Visits earlier, Visits later) {
  const stats::Observations before(
      of_the_served(earlier, [](const Visit& visit) { return visit.service; }), {});
  const stats::Observations after(
      of_the_served(later, [](const Visit& visit) { return visit.service; }), {});
  const double error =
      std::sqrt(before.sd * before.sd / before.count + after.sd * after.sd / after.count);
  if (before.mean <= 0 ||
      std::abs(after.mean - before.mean) <= std::max(2.5 * error, 0.02 * before.mean))
    return;
  holdout.findings.push_back({"service_changed", "",
                              "Services were " +
                                  more_or_less(after.mean / before.mean, "longer", "shorter") +
                                  " in the later part."});
}

void note_system_change(Holdout& holdout, const System& before, const System& after, Unit unit) {
  const Calendar& calendar = after.arrivals.calendar;
  const double ratio = after.staffing.effort(calendar) / before.staffing.effort(calendar);
  if (std::isfinite(ratio) && std::abs(ratio - 1) > 0.03) {
    holdout.findings.push_back(
        {"staffing_changed", "",
         "The later part seems to have had " + more_or_less(ratio, "more", "fewer") + " servers."});
  }
  const auto note = [&](const char* code, const char* what, double old_value, double new_value) {
    if (std::abs(new_value - old_value) <= 0.25 * std::max(old_value, new_value)) return;
    holdout.findings.push_back(
        {code, "",
         fmt::format("{} went from {} to {}.", what, amount_text(old_value, unit, 2),
                     amount_text(new_value, unit, 2))});
  };
  note("wrap_up_changed", "The work between services", before.wrap_up ? before.wrap_up->mean : 0,
       after.wrap_up ? after.wrap_up->mean : 0);
  if (before.patience && after.patience &&
      std::min(before.patience->events, after.patience->events) >= 100)
    note("patience_changed", "The median patience", before.patience->median,
         after.patience->median);
}

}  // namespace

Holdout test_on_later_part(const VisitLog& log, const Calendar& calendar, const FitResults& whole,
                           const DataSource& source, const Trials& trials) {
  // A morning says nothing of an afternoon.
  const bool is_one_off =
      !calendar.repeats && (whole.whole.arrivals->varies || whole.model->staffing.size() > 1);
  constexpr double no_cut = -HUGE_VAL;  // It leaves the earlier part empty.
  const double cut = is_one_off ? no_cut : holdout_cut(calendar).value_or(no_cut);
  const auto first_later = std::ranges::lower_bound(log.visits, cut, {}, &Visit::arrival);
  const Visits earlier(log.visits.begin(), first_later);
  const Visits later(first_later, log.visits.end());
  if (std::ranges::count_if(earlier, &Visit::is_served) < 20 ||
      std::ranges::count_if(later, &Visit::is_served) < 20)
    return {.conclusion =
                "The log is too short to test a model of one part on another: that takes two days "
                "and 100 arrivals."};
  System system = infer_system(earlier, moments_beside(log.moments, cut, true), log, source);
  calibrate(system, earlier, source, trials);
  const Moments moments = moments_beside(log.moments, cut, false);
  const Calendar period(moments, Stream(source.settings().seed, 0, "calendar"));
  const VisitModel model = write_model(system, period, source, trials.path());
  const ScenarioResults simulated = trials.run(model.draft, {"runs for the later part"});
  Holdout holdout{system.arrivals.calendar.times.size(), moments.times.size(),
                  simulated.replications, compare_waiting(later, simulated)};
  // Coarse times hide short waits.
  if (log.step / log.scale > 0.1 * holdout.comparisons[0].observed)
    std::erase_if(holdout.comparisons,
                  [](const Comparison& row) { return row.metric == "server.waited"; });
  add_stays(holdout, later, simulated);
  if (const double effort = system.staffing.effort(period) / log.scale; effort > 0)
    holdout.comparisons.push_back(compare_utilization(later, effort, simulated));
  const Comparison arrived =
      compare({"customer.arrived", "arrivals", Quantity::count, static_cast<double>(holdout.later)},
              simulated);
  holdout.comparisons.push_back(arrived);
  holdout.charts = overlay_visits(later, model, period, log.scale, trials);
  if (system.kinds.size() > 1) holdout.charts.push_back(overlay_kinds(system, later, simulated));
  mark_differences(holdout, slack_of(whole.whole), log.step / log.scale);
  if (std::ranges::any_of(holdout.comparisons, &Comparison::off)) {
    const Unit unit = source.settings().unit;
    note_demand(holdout, arrived);
    note_service_change(holdout, earlier, later);
    note_system_change(holdout, system, infer_system(later, moments, log, source), unit);
    const std::vector<Warning> omissions = find_omissions(system, earlier, unit);
    holdout.findings.insert(holdout.findings.end(), omissions.begin(), omissions.end());
    if (holdout.findings.empty()) {
      holdout.findings.push_back(
          {"unexplained", "",
           "The two parts have like arrivals, services and servers, so the cause may be chance, "
           "or something that varies from day to day, such as who is at work."});
    }
  }
  conclude(holdout, find_doubt(*whole.model, whole.whole));
  return holdout;
}

}  // namespace saltus::fitting
