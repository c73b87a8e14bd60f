#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/read/reader.hpp"
#include "models/epidemic/wording.hpp"

namespace saltus::epidemic {
namespace {

/// A tick or a step of this share of a state's length can move that length by about 1%.
constexpr double coarse_share = 0.02;

std::vector<Branch> read_next(Reader& reader, const Node& given) {
  const Node node = reader.scope.resolve(given);
  if (!node.is_map()) return {{reader.index_of(node, "state").value_or(0)}};
  const std::size_t errors = reader.diagnostics.error_count();
  std::vector<Branch> branches;
  double total = 0;
  for (const auto& [name, chance] : node.entries()) {
    branches.push_back(
        {reader.index_of(name, "state").value_or(0),
         expression::read_chance(chance, reader.scope, reader.diagnostics).value_or(0)});
    total += branches.back().chance;
  }
  if (reader.diagnostics.error_count() == errors && std::abs(total - 1) > 1e-6) {
    reader.diagnostics.error(
        node.location(),
        fmt::format("these chances add up to {:.7g}%, and not to 100%", 100 * total));
  }
  for (Branch& branch : branches) branch.chance /= total;
  return branches;
}

void check_state(Reader& reader, const input::MapReader& map, const State& state) {
  if (map.has("lasts") && !map.has("next")) {
    reader.diagnostics.error(map.location("lasts"), "a state that ends needs the key 'next'",
                             "name the state that follows; one with no 'lasts' is final");
  } else if (map.has("next") && !map.has("lasts")) {
    reader.diagnostics.error(map.location("next"), "a state with a 'next' needs the key 'lasts'",
                             "say how long it lasts; one with neither is final");
  }
  if (state.absent && map.has("stays")) {
    reader.diagnostics.error(map.location("stays"),
                             "those who are 'absent' are in no place, so they cannot stay in one");
  } else if (state.absent && state.infectious.expression.constant() != 0.0) {
    reader.diagnostics.warning(map.location("infectious"), "absent_but_infectious",
                               "those who are 'absent' meet nobody, so they infect nobody");
  }
}

State read_state(Reader& reader, const Entry& entry) {
  State state{entry.key.text(), entry.key.location()};
  input::MapReader map(entry.value, "the state " + entry.key.describe(), reader.diagnostics);
  if (const Node* lasts = map.optional("lasts")) {
    state.lasts = reader.formula(*lasts, expression::Want::duration, state.name + "/lasts");
  }
  if (const Node* next = map.optional("next")) state.next = read_next(reader, *next);
  if (const Node* level = map.optional("infectious")) {
    state.infectious = reader.formula(*level, expression::Want::level, state.name + "/infectious");
  }
  if (const Node* stays = map.optional("stays")) {
    state.stays = reader.indices_of(*stays, "place");
  }
  if (const Node* absent = map.optional("absent")) {
    state.absent =
        input::read_boolean(reader.scope.resolve(*absent), reader.diagnostics).value_or(false);
  }
  map.finish();
  check_state(reader, map, state);
  state.spreads = !state.absent && state.infectious.expression.constant() != 0.0;
  return state;
}

/// The states that can follow `from` without a new infection, and `from` itself.
std::vector<Index> reachable(const Plan& plan, Index from, bool by_any_branch = false) {
  std::vector<Index> found{from};
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const Branch& branch : plan.states[found[i]].next) {
      const bool is_new = std::ranges::count(found, branch.state) == 0;
      if (is_new && (by_any_branch || branch.chance > 0)) found.push_back(branch.state);
    }
  }
  return found;
}

/// The states that people can enter.
std::vector<Index> entered(const Plan& plan, bool by_any_branch) {
  std::vector<Index> found = reachable(plan, newly_infected, by_any_branch);
  for (const Policy& policy : plan.policies) {
    if (policy.becomes == none) continue;
    std::ranges::copy(reachable(plan, policy.becomes, by_any_branch), std::back_inserter(found));
  }
  return found;
}

std::optional<std::string> why_endless(const Plan& plan) {
  if (plan.states[newly_infected].at_risk)
    return "immunity wanes, so the disease can go round for ever";
  for (const Policy& policy : plan.policies) {
    if (policy.becomes != none && plan.states[policy.becomes].at_risk && policy.when &&
        policy.until)
      return "the vaccine wanes, and the policy that gives it might start again and again";
  }
  for (const Index index : entered(plan, false)) {
    const State& state = plan.states[index];
    if (state.spreads && !state.lasts) {
      return fmt::format("those in the state {} are infectious for ever", quote(state.name));
    }
    if (std::ranges::all_of(reachable(plan, index),
                            [&](Index later) { return plan.states[later].lasts.has_value(); })) {
      return fmt::format("the state {} never leads to a final one", quote(state.name));
    }
  }
  return std::nullopt;
}

void find_refuge(Reader& reader, const State& state) {
  Plan& plan = reader.plan;
  const Index kind = state.stays.front();
  const bool is_lived_in = std::ranges::count(plan.roles, kind, &Role::lives) > 0;
  for (const Routine& routine : plan.routines) {
    const Role& role = plan.roles[routine.role];
    const auto has_one = [&](Index each) { return routine.assigned_place_of(each) != none; };
    if (role.people == 0 || std::ranges::any_of(state.stays, has_one)) continue;
    plan.kinds[kind].is_refuge = true;
    if (!is_lived_in || routine.staff_of != none) continue;
    const std::string& name = plan.kinds[kind].name;
    reader.diagnostics.warning(
        state.location, "stays_with_strangers",
        fmt::format("the role {} has no {} of its own, so in the state {} it moves into other "
                    "people's",
                    quote(role.name), quote(name), quote(state.name)),
        fmt::format("to keep it where it lives, write 'stays: [{}, {}]'", name,
                    plan.kinds[role.lives].name));
  }
}

void warn_of_idle_states(Reader& reader) {
  const Plan& plan = reader.plan;
  const std::vector<Index> used = entered(plan, true);
  for (Index index = newly_infected; index < plan.states.size(); ++index) {
    if (std::ranges::count(used, index) > 0) continue;
    reader.diagnostics.warning(
        plan.states[index].location, "unreachable_state",
        "nothing leads to the state " + quote(plan.states[index].name),
        "the newly infected enter the first state listed, and go on by each 'next'");
  }
  if (plan.states[newly_infected].is_case) return;
  reader.diagnostics.warning(reader.source.root.location("disease"), "never_infectious",
                             "nobody ever becomes infectious, so the disease cannot spread",
                             "give a state 'infectious: 1'");
}

void warn_of_coarse_clock(Reader& reader) {
  const Plan& plan = reader.plan;
  const RunKeys& run = reader.source.run;
  const auto& given = run.time_step ? run.time_step : run.tick;
  if (!given) return;
  for (const State& state : plan.states) {
    const double mean = state.lasts ? state.lasts->expression.mean().value_or(0) : 0;
    if (!state.is_case || mean == 0 || given->value <= coarse_share * mean) continue;
    reader.diagnostics.warning(
        given->location, "coarse_clock",
        fmt::format(
            "this is long beside the {} that the state {} lasts, so it changes the outbreak",
            time_text(plan, mean), quote(state.name)),
        "make it finer, or leave it out");
    return;
  }
}

}  // namespace

void read_states(Reader& reader, std::span<const Entry> entries) {
  reader.plan.states.push_back({"susceptible"});
  for (const Entry& entry : entries) reader.plan.states.push_back(read_state(reader, entry));
}

void study_disease(Reader& reader) {
  Plan& plan = reader.plan;
  for (Index index = 0; index < plan.states.size(); ++index) {
    State& state = plan.states[index];
    for (const Index later : reachable(plan, index)) {
      state.is_case = state.is_case || plan.states[later].spreads;
      state.at_risk = state.at_risk || later == susceptible;
    }
    if (!state.stays.empty()) find_refuge(reader, state);
  }
  for (const Policy& policy : plan.policies) {
    if (policy.becomes == none || !plan.states[policy.becomes].is_case) continue;
    reader.diagnostics.error(
        policy.location,
        fmt::format("the vaccinated enter the state {}, which would make them infectious",
                    quote(plan.states[policy.becomes].name)),
        "for protection that wanes, give their state 'next: susceptible'");
  }
  plan.endless = why_endless(plan);
  plan.is_endemic = plan.states[newly_infected].at_risk;
  warn_of_idle_states(reader);
  warn_of_coarse_clock(reader);
}

}  // namespace saltus::epidemic
