#include "python/function/results.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "python/function/model.hpp"

namespace saltus::python {
namespace {

bool has_values(const MetricResults& one) {
  return std::ranges::any_of(one.values, [](const auto& value) { return value.has_value(); });
}

/// `drawn` has one for each plan, or none at all.
template <class Plan, class Drawn>
void keep_groups(const std::set<std::string>& groups, std::vector<Plan>& plans,
                 std::vector<Drawn>& drawn) {
  for (auto place = std::ssize(plans); place-- > 0;) {
    if (groups.contains(plans.begin()[place].group)) continue;
    plans.erase(plans.begin() + place);
    if (!drawn.empty()) drawn.erase(drawn.begin() + place);
  }
}

/// A name for each entity would otherwise give hundreds of warnings.
void shorten_not_returned(std::vector<Warning>& warnings) {
  constexpr std::size_t most = 3;
  std::size_t count = 0;
  std::vector<Warning> kept;
  std::size_t last = 0;
  for (Warning& warning : warnings) {
    if (warning.code == not_returned && ++count > most) continue;
    if (warning.code == not_returned) last = kept.size();
    kept.push_back(std::move(warning));
  }
  if (count > most)
    kept[last].message += " The same holds for " + std::to_string(count - most) + " more.";
  warnings = std::move(kept);
}

void drop_absent_from(ScenarioResults& scenario) {
  std::set<std::string> groups{""};
  for (const MetricResults& one : scenario.metrics) {
    if (has_values(one)) groups.insert(one.metric.group);
  }
  std::set<std::string> never_returned;
  std::erase_if(scenario.warnings, [&](const Warning& warning) {
    const MetricResults* one = scenario.find(warning.subject);
    if (warning.code != not_returned || one == nullptr || has_values(*one)) return false;
    never_returned.insert(warning.subject);
    return true;
  });
  shorten_not_returned(scenario.warnings);
  std::erase_if(scenario.metrics, [&](const MetricResults& one) {
    return !groups.contains(one.metric.group) || never_returned.contains(one.metric.name);
  });
  if (!scenario.charts) return;
  ChartPlan& plan = scenario.charts->plan;
  keep_groups(groups, plan.series, scenario.charts->series);
  keep_groups(groups, plan.spreads, scenario.charts->spreads);
  for (Ranking& ranking : plan.rankings) {
    std::erase_if(ranking.entries, [&](const Ranking::Entry& entry) {
      return entry.metrics.empty() || scenario.find(entry.metrics[0]) == nullptr;
    });
  }
}

}  // namespace

std::vector<std::string> take_outgrown_layouts(Results& results, std::string_view own) {
  // One from a journal may have outgrown only an earlier layout.
  const auto adds_to_own = [&](const std::string& packed) {
    Layout joined = unpack_layout(own);
    joined.join(unpack_layout(packed));
    return pack_layout(joined) != own;
  };
  std::vector<std::string> layouts;
  const auto is_layout = [](const Warning& warning) { return warning.code == outgrown_layout; };
  for (ScenarioResults& scenario : results.scenarios) {
    const std::size_t before = layouts.size();
    for (const Warning& warning : scenario.warnings) {
      if (is_layout(warning) && adds_to_own(warning.subject)) layouts.push_back(warning.subject);
    }
    std::erase_if(scenario.warnings, is_layout);
    if (layouts.size() == before) continue;
    scenario.warnings.push_back(
        {"names_left_out", "",
         "Some replications gave names that the earlier ones did not, and these are left out. "
         "Return the same names every time, with None for one that has no value."});
  }
  return layouts;
}

void drop_absent(Results& results) {
  for (ScenarioResults& scenario : results.scenarios) {
    if (scenario.replications > 0) drop_absent_from(scenario);
  }
}

}  // namespace saltus::python
