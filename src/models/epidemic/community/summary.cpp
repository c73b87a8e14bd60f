#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "models/epidemic/community/errands.hpp"
#include "models/epidemic/community/survey.hpp"
#include "models/epidemic/wording.hpp"

namespace saltus::epidemic {
namespace {

constexpr std::size_t max_sizes_listed = 12;

double sum_of(const std::vector<Index>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

SummaryTable role_table(const Plan& plan, const Census& census) {
  SummaryTable table{"People", {"role", "share asked", "share built", "people", "of whom staff"}};
  for (Index index = 0; index < plan.routines.size(); ++index) {
    if (plan.routines[index].staff_of != none) continue;
    const Role& role = plan.roles[plan.routines[index].role];
    table.rows.push_back({role.name, percent(role.share),
                          percent(1.0 * role.people / plan.population), figure(role.people),
                          figure(role.people - census.people[index])});
  }
  return table;
}

std::string amount_asked(const Census& census, const PlaceKind& kind,
                         const Replication& replication) {
  const expression::Expression& amount = kind.amount.expression;
  if (kind.is_counted && !amount.is_random()) {
    std::vector<double> counts;
    counts.reserve(census.kinds.size());
    for (const Census::Places& places : census.kinds)
      counts.push_back(static_cast<double>(places.sizes.size()));
    return "count " + figure(Draws(kind.amount, replication)(0, 0, counts));
  }
  const std::string what = kind.is_counted ? "count" : "size";
  if (const auto mean = amount.mean())
    return (amount.is_random() ? "mean " : "") + what + " " + figure(*mean);
  return "a random " + what;
}

SummaryTable place_table(const Plan& plan, const Census& census, const Replication& replication) {
  SummaryTable table{"Places, by those who live or attend there",
                     {"place", "asked", "count", "mean size", "smallest", "largest"}};
  for (Index index = 0; index < plan.kinds.size(); ++index) {
    const std::vector<Index>& sizes = census.kinds[index].sizes;
    const auto count = static_cast<double>(sizes.size());
    std::vector<std::string> row{plan.kinds[index].name,
                                 amount_asked(census, plan.kinds[index], replication),
                                 figure(count),
                                 "-",
                                 "-",
                                 "-"};
    if (sum_of(sizes) > 0) {
      row[3] = figure(sum_of(sizes) / count);
      row[4] = figure(std::ranges::min(sizes));
      row[5] = figure(std::ranges::max(sizes));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

/// Empty unless the sizes are random and few, as those of households are.
SummaryTable size_table(const PlaceKind& kind, const std::vector<Index>& sizes) {
  SummaryTable table{"Sizes of " + kind.name, {"size", "share asked", "share built", "count"}};
  const Distribution* asked = kind.amount.expression.distribution();
  if (kind.is_counted || asked == nullptr || sizes.empty()) return table;
  const Index largest = std::ranges::max(sizes);
  if (largest > max_sizes_listed) return table;
  const auto share_up_to = [&](Index size) {
    return size > 0 ? asked->cdf(std::nextafter(size + 0.5, 0)) : 0;
  };
  for (Index size = 1; size <= largest; ++size) {
    const auto count = static_cast<double>(std::ranges::count(sizes, size));
    table.rows.push_back({figure(size), percent(share_up_to(size) - share_up_to(size - 1)),
                          percent(count / static_cast<double>(sizes.size())), figure(count)});
  }
  return table;
}

SummaryTable staff_table(const Plan& plan, const Census& census) {
  SummaryTable table{
      "Staff", {"place", "role", "one per, asked", "one per, built", "staff", "people served"}};
  for (Index kind = 0; kind < plan.kinds.size(); ++kind) {
    const Census::Places& places = census.kinds[kind];
    for (std::size_t team = 0; team < places.staff.size(); ++team) {
      const StaffPlan& asked = plan.kinds[kind].staff[team];
      const double staff = sum_of(places.staff[team]);
      table.rows.push_back({plan.kinds[kind].name, plan.roles[asked.role].name,
                            figure(asked.one_per), staff > 0 ? figure(places.served / staff) : "-",
                            figure(staff), figure(places.served)});
    }
  }
  return table;
}

struct ErrandCount {
  double asked = 0;
  double drawn = 0;
  double time_asked = 0;
  double time_drawn = 0;
};

/// By role and kind of place.
using ErrandCounts = std::map<std::pair<Index, Index>, ErrandCount>;

void count_week_of_errands(const Plan& plan, const Community& community,
                           const Replication& replication, ErrandCounts& counts) {
  Errands errands(plan, community, replication);
  for (std::int64_t day = 0; day < 7; ++day) {
    errands.turn_to(day);
    for (Index place = 0; place < community.visited_places(); ++place) {
      for (const Errands::Visitor visitor : errands.visitors(place)) {
        const Outing outing = errands.outing(visitor);
        if (outing.start < plan.clock.start_of(day)) continue;
        ErrandCount& count =
            counts[{community.routine_of(outing.person).role, community.kind_of(place)}];
        ++count.drawn;
        count.time_drawn += outing.end - outing.start;
      }
    }
  }
}

SummaryTable errand_table(const Plan& plan, const Community& community,
                          const Replication& replication) {
  SummaryTable table{"Errands for each person, in one week",
                     {"role", "place", "number asked", "number built", "stay asked", "stay built"}};
  if (community.visited_places() == 0) return table;
  ErrandCounts counts;
  for (Index role = 0; role < plan.roles.size(); ++role) {
    for (const ErrandPlan& errand : plan.roles[role].errands) {
      if (errand.rate == 0 || plan.roles[role].people == 0) continue;
      ErrandCount& count = counts[{role, errand.kind}];
      count.asked += errand.rate * plan.clock.week();
      count.time_asked +=
          errand.rate * plan.clock.week() * errand.stay.expression.mean().value_or(forever);
    }
  }
  count_week_of_errands(plan, community, replication, counts);
  const auto mean_stay = [&](double time, double number) {
    return std::isfinite(time / number) ? time_text(plan, time / number) : "-";
  };
  for (const auto& [key, count] : counts) {
    const Role& role = plan.roles[key.first];
    table.rows.push_back({role.name, plan.kinds[key.second].name, figure(count.asked),
                          figure(count.drawn / role.people),
                          mean_stay(count.time_asked, count.asked),
                          mean_stay(count.time_drawn, count.drawn)});
  }
  return table;
}

}  // namespace

std::vector<SummaryTable> summarize_community(const Plan& plan, const Replication& replication) {
  const Community community(plan, replication);
  const Census& census = community.census();
  std::vector<SummaryTable> tables{role_table(plan, census),
                                   place_table(plan, census, replication)};
  for (Index kind = 0; kind < plan.kinds.size(); ++kind) {
    tables.push_back(size_table(plan.kinds[kind], census.kinds[kind].sizes));
  }
  tables.push_back(staff_table(plan, census));
  tables.push_back(errand_table(plan, community, replication));
  std::erase_if(tables, [](const SummaryTable& table) { return table.rows.empty(); });
  return tables;
}

}  // namespace saltus::epidemic
