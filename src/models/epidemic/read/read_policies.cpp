#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

template <class Part>
std::string list_names(const std::vector<Part>& parts, const std::vector<Index>& indices) {
  std::vector<std::string> names;
  names.reserve(indices.size());
  for (const Index index : indices) names.push_back(parts[index].name);
  return list_words(names, "and");
}

double read_share(Reader& reader, const Node* node) {
  return node ? expression::read_chance(*node, reader.scope, reader.diagnostics).value_or(1) : 1;
}

void read_closure(Reader& reader, const Node& places, Policy& policy) {
  const Plan& plan = reader.plan;
  policy.subjects = reader.indices_of(places, "place");
  policy.label = list_names(plan.kinds, policy.subjects) + " closed";
  for (const Index kind : policy.subjects) {
    const auto goes_there = [&](const Role& role) {
      return std::ranges::count(role.shifts, kind, &Shift::kind) > 0 ||
             std::ranges::count(role.errands, kind, &ErrandPlan::kind) > 0;
    };
    if (!plan.kinds[kind].staff.empty() || std::ranges::any_of(plan.roles, goes_there)) continue;
    reader.diagnostics.warning(
        places.location(), "nothing_to_close",
        fmt::format("closing {} changes nothing", quote(plan.kinds[kind].name)),
        "a closure keeps away those who attend, work or run errands there, and there are none");
  }
}

void read_vaccination(Reader& reader, input::MapReader& map, const Node& roles, Policy& policy) {
  policy.action = Policy::Action::vaccinate;
  policy.subjects = reader.indices_of(roles, "role");
  policy.label = "vaccination of " + list_names(reader.plan.roles, policy.subjects);
  policy.share = read_share(reader, map.required("share"));
  policy.efficacy = read_share(reader, map.optional("efficacy"));
  if (const Node* over = map.optional("over")) {
    policy.over = expression::read_time(*over, reader.scope, reader.diagnostics).value_or(0);
  }
  const Node* becomes = map.optional("becomes");
  policy.becomes =
      (becomes != nullptr ? reader.index_of(*becomes, "state") : reader.find("vaccinated", "state"))
          .value_or(none);
  if (policy.becomes == susceptible) {
    reader.diagnostics.error(map.location("becomes"), "the vaccinated cannot stay susceptible",
                             "for a vaccine that sometimes fails, give its 'efficacy'");
  }
}

void describe_policy(input::MapReader& map, const Node& action) {
  map.describe_as(fmt::format("a {} policy", action.describe()));
  map.hint_for("compliance", "only a 'stay_home' policy takes it");
  for (const char* key : {"share", "efficacy", "over", "becomes"})
    map.hint_for(key, "only a 'vaccinate' policy takes it");
  if (action.text() == "stay_home") map.hint_for("share", "did you mean 'compliance'?");
  if (action.text() == "vaccinate") map.hint_for("compliance", "did you mean 'share'?");
}

Policy read_policy(Reader& reader, const Node& node) {
  Policy policy{.location = node.location()};
  input::MapReader map(node, "a policy", reader.diagnostics);
  const Entry* action = map.one_of({"close", "stay_home", "vaccinate"});
  if (action != nullptr) describe_policy(map, action->key);
  if (action == nullptr) {
    map.allow({"compliance", "share", "efficacy", "over", "becomes"});
  } else if (action->key.text() == "close") {
    read_closure(reader, action->value, policy);
  } else if (action->key.text() == "stay_home") {
    policy.action = Policy::Action::stay_home;
    policy.subjects = reader.indices_of(action->value, "state");
    policy.label = list_names(reader.plan.states, policy.subjects) + " stay home";
    policy.share = read_share(reader, map.optional("compliance"));
  } else {
    read_vaccination(reader, map, action->value, policy);
  }
  policy.when = read_condition(reader, map.optional("when"));
  policy.until = read_condition(reader, map.optional("until"));
  if (policy.when && !map.has("until") && policy.action != Policy::Action::vaccinate)
    warn_of_deadline(reader, *policy.when);
  map.finish();
  return policy;
}

// Without a state of that name in the file, the vaccinated are protected for good.
void add_vaccinated_state(Reader& reader, std::span<const Node> policies) {
  for (const Node& policy : policies) {
    if (policy.find("vaccinate") == nullptr || policy.find("becomes") != nullptr) continue;
    if (reader.find("vaccinated", "state")) return;
    if (const auto meaning = reader.source.names.meaning("vaccinated"); !meaning.empty()) {
      reader.diagnostics.error(
          policy.location(),
          fmt::format("the vaccinated enter the state 'vaccinated', but that is a {}", meaning),
          "rename it, or name another state with 'becomes'");
    }
    reader.add_name("vaccinated", "state");
    reader.plan.states.push_back({"vaccinated", policy.location()});
  }
}

}  // namespace

void read_policies(Reader& reader, const Node& node) {
  const Node list = reader.scope.resolve(node);
  const auto policies = input::read_list(list, "policies", reader.diagnostics);
  if (policies.size() > max_kinds) {
    reader.diagnostics.error(policies[max_kinds].location(),
                             fmt::format("a model can have at most {} policies", max_kinds));
  }
  add_vaccinated_state(reader, policies);
  for (const Node& item : policies) reader.plan.policies.push_back(read_policy(reader, item));
}

}  // namespace saltus::epidemic
