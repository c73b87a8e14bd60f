#include "models/epidemic/run/camera.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <string>

#include "models/epidemic/run/outbreak.hpp"

namespace saltus::epidemic {
namespace {

using film::Data;

// An event's tape has its time, one of these, and then what is noted here.
enum EventCode : std::uint64_t {
  first_case_event,    // The person.
  infection_event,     // The person, the source, the kind of place, and its number in that kind.
  progress_event,      // The person, and the state.
  dose_event,          // Likewise.
  policy_start_event,  // The policy.
  policy_end_event,
};

constexpr std::size_t palette_size = 8;

bool is_in_curve(const Plan& plan, Index index) {
  const State& state = plan.states[index];
  return index == newly_infected || state.is_case || !state.stays.empty() ||
         !plan.observed[index].empty() || (state.lasts && !state.at_risk);
}

/// The stylesheet's: red for those who infect most, amber for those who soon will, green for those
/// who are well again, and ink for those who are gone.
std::vector<std::string> choose_colors(const Plan& plan) {
  using Choices = std::array<std::size_t, palette_size>;
  const auto choices_for = [&](Index state) -> Choices {
    if (plan.states[state].spreads) return {5, 6, 3, 1, 4, 0, 7, 2};
    if (plan.states[state].is_case) return {1, 4, 3, 6, 0, 7, 5, 2};
    if (is_in_curve(plan, state)) return {6, 4, 0, 3, 1, 7, 5, 2};
    return {2, 0, 4, 7, 6, 3, 1, 5};
  };
  std::vector<Index> order(plan.states.size() - 1);
  std::iota(order.begin(), order.end(), newly_infected);
  std::ranges::stable_sort(order, std::greater(), [&](Index index) {
    const State& state = plan.states[index];
    return state.spreads ? state.infectious.expression.mean().value_or(1)
                         : (state.absent ? -1.0 : 0.0);
  });
  std::vector<std::string> colors(plan.states.size(), "data");
  Choices uses{};
  for (const Index state : order) {
    const std::size_t color =
        std::ranges::min(choices_for(state), {}, [&](std::size_t one) { return uses.at(one); });
    ++uses.at(color);
    const bool is_gone = plan.states[state].absent && !is_in_curve(plan, state);
    colors[state] = is_gone ? "ink" : "c" + std::to_string(color);
  }
  return colors;
}

Data state_data(const State& state, const std::string& color) {
  return Data::object(
      {{"name", state.name},
       {"color", color},
       {"stays", state.stays.size() == 1 ? std::optional(state.stays.front()) : std::nullopt}});
}

Data policy_data(const Policy& policy) {
  const bool closes = policy.action == Policy::Action::close;
  return Data::object(
      {{"label", policy.label}, {"closes", closes ? policy.subjects : std::vector<Index>()}});
}

}  // namespace

Camera::Camera(const Plan& plan, const Gauges& gauges, film::Reel& reel)
    : plan_(plan),
      gauges_(gauges),
      reel_(reel),
      levels_(reel, plan.states.size() + plan.kinds.size(), plan.clock.day),
      set_(reel.tape()),
      events_(reel.tape()) {
  levels_.set(0, susceptible, plan.population);
}

std::unique_ptr<Run> Camera::start(const Replication& replication) {
  return start_outbreak(plan_, gauges_, replication, this);
}

void Camera::begin(const World& world) {
  const Community& community = world.community;
  sample_ = Sample(plan_, community);
  first_states_.assign(sample_.people.size(), susceptible);
  reel_.spend(4 * first_states_.size());
  for (const Index person : sample_.people) {
    set_.whole(person);
    set_.whole(community.routine_of(person).role);
  }
  for (Index kind = 0; kind < plan_.kinds.size(); ++kind) {
    place_counts_.push_back(community.places_of(kind).count);
    set_.whole(sample_.places[kind].size());
    for (const auto& [size, members] : sample_.places[kind]) {
      set_.whole(size);
      set_.whole(members.size());
      for (const Index person : members) set_.whole(sample_.find(person));
    }
  }
}

bool Camera::keep_up(const World& world) {
  if (!reel_.takes(world.now)) return false;
  for (std::size_t state = 0; state < world.counts.size(); ++state)
    levels_.set(world.now, state, world.counts[state]);
  return true;
}

void Camera::note_infection(const World& world, Index person, Index source, Index place) {
  if (!keep_up(world)) return;
  const Index kind = source != none ? world.community.kind_of(place) : none;
  if (kind != none) levels_.add(world.now, plan_.states.size() + kind, 1);
  const Index followed = sample_.find(person);
  if (world.now < reel_.from()) {
    if (followed != none) first_states_[followed] = newly_infected;
    return;
  }
  const Index number = kind != none ? place - world.community.places_of(kind).first : none;
  const bool touches_sample =
      kind != none && (sample_.find(source) != none || sample_.has_all_of(kind, number));
  if (followed == none && !touches_sample) return;
  events_.number(world.now);
  events_.whole(kind != none ? infection_event : first_case_event);
  events_.whole(person);
  if (kind == none) return;
  for (const Index detail : {source, kind, number}) events_.whole(detail);
}

void Camera::note_change(const World& world, Index person, bool is_dose) {
  if (!keep_up(world)) return;
  const Index followed = sample_.find(person);
  if (followed == none) return;
  if (world.now < reel_.from()) {
    first_states_[followed] = world.states[person];
    return;
  }
  events_.number(world.now);
  events_.whole(is_dose ? dose_event : progress_event);
  events_.whole(person);
  events_.whole(world.states[person]);
}

void Camera::note_policy(double now, Index policy, bool starts) {
  if (!reel_.takes(now)) return;
  if (now < reel_.from()) {
    std::erase(first_policies_, policy);
    if (starts) first_policies_.push_back(policy);
    return;
  }
  events_.number(now);
  events_.whole(starts ? policy_start_event : policy_end_event);
  events_.whole(policy);
}

film::Film Camera::finish() {
  const Data levels = levels_.finish();
  const std::vector<std::string> colors = choose_colors(plan_);
  film::Chart chart{"People"};
  std::vector<Index> curve;
  std::vector<Data> states;
  for (Index state = 0; state < plan_.states.size(); ++state) {
    states.push_back(state_data(plan_.states[state], colors[state]));
    if (state == susceptible || !is_in_curve(plan_, state) || curve.size() == palette_size)
      continue;
    curve.push_back(state);
    chart.lines.push_back(levels_.line_of(state, plan_.states[state].name, colors[state]));
  }
  std::vector<Data> kinds;
  kinds.reserve(place_counts_.size());
  for (Index kind = 0; kind < place_counts_.size(); ++kind)
    kinds.push_back(
        Data::object({{"name", plan_.kinds[kind].name}, {"count", place_counts_[kind]}}));
  std::vector<std::string_view> roles(plan_.roles.size());
  std::ranges::transform(plan_.roles, roles.begin(), &Role::name);
  std::vector<Data> policies(plan_.policies.size());
  std::ranges::transform(plan_.policies, policies.begin(), policy_data);
  return {.scene = "epidemic",
          .data = Data::object({{"population", plan_.population},
                                {"day", plan_.clock.day},
                                {"states", states},
                                {"curve", curve},
                                {"kinds", kinds},
                                {"roles", roles},
                                {"policies", policies},
                                {"firstStates", first_states_},
                                {"firstPolicies", first_policies_},
                                {"set", set_},
                                {"events", events_},
                                {"levels", levels}}),
          .clock = plan_.clock.offset,
          .chart = std::move(chart)};
}

}  // namespace saltus::epidemic
