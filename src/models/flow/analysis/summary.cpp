#include <fmt/format.h>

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
  if (arrivals.kind == ArrivalPlan::Kind::listed) {
    return fmt::format("{} listed", arrivals.trace.times->size());
  }
  if (inflow.rates.changes.empty()) return "at a rate that is not known beforehand";
  const std::string_view unit = unit_symbol(plan.time_unit);
  return fmt::format(
      "{}/{}{}{}{}", range_text(inflow.rates), unit, arrivals.scale != none ? " on average" : "",
      arrivals.group != none ? ", in groups" : "",
      inflow.end < unlimited ? fmt::format(", for {} {}", figure(inflow.end), unit) : "");
}

SummaryTable outline(const Findings& findings) {
  const Plan& plan = findings.plan;
  std::set<std::pair<Index, Index>> uses;
  std::set<std::pair<Index, Index>> parents;
  for (const auto& step : plan.steps) {
    if (const auto* spawn = step->as<effect::Spawn>()) parents.emplace(spawn->flow, step->flow);
    const auto* service = step->as<effect::Service>();
    if (service == nullptr) continue;
    for (const effect::Need& need : service->needs) {
      for (const Member& option : need.options) uses.emplace(step->flow, option.first);
    }
  }
  std::vector<std::vector<std::string>> used(plan.flows.size());
  for (const auto& [flow, resource] : uses) {
    const std::string& name = plan.shown_name(plan.resources[resource]);
    if (used[flow].empty() || used[flow].back() != name) used[flow].push_back(name);
  }
  std::vector<std::vector<std::string>> spawners(plan.flows.size());
  for (const auto& [child, parent] : parents) spawners[child].push_back(plan.flows[parent].name);
  SummaryTable table{"Flows", {"flow", "arrivals", "resources"}};
  for (Index flow = 0; flow < plan.flows.size(); ++flow) {
    std::string arrivals = arrivals_text(plan, plan.flows[flow], findings.inflows[flow]);
    if (!spawners[flow].empty()) {
      if (findings.network.entries[flow] == none) arrivals.clear();
      if (!arrivals.empty()) arrivals += ", and ";
      arrivals += "spawned by " + list_words(spawners[flow], "and");
    }
    table.rows.push_back({plan.flows[flow].name, arrivals,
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
  if (load.misses_repairs) gaps.emplace_back("the time lost to repairs");
  if (load.misses_pooled) gaps.emplace_back("its part of what may go to others");
  if (load.misses_population) gaps.emplace_back("a population's work");
  return gaps;
}

std::string bounded(const OfferedLoad& load, const std::string& text) {
  return gaps_in(load).empty() ? text : (load.work > 0 ? "at least " + text : "not known");
}

// The names that share the highest value.
struct Leaders {
  void consider(const std::string& name, double candidate) {
    if (candidate > value * (1 + 1e-9)) names.clear();
    value = std::max(value, candidate);
    if (candidate >= value * (1 - 1e-9)) names.push_back(name);
  }

  // A family leads in its own name unless some of its members stand out.
  void consider(const std::string& family, double candidate, const Leaders& members) {
    if (candidate >= members.value * (1 - 1e-9)) return consider(family, candidate);
    for (const std::string& name : members.names) consider(name, members.value);
  }

  std::string text() const { return list_words(names, "and"); }

  std::vector<std::string> names;
  double value = 0;
};

class LoadTables {
 public:
  explicit LoadTables(const Findings& findings)
      : findings_(findings), plan_(findings.plan), pools_(findings.network.pools) {
    std::set<Index> families;
    for (Index index = 0; index < pools_.size(); ++index) {
      const Index family = pools_.resource(index).family;
      const bool repeats_a_row = families.contains(index) || pools_.is_lone_pool(index);
      if (family == none && !repeats_a_row) add(index);
      if (family != none && families.insert(pools_.of_family(family)).second)
        add_family(pools_.of_family(family));
    }
  }

  SummaryTable loads() const {
    SummaryTable table = loads_;
    for (const int column : {busiest_column, peak_column}) {
      if (std::ranges::any_of(table.rows, [&](const auto& row) { return !row[column].empty(); }))
        continue;
      table.columns.erase(table.columns.begin() + column);
      for (auto& row : table.rows) row.erase(row.begin() + column);
    }
    return table;
  }

  SummaryTable notes() const { return notes_; }

  SummaryTable bottleneck() const {
    SummaryTable table{"Bottleneck"};
    if (busiest_.value > 0) {
      table.rows.push_back(
          {fmt::format("{}, at a load of {}{}", busiest_.text(), percent_text(busiest_.value),
                       is_complete_ ? "" : ", as far as the loads are known; it may be higher")});
    }
    if (slowest_.value > 0) {
      table.rows.push_back({fmt::format("{}, for a population: at best a lap ends every {}",
                                        slowest_.text(), time_text(slowest_.value))});
    }
    return table;
  }

 private:
  static constexpr int peak_column = 4;
  static constexpr int busiest_column = 5;

  void add(Index index) {
    const OfferedLoad load = add_row(index);
    note_completeness(index, load);
    busiest_.consider(pools_.resource(index).name, load.share);
    slowest_.consider(pools_.resource(index).name, load.time_for_a_lap);
  }

  void add_family(Index index) {
    const std::string& name = pools_.resource(index).name;
    const OfferedLoad whole = add_row(index);
    Leaders busiest;
    Leaders slowest;
    std::string& cell = loads_.rows.back()[busiest_column];
    for (const Index member : pools_.members(index)) {
      const std::string& own = pools_.resource(member).name;
      const OfferedLoad load = load_of(member);
      note_completeness(member, load);
      if (load.share > busiest.value * (1 + 1e-9))
        cell = own + ", " + bounded(load, percent_text(load.share));
      busiest.consider(own, load.share);
      slowest.consider(own, load.time_for_a_lap);
    }
    note_completeness(index, whole);
    busiest_.consider(name, whole.share, busiest);
    slowest_.consider(name, whole.time_for_a_lap, slowest);
  }

  // The load of a pool says all that matters of members that serve it and no other.
  void note_completeness(Index index, OfferedLoad load) {
    if (!pools_.is_pool(index) && pools_.with_member(index).size() == 1)
      load.misses_pooled = pools_.is_keyed(pools_.with_member(index).front());
    is_complete_ &= (gaps_in(load).empty() && !load.misses_servers) || !pools_.risks(index).waits;
  }

  // Unknown unless their number is fixed.
  double servers_of(Index index) const {
    double servers = 0;
    for (const Index member : pools_.members(index)) {
      const queueing::Shifts& shifts = plan_.resources[member].rules.shifts;
      servers += shifts.is_constant() ? shifts.max() : unknown;
    }
    return servers;
  }

  // Those of its members, unless it has its own. Empty if any is lacking.
  std::vector<const Station*> stations_of(Index index) const {
    if (findings_.stations[index]) return {&*findings_.stations[index]};
    std::vector<const Station*> stations;
    for (const Index member : pools_.members(index)) {
      if (findings_.stations[member]) {
        stations.push_back(&*findings_.stations[member]);
      } else if (!findings_.network.users[member].empty() || !pools_.with_member(member).empty()) {
        return {};
      }
    }
    return stations;
  }

  OfferedLoad load_of(Index index) const {
    const OfferedLoad load = offered_load(findings_, index);
    const std::vector<const Station*> stations = stations_of(index);
    if (!load.misses_population || stations.empty() || std::isnan(servers_of(index))) return load;
    double busy = 0;
    for (const Station* station : stations) busy += station->measures.busy;
    return {busy, busy / servers_of(index)};
  }

  std::string method_text(Index index) const {
    const std::vector<const Station*> stations = stations_of(index);
    if (stations.empty()) return "none";
    const bool are_alike = std::ranges::all_of(
        stations, [&](const Station* station) { return station->method == stations[0]->method; });
    if (findings_.stations[index]) return stations[0]->method;
    return are_alike ? "each member: " + stations[0]->method : "by member";
  }

  OfferedLoad add_row(Index index) {
    const ResourcePlan& resource = pools_.resource(index);
    const OfferedLoad load = load_of(index);
    const double servers = servers_of(index);
    loads_.rows.push_back({resource.name,
                           load.misses_servers      ? "set in the run"
                           : !pools_.is_pool(index) ? range_text(servers_on_duty(resource))
                           : std::isnan(servers)    ? "by timetable"
                                                    : figure(servers),
                           bounded(load, figure(load.work)),
                           load.misses_servers ? "not known"
                           : servers == unlimited || !pools_.risks(index).waits
                               ? ""
                               : bounded(load, percent_text(load.share)),
                           load.varies ? percent_text(load.peak) : "", "", method_text(index)});
    add_notes(index, load);
    return load;
  }

  std::string time_text(double time) const {
    return fmt::format("{} {}", figure(time), unit_symbol(findings_.plan.time_unit));
  }

  void add_notes(Index index, const OfferedLoad& load) {
    const std::string& name = pools_.resource(index).name;
    const bool breaks_down = std::ranges::any_of(
        pools_.members(index), [&](Index member) { return plan_.resources[member].breaks_down(); });
    const auto note = [&](bool applies, const std::string& text) {
      if (applies) notes_.rows.push_back({name, text});
    };
    const std::vector<std::string> gaps = gaps_in(load);
    note(!gaps.empty(), "Leaves out " + list_words(gaps, "and") + ".");
    note(load.time_for_a_lap > 0,
         "It needs at least " + time_text(load.time_for_a_lap) + " a lap.");
    note(load.has_losses, "Counts those who may balk, renege or be dropped, here or before.");
    note(pools_.is_keyed(index), "How the work falls to its members depends on the run.");
    note(load.meets_nobody, "Work also comes while nobody is on duty.");
    note(breaks_down && !load.misses_repairs && load.work > 0,
         "The load is a share of the time that is not lost to repairs.");
  }

  const Findings& findings_;
  const Plan& plan_;
  const Pools& pools_;
  SummaryTable loads_{"Offered load",
                      {"resource", "servers", "work, in servers", "load", "at the peak",
                       "busiest member", "theory"}};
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
