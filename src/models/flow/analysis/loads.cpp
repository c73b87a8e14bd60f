#include "models/flow/analysis/loads.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace saltus::flow::analysis {
namespace {

constexpr std::size_t max_moments = 200'000;

// A timetable, times a factor, until its end.
struct Curve {
  double at(double time) const {
    if (time >= end) return 0;
    const double phase = timetable.period < unlimited ? std::fmod(time, timetable.period) : time;
    const auto next =
        std::ranges::upper_bound(timetable.changes, phase, {}, &input::Timetable::Change::time);
    return factor * std::prev(next)->value;
  }

  void add_moments(std::vector<double>& moments, double horizon) const {
    if (end < horizon) moments.push_back(end);
    double start = 0;
    while (start < horizon && moments.size() < max_moments) {
      for (const auto& change : timetable.changes) {
        if (start + change.time < horizon) moments.push_back(start + change.time);
      }
      start += timetable.period;
    }
  }

  input::Timetable timetable;
  double factor;
  double end = unlimited;
};

// The members of a family change at the same times, so that they make one curve.
void add_servers(std::vector<Curve>& curves, input::Timetable servers, double factor) {
  using Change = input::Timetable::Change;
  for (Change& change : servers.changes) change.value *= factor;
  const auto like = std::ranges::find_if(curves, [&](const Curve& curve) {
    return curve.timetable.period == servers.period &&
           std::ranges::equal(curve.timetable.changes, servers.changes, {}, &Change::time,
                              &Change::time);
  });
  if (like == curves.end()) return curves.push_back({std::move(servers), 1});
  for (std::size_t i = 0; i < servers.changes.size(); ++i)
    like->timetable.changes[i].value += servers.changes[i].value;
}

// While arrivals last; if they never end, a cycle, or until a while after the last change.
double horizon_of(const std::vector<Curve>& work, const std::vector<Curve>& servers) {
  double last_arrival = 0;
  double pattern = 0;
  for (const Curve& curve : work) {
    const auto& last = curve.timetable.changes.back();
    const bool stops = curve.timetable.period == unlimited && last.value == 0;
    last_arrival = std::max(last_arrival, stops ? std::min(curve.end, last.time) : curve.end);
  }
  if (last_arrival > 0 && last_arrival < unlimited) return last_arrival;
  for (const auto* curves : {&work, &servers}) {
    for (const auto& [timetable, factor, end] : *curves) {
      const double span =
          timetable.period < unlimited ? timetable.period : 2 * timetable.changes.back().time;
      pattern = std::max({pattern, span, end < unlimited ? end : 0});
    }
  }
  return pattern > 0 ? pattern : 1;
}

// Returns the mean number of servers that can work.
double compare_over_time(OfferedLoad& load, const std::vector<Curve>& work,
                         const std::vector<Curve>& servers) {
  const double horizon = horizon_of(work, servers);
  std::vector<double> moments{horizon};
  for (const auto* curves : {&work, &servers}) {
    for (const Curve& curve : *curves) curve.add_moments(moments, horizon);
  }
  std::ranges::sort(moments);
  double capacity = 0;
  for (std::size_t i = 1; i < moments.size(); ++i) {
    const double weight = (moments[i] - moments[i - 1]) / horizon;
    if (weight < 1e-12) continue;
    const auto total = [&](const std::vector<Curve>& curves) {
      double sum = 0;
      for (const Curve& curve : curves) sum += curve.at((moments[i] + moments[i - 1]) / 2);
      return sum;
    };
    const double asked = total(work);
    const double working = total(servers);
    load.work += weight * asked;
    capacity += weight * working;
    load.meets_nobody |= asked > 0 && working == 0;
    if (working > 0) load.peak = std::max(load.peak, asked / working);
  }
  load.share = load.work > 0 ? load.work / capacity : 0;
  load.varies = load.meets_nobody || std::abs(load.peak - load.share) > 1e-9 * load.share;
  return capacity;
}

}  // namespace

OfferedLoad offered_load(const Findings& findings, Index resource) {
  OfferedLoad load;
  std::map<Index, double> work_of_flows;
  std::map<Index, double> work_of_laps;
  const Within within = work_within(findings.network, resource);
  load.misses_pooled = within.has_more;
  for (const Index index : within.nodes) {
    const Node& node = findings.network.nodes[index];
    const Passage& passage = findings.passages[index];
    const Index flow = node.origin;
    if (flow != none && findings.plan.flows[flow].is_closed()) {
      load.misses_population = true;
      if (!node.is_spawned()) work_of_laps[flow] += passage.visits * node.work;
    } else if (flow == none || findings.inflows[flow].rates.changes.empty()) {
      load.misses_arrivals = true;
    } else {
      if (passage.visits > 0) work_of_flows[flow] += passage.visits * node.work;
      load.misses_routes |= passage.visits_are_vague;
      load.misses_times |= !node.is_regular;
      load.has_losses |= passage.follows_loss || node.loses();
    }
  }
  std::vector<Curve> servers;
  for (const Index index : findings.network.pools.members(resource)) {
    const ResourcePlan& member = findings.plan.resources[index];
    const double available = availability(findings.plan, member);
    load.misses_servers |= member.rules.shifts.are_set_in_run;
    add_servers(servers, servers_on_duty(member), std::isnan(available) ? 1 : available);
    load.misses_repairs |= std::isnan(available);
  }
  std::vector<Curve> work;
  work.reserve(work_of_flows.size());
  for (const auto& [flow, each] : work_of_flows) {
    work.push_back({findings.inflows[flow].rates, each, findings.inflows[flow].end});
  }
  const double capacity = compare_over_time(load, work, servers);
  if (load.misses_servers) {
    load.share = load.peak = 0;
    load.varies = load.meets_nobody = false;
    return load;
  }
  for (const auto& [flow, each] : work_of_laps) {
    load.time_for_a_lap = std::max(load.time_for_a_lap, each / capacity);
  }
  return load;
}

}  // namespace saltus::flow::analysis
