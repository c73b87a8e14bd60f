#include "fitting/visits/replay.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fitting/visits/model_text.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

constexpr const char* trace_name = "visits.csv";

Draft draft_trace(const System& system, Visits visits, const DataSource& source) {
  const Unit unit = source.settings().unit;
  const double scale = unit ? convert(1, *unit, TimeUnit::seconds) : 1;
  // One who gave up would have needed as long as another of its kind, or else their mean.
  std::vector<double> needs;
  needs.reserve(system.kinds.size());
  for (const CustomerKind& kind : system.kinds) needs.push_back(kind.service.mean);
  Stream stream(source.settings().seed, 0, "replay");
  std::string trace = "time,service,kind\n";
  for (const Visit& visit : visits) {
    double need = visit.service;
    for (int tries = 0; !visit.is_served() && tries <= 50; ++tries) {
      const Visit& other =
          visits[static_cast<std::size_t>(stream.uniform() * static_cast<double>(visits.size()))];
      need = needs[visit.kind];
      if (!other.is_served() || other.kind != visit.kind) continue;
      need = other.service;
      break;
    }
    trace += fmt::format("{},{},{}\n",
                         std::max(visit.arrival - system.arrivals.calendar.from, 0.0) / scale, need,
                         system.kinds[visit.kind].name);
  }
  Draft draft;
  draft.files[trace_name] = std::move(trace);
  return draft;
}

ScenarioResults run_trace(const System& system, Draft& draft, std::size_t visits,
                          const DataSource& source, const Trials& trials) {
  const bool is_random = system.patience || system.wrap_up || system.breaks;
  draft.text = write_replay(system, trace_name, source.settings().unit);
  return trials.run(draft, {"replays of the log",
                            is_random ? std::clamp<std::size_t>(100'000 / visits, 1, 20) : 1});
}

}  // namespace

ScenarioResults replay(const System& system, Visits visits, const DataSource& source,
                       const Trials& trials) {
  Draft draft = draft_trace(system, visits, source);
  return run_trace(system, draft, visits.size(), source, trials);
}

void calibrate(System& system, Visits visits, const DataSource& source, const Trials& trials) {
  if (!system.breaks && (!system.wrap_up || system.wrap_up_is_known)) return;
  // The latest are the most like what is to come.
  visits = visits.last(std::min<std::size_t>(visits.size(), 100'000));
  double served = 0;
  double wanted = 0;
  double service = 0;
  for (const Visit& visit : visits) {
    if (!visit.is_served()) continue;
    ++served;
    wanted += visit.wait - system.idle_wait;
    service += visit.service;
  }
  if (served < 200 || wanted < 0.01 * service) return;
  Draft draft = draft_trace(system, visits, source);
  const auto miss = [&](double logarithm) {
    system.adjustment = portable::exp(logarithm);
    const ScenarioResults results = run_trace(system, draft, visits.size(), source, trials);
    return portable::log(
        std::max(results["server.wait.mean"].mean.value_or(0) * served / wanted, 1e-3));
  };
  std::pair near{0.0, miss(0)};
  if (std::abs(near.second) < 0.08) return;
  std::pair far{std::copysign(portable::log(2), -near.second), 0.0};
  far.second = miss(far.first);
  system.adjustment = 1;
  if (near.second * far.second > 0) return;
  // By false position: the logarithm of the wait is nearly linear.
  for (int round = 0; round < 4; ++round) {
    const double next =
        near.first - near.second * (far.first - near.first) / (far.second - near.second);
    const double left = miss(next);
    (left * near.second > 0 ? near : far) = {next, left};
    if (std::abs(left) < 0.02) break;
  }
  system.guesses.push_back(
      {"adjustment",
       fmt::format(
           "The time for {} was multiplied by {:.2f}, so that a replay gives the log's waits.",
           system.breaks ? "breaks" : "that work between services", system.adjustment),
       system.breaks ? "--servers" : "--wrap-up", system.adjustment});
}

}  // namespace saltus::fitting
