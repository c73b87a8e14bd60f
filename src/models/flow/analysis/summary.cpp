#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"
#include "models/flow/analysis/loads.hpp"
#include "models/flow/analysis/verdicts.hpp"

namespace saltus::flow::analysis {
namespace {

std::string figure(double value) {
  if (value == unlimited) return "unlimited";
  return value >= 1000 ? fmt::format("{:.0f}", value) : fmt::format("{:.4g}", value);
}

std::string percent_text(double share) {
  return share == unlimited ? "infinite" : fmt::format("{:.1f}%", 100 * share);
}

std::string range_text(const input::Timetable& timetable) {
  const auto [least, most] =
      std::ranges::minmax(timetable.changes, {}, &input::Timetable::Change::value);
  return figure(least.value) + (timetable.is_constant() ? "" : " to " + figure(most.value));
}

std::string arrivals_text(const Plan& plan, const FlowPlan& flow, const Inflow& inflow) {
  const ArrivalPlan& arrivals = flow.arrivals;
  if (flow.is_closed()) {
    const std::optional<double> size = plan.constant(arrivals.group, 1);
    return size ? "a population of " + figure(*size) : "a population of random size";
  }
  if (flow.is_repair()) return "at each breakdown";
  if (flow.is_spawned) return "spawned, at a rate that is not known beforehand";
  if (arrivals.kind == ArrivalPlan::Kind::listed) {
    return fmt::format("{} listed", arrivals.trace.times->size());
  }
  if (inflow.rates.changes.empty()) return "at a rate that is not known beforehand";
  const std::string_view unit = unit_symbol(plan.time_unit);
  return fmt::format(
      "{}/{}{}{}", range_text(inflow.rates), unit, arrivals.group != none ? ", in groups" : "",
      inflow.end < unlimited ? fmt::format(", for {} {}", figure(inflow.end), unit) : "");
}

SummaryTable outline(const Findings& findings) {
  const Plan& plan = findings.plan;
  std::set<std::pair<Index, Index>> pairs;
  for (const auto& step : plan.steps) {
    const auto* service = step->as<effect::Service>();
    if (service == nullptr) continue;
    for (const Index resource : service->resources) pairs.emplace(step->flow, resource);
  }
  std::vector<std::vector<std::string>> used(plan.flows.size());
  for (const auto& [flow, resource] : pairs) used[flow].push_back(plan.resources[resource].name);
  SummaryTable table{"Flows", {"flow", "arrivals", "resources"}};
  for (Index flow = 0; flow < plan.flows.size(); ++flow) {
    table.rows.push_back({plan.flows[flow].name,
                          arrivals_text(plan, plan.flows[flow], findings.inflows[flow]),
                          used[flow].empty() ? "none" : list_words(used[flow], "and")});
  }
  return table;
}

// What the figures leave out.
std::vector<std::string> gaps_in(const OfferedLoad& load) {
  std::vector<std::string> gaps;
  if (load.misses_arrivals) gaps.emplace_back("arrivals of unknown rate");
  if (load.misses_routes) gaps.emplace_back("routes of unknown chance");
  if (load.misses_times) gaps.emplace_back("holding times of unknown mean");
  if (load.misses_pooled) gaps.emplace_back("its part of what goes to 'any'");
  if (load.misses_population) gaps.emplace_back("a population's work");
  return gaps;
}

// The names that share the highest value.
struct Leaders {
  void consider(const std::string& name, double candidate) {
    if (candidate > value * (1 + 1e-9)) names.clear();
    value = std::max(value, candidate);
    if (candidate >= value * (1 - 1e-9)) names.push_back(name);
  }

  std::string text() const { return list_words(names, "and"); }

  std::vector<std::string> names;
  double value = 0;
};

class LoadTables {
 public:
  explicit LoadTables(const Findings& findings) : findings_(findings) {
    for (Index resource = 0; resource < findings.plan.resources.size(); ++resource) add({resource});
    for (const std::vector<Index>& resources : pools_of(findings.network)) add(resources);
  }

  SummaryTable loads() const {
    SummaryTable table = loads_;
    constexpr int peak = 4;
    if (std::ranges::all_of(table.rows, [](const auto& row) { return row[peak].empty(); })) {
      table.columns.erase(table.columns.begin() + peak);
      for (auto& row : table.rows) row.erase(row.begin() + peak);
    }
    return table;
  }

  SummaryTable notes() const { return notes_; }

  SummaryTable bottleneck() const {
    SummaryTable table{"Bottleneck"};
    if (busiest_.value > 0) {
      table.rows.push_back(
          {fmt::format("{}, at a load of {}{}", busiest_.text(), percent_text(busiest_.value),
                       is_complete_ ? "" : ", as far as the loads are known")});
    }
    if (slowest_.value > 0) {
      table.rows.push_back({fmt::format("{}, for a population: at best a lap ends every {}",
                                        slowest_.text(), time_text(slowest_.value))});
    }
    return table;
  }

 private:
  void add(const std::vector<Index>& resources) {
    std::vector<std::string> names;
    names.reserve(resources.size());
    for (const Index resource : resources) names.push_back(findings_.plan.resources[resource].name);
    const std::string name = list_words(names, "or");
    const ResourcePlan& first = findings_.plan.resources[resources[0]];
    const bool alone = resources.size() == 1;
    const std::optional<Station>& station = findings_.stations[resources[0]];
    OfferedLoad load = offered_load(findings_, resources);
    if (alone && station && load.misses_population) {
      const double busy = station->measures.busy;
      load = {busy, busy / first.rules.shifts.max()};
    }
    const std::vector<std::string> gaps = gaps_in(load);
    const auto bounded = [&](const std::string& text) {
      return gaps.empty() ? text : (load.work > 0 ? "at least " + text : "not known");
    };
    loads_.rows.push_back({name,
                           load.misses_servers ? "set in the run"
                           : alone             ? range_text(servers_on_duty(first))
                                               : "",
                           bounded(figure(load.work)),
                           load.misses_servers ? "not known"
                           : is_ample(first)   ? ""
                                               : bounded(percent_text(load.share)),
                           load.varies ? percent_text(load.peak) : "",
                           alone && station ? station->method : "none"});
    add_notes(name, load, alone && first.breaks_down());
    is_complete_ &= (gaps.empty() && !load.misses_servers) || is_ample(first);
    busiest_.consider(name, load.share);
    slowest_.consider(name, load.time_for_a_lap);
  }

  std::string time_text(double time) const {
    return fmt::format("{} {}", figure(time), unit_symbol(findings_.plan.time_unit));
  }

  void add_notes(const std::string& name, const OfferedLoad& load, bool breaks_down) {
    const auto note = [&](bool applies, const std::string& text) {
      if (applies) notes_.rows.push_back({name, text});
    };
    const std::vector<std::string> gaps = gaps_in(load);
    note(!gaps.empty(), "Leaves out " + list_words(gaps, "and") + ".");
    note(load.time_for_a_lap > 0,
         "It needs at least " + time_text(load.time_for_a_lap) + " a lap.");
    note(load.has_losses, "Counts those who may balk or renege, here or before.");
    note(load.meets_nobody, "Work also comes while nobody is on duty.");
    note(breaks_down && load.work > 0,
         "The load is a share of the time that is not lost to repairs.");
  }

  const Findings& findings_;
  SummaryTable loads_{"Offered load",
                      {"resource", "servers", "work, in servers", "load", "at the peak", "theory"}};
  SummaryTable notes_{"About the loads"};
  Leaders busiest_;
  Leaders slowest_;
  bool is_complete_ = true;
};

}  // namespace

std::vector<SummaryTable> summarize(const Findings& findings) {
  const LoadTables tables(findings);
  std::vector<SummaryTable> all{outline(findings), tables.loads(), tables.bottleneck(),
                                tables.notes()};
  std::erase_if(all, [](const SummaryTable& table) { return table.rows.empty(); });
  return all;
}

}  // namespace saltus::flow::analysis
