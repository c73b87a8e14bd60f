#include "models/epidemic/charts.hpp"

#include <algorithm>

#include "models/epidemic/metrics.hpp"
#include "models/epidemic/wording.hpp"

namespace saltus::epidemic {
namespace {

std::vector<std::string> choose_headlines(const Plan& plan) {
  std::vector<std::string> headlines{"infected.total"};
  // The last state in which people can infect is usually the gravest.
  const auto gravest = std::ranges::find_if(
      plan.states.rbegin(), plan.states.rend(),
      [](const State& state) { return state.lasts && (state.spreads || !state.stays.empty()); });
  if (gravest != plan.states.rend())
    headlines.push_back(gravest->name + (plan.is_endemic ? ".mean" : ".peak"));
  for (Index state = newly_infected; state < plan.states.size(); ++state) {
    if (plan.observed[state].empty() || !plan.states[state].lasts) continue;
    headlines = {headlines.front(), plan.states[state].name + ".peak"};
    break;
  }
  const auto lost = std::ranges::find_if(
      plan.states, [](const State& state) { return state.absent && !state.lasts; });
  if (lost != plan.states.end()) headlines.push_back(lost->name + ".final");
  for (Index kind = 0; kind < plan.kinds.size() && headlines.size() < 4; ++kind) {
    if (can_close(plan, kind)) headlines.push_back(plan.kinds[kind].name + ".closed");
  }
  for (const char* more : {"infected.share", "outbreak.died_out"}) {
    if (headlines.size() < 4) headlines.emplace_back(more);
  }
  return headlines;
}

// States that hold most of the people at some time would flatten the rest, so they go apart.
SeriesPlan plan_state_series(const Plan& plan, Index index) {
  const State& state = plan.states[index];
  std::string chart = "People without the disease";
  if (state.absent && !state.lasts) {
    chart = "Total " + state.name;
  } else if (state.is_case || state.absent || !state.stays.empty()) {
    chart = "People with the disease";
  }
  if (!plan.observed[index].empty()) chart = "Simulated and observed: " + state.name;
  return {.name = state.name + ".count",
          .chart = std::move(chart),
          .label = state.name,
          .step = plan.clock.day,
          .observed = plan.observed[index]};
}

std::vector<SeriesPlan> plan_series(const Plan& plan) {
  std::vector<SeriesPlan> series{{.name = "infected.new",
                                  .chart = "New infections",
                                  .label = "New infections",
                                  .kind = SeriesPlan::Kind::count,
                                  .quantity = Quantity::count,
                                  .step = plan.clock.day,
                                  .observed = plan.observed_infections}};
  for (Index state = newly_infected; state < plan.states.size(); ++state) {
    series.push_back(plan_state_series(plan, state));
  }
  series.push_back(plan_state_series(plan, susceptible));
  series.push_back({.name = "outbreak.reproduction",
                    .chart = plan.is_weekly ? "Reproduction number, by week of infection"
                                            : "Reproduction number, by day of infection",
                    .label = "Others infected by each case",
                    .kind = SeriesPlan::Kind::observation,
                    .quantity = Quantity::number,
                    .step = cohort_length(plan)});
  return series;
}

std::vector<Ranking> plan_rankings(const Plan& plan) {
  Ranking places{"Where infections happened", "The commonest place of infection"};
  for (const PlaceKind& kind : plan.kinds)
    places.entries.push_back({kind.name, {"infected_at." + kind.name}});
  Ranking roles{"Who was infected"};
  for (const Role& role : plan.roles)
    roles.entries.push_back({role.name, {"infected_share." + role.name}});
  std::vector<Ranking> rankings{std::move(places), std::move(roles)};
  std::erase_if(rankings, [](const Ranking& ranking) { return ranking.entries.size() < 2; });
  return rankings;
}

std::string state_note(const Plan& plan, const State& state) {
  std::string note;
  const auto add = [&](const std::string& words) { note += (note.empty() ? "" : ", ") + words; };
  if (const auto mean = state.lasts ? state.lasts->expression.mean() : std::nullopt)
    add(time_text(plan, *mean));
  if (state.spreads) add("infectious");
  if (!state.stays.empty()) add("in " + plan.kinds[state.stays.front()].name);
  return note;
}

Diagram draw_disease(const Plan& plan) {
  Diagram diagram;
  diagram.edges.push_back({susceptible, newly_infected, "infection"});
  for (Index index = 0; index < plan.states.size(); ++index) {
    const State& state = plan.states[index];
    const Diagram::Shape shape = state.lasts ? Diagram::Shape::step : Diagram::Shape::sink;
    diagram.nodes.push_back({state.name,
                             index == susceptible ? Diagram::Shape::source : shape,
                             state_note(plan, state),
                             {state.name + (state.lasts ? ".peak" : ".final")}});
    for (const auto& [next, chance] : state.next) {
      diagram.edges.push_back({index, next, state.next.size() > 1 ? percent(chance) : ""});
    }
    if (std::ranges::count(plan.policies, index, &Policy::becomes) > 0) {
      diagram.edges.push_back({susceptible, index, "vaccination"});
    }
  }
  return diagram;
}

}  // namespace

ChartPlan plan_charts(const Plan& plan) {
  return {.headlines = choose_headlines(plan),
          .series = plan_series(plan),
          .rankings = plan_rankings(plan),
          .diagram = draw_disease(plan),
          .clock = plan.clock.offset};
}

}  // namespace saltus::epidemic
