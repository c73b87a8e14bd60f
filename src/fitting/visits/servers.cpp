#include <fmt/format.h>

#include <numeric>

#include "fitting/visits/system.hpp"
#include "fitting/visits/wrap_up.hpp"

namespace saltus::fitting {
namespace {

Law law_of_times(std::vector<double> times, double scale, const DataSource& source) {
  for (double& time : times) time = std::max(time, 0.0) / scale;
  SampleSettings settings = source.settings();
  settings.family.reset();
  settings.are_differences = true;
  return fit_law(times, settings);
}

void take_wrap_up(Law law, const std::string& how, Unit unit, System& system) {
  system.wrap_up_reason =
      fmt::format("After each service, the server has {} of other work on average, {}.",
                  amount_text(law.mean, unit, 3), how);
  system.wrap_up = std::move(law);
}

/// Whether an option or a column settles it, perhaps as none.
bool take_stated_wrap_up(Visits visits, const DataSource& source, System& system) {
  const Unit unit = source.settings().unit;
  std::vector<double> logged;
  for (const Visit& visit : visits) {
    if (visit.is_served() && visit.wrap_up >= 0) logged.push_back(visit.wrap_up);
  }
  if (!logged.empty()) {
    Law law = law_of_times(std::move(logged), 1, source);
    if (law.mean > 0) take_wrap_up(std::move(law), "as the log says", unit, system);
    return system.wrap_up || source.option("wrap-up");
  }
  if (!source.option("wrap-up")) return false;
  const double time = is_turned_off(source, "wrap-up") ? 0 : *source.time("wrap-up");
  if (time > 0)
    take_wrap_up({amount_text(time, unit, 6), "constant", 0, time}, "as given", unit, system);
  return true;
}

void take_measured_wrap_up(const ServerGaps& gaps, const Occupancy& occupancy, double scale,
                           const DataSource& source, System& system) {
  const double mean = std::accumulate(gaps.wrap_ups.begin(), gaps.wrap_ups.end(), 0.0) /
                      static_cast<double>(gaps.wrap_ups.size());
  system.wrap_up.reset();
  if (mean < 0.005 * occupancy.service) return;
  take_wrap_up(law_of_times(gaps.wrap_ups, scale, source),
               "by the gaps between one service and the next while someone waits",
               source.settings().unit, system);
}

/// Only its mean can be told, and that is nearly all that a queue feels.
void take_implied_wrap_up(double mean, Unit unit, System& system) {
  take_wrap_up({fmt::format("gamma(mean={}, sd={})", amount_text(mean, unit, 3),
                            amount_text(mean / 2, unit, 3)),
                "gamma", 0, mean, mean / 2},
               "by how many of them are not serving while someone waits", unit, system);
}

void note_servers(const Occupancy& occupancy, const DataSource& source, System& system) {
  const bool is_given = source.option("servers").has_value();
  system.guesses.push_back({"servers", system.staffing.reason,
                            is_given ? "" : "--servers, --server or --on-duty",
                            system.staffing.most});
  if (system.wrap_up) {
    system.guesses.push_back({"wrap_up", system.wrap_up_reason, "--wrap-up", system.wrap_up->mean});
  } else if (!system.wrap_up_is_known) {
    system.guesses.push_back(
        {"wrap_up",
         occupancy.waiting.starts().size() < 50
             ? "Too few waited to show any work between services, so the model has none."
             : "There is no sign of work between one service and the next.",
         "--wrap-up", 0});
  }
  if (!system.breaks) return;
  system.guesses.push_back(
      {"breaks",
       fmt::format(
           "Servers take breaks at no set time, of {} on average, for {:.0f}% of their time.",
           amount_text(system.breaks->mean, source.settings().unit, 3), 100 * system.staffing.away),
       "--servers", system.staffing.away});
}

}  // namespace

void infer_servers(Visits visits, const VisitLog& log, const DataSource& source, System& system) {
  const Calendar& calendar = system.arrivals.calendar;
  const Occupancy occupancy(visits, log.step);
  const Slots slots(calendar, occupancy.service);
  const std::optional<ServerGaps> gaps =
      log.server_column.empty() ? std::nullopt
                                : std::optional(measure_gaps(visits, occupancy, slots));
  bool is_settled = take_stated_wrap_up(visits, source, system);
  system.wrap_up_is_known = source.option("wrap-up").has_value();
  // The gaps hold all that keeps a server from the next, whether it is logged or not.
  if (gaps && !gaps->wrap_ups.empty() && !system.wrap_up_is_known) {
    take_measured_wrap_up(*gaps, occupancy, log.scale, source, system);
    is_settled = true;
  }
  const double wrap_up = system.wrap_up ? system.wrap_up->mean * log.scale
                         : is_settled   ? 0
                                        : infer_wrap_up(occupancy, slots);
  const auto given = source.whole("servers", 1, 1'000'000);
  const bool spans_week = calendar.open_days.size() + calendar.closed_days >= 7;
  system.staffing =
      given ? fixed_staffing(static_cast<int>(*given))
            : infer_staffing({visits, occupancy, slots,
                              gaps && !gaps->take_turns ? &*gaps : nullptr, wrap_up,
                              log.has_exact_times, spans_week && source.cycle() != Cycle::day});
  if (!is_settled && wrap_up > 0) {
    const double implied = implied_wrap_up(system.staffing, occupancy, slots);
    // Far more than the lags show is not wrap-up, but a number of servers that is too high.
    if (implied > 0.01 * occupancy.service)
      take_implied_wrap_up(std::min(implied, 2 * wrap_up) / log.scale, source.settings().unit,
                           system);
  }
  if (system.staffing.away > 0) system.breaks = law_of_times(gaps->breaks, log.scale, source);
  system.idle_wait = occupancy.idle_wait / log.scale;
  note_servers(occupancy, source, system);
}

}  // namespace saltus::fitting
