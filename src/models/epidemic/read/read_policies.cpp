#include <fmt/core.h>

#include <algorithm>

#include "input/dates.hpp"
#include "input/program.hpp"
#include "input/text.hpp"
#include "input/values.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

/// What conditions can read: the time, and how many are in each state.
class Situation final : public input::Slots {
 public:
  explicit Situation(const Reader& reader) : reader_(reader) {}

  std::optional<input::SlotInfo> find(std::string_view name, const input::Location& where,
                                      input::Diagnostics& diagnostics) override {
    if (name == "now") return input::SlotInfo{now_slot, input::ValueType::time};
    if (const auto state = reader_.find(name, "state")) {
      return input::SlotInfo{*state, input::ValueType::number};
    }
    if (const std::string_view meaning = reader_.source.names.meaning(name); !meaning.empty()) {
      diagnostics.error(where,
                        fmt::format("{} is a {}, and has no value", input::quote(name), meaning),
                        "a condition can read 'now', 'population' and the states");
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> names() const override {
    std::vector<std::string> names{"now"};
    for (const State& state : reader_.plan.states) names.push_back(state.name);
    return names;
  }

  [[nodiscard]] std::optional<double> time_of(std::string_view text) const override {
    const Plan& plan = reader_.plan;
    const std::optional<double> date = parse_plain_date(text);
    if (!date || !plan.date) return std::nullopt;
    return input::convert(input::date_difference(*date, *plan.date), input::TimeUnit::seconds,
                          plan.time_unit);
  }

 private:
  const Reader& reader_;
};

/// Whether it holds something like 2024-01-31, which outside quotes is a subtraction.
bool has_bare_date(std::string_view text) {
  constexpr std::string_view shape = "0000-00-00";
  const auto fits = [](char given, char wanted) {
    return wanted == '0' ? input::is_digit(given) : given == wanted;
  };
  for (std::size_t i = 0; i + shape.size() <= text.size(); ++i) {
    const bool is_quoted = i > 0 && (text[i - 1] == '"' || text[i - 1] == '\'');
    if (!is_quoted && std::ranges::equal(text.substr(i, shape.size()), shape, fits)) return true;
  }
  return false;
}

/// `when: 30` and `when: sick / population` would hold at once, which is not what they mean.
bool is_mere_amount(const input::Expression& condition) {
  if (condition.type() == input::ValueType::time) return true;
  if (const auto value = condition.constant()) return *value != 0 && *value != 1;
  const input::Operation last = condition.program()->terms.back().operation;
  return last == input::Operation::divide;
}

std::optional<input::Expression> read_condition(Reader& reader, const input::Node* node) {
  if (node == nullptr) return std::nullopt;
  constexpr std::string_view date_hint =
      R"(a date is written as now >= "2024-01-31", and needs the model's 'start_date')";
  bool is_bare = has_bare_date(node->text());
  for (const std::string& word : reader.scope.words_behind(*node)) {
    const input::Node* value = reader.scope.parameter(word);
    is_bare = is_bare || (value != nullptr && has_bare_date(value->text()));
  }
  if (is_bare) {
    reader.diagnostics.error(node->location(), "a date needs quotes, or it is a subtraction",
                             std::string(date_hint) + R"(; in a parameter, write '"2024-01-31"')");
    return std::nullopt;
  }
  Situation situation(reader);
  input::Diagnostics found;
  input::Expression condition =
      input::compile(*node, reader.scope.with(situation), found, input::Want::condition);
  for (input::Diagnostic error : found.errors()) {
    if (error.cause.ends_with("a time and text")) error.fix = date_hint;
    reader.diagnostics.error(error.location, error.cause, error.fix);
  }
  for (const input::Diagnostic& warning : found.warnings()) reader.diagnostics.add(warning);
  if (condition.is_random()) {
    reader.diagnostics.error(node->location(), "a policy's condition cannot be random");
  } else if (condition.valid() && is_mere_amount(condition)) {
    reader.diagnostics.error(
        node->location(), "expected a condition, but " + node->describe() + " is an amount",
        condition.constant() ? "for a time, write now >= " + input::printable(node->text())
                             : "compare it with something, as in sick > 10");
  }
  return condition;
}

template <class Part>
std::string list_names(const std::vector<Part>& parts, const std::vector<Index>& indices) {
  std::vector<std::string> names;
  names.reserve(indices.size());
  for (const Index index : indices) names.push_back(parts[index].name);
  return input::list_words(names, "and");
}

double read_share(Reader& reader, const input::Node* node) {
  return node ? input::read_chance(*node, reader.scope, reader.diagnostics).value_or(1) : 1;
}

void read_closure(Reader& reader, const input::Node& places, Policy& policy) {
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
        fmt::format("closing {} changes nothing", input::quote(plan.kinds[kind].name)),
        "a closure keeps away those who attend, work or run errands there, and there are none");
  }
}

void read_vaccination(Reader& reader, input::MapReader& map, const input::Node& roles,
                      Policy& policy) {
  policy.action = Policy::Action::vaccinate;
  policy.subjects = reader.indices_of(roles, "role");
  policy.label = "vaccination of " + list_names(reader.plan.roles, policy.subjects);
  policy.share = read_share(reader, map.required("share"));
  policy.efficacy = read_share(reader, map.optional("efficacy"));
  if (const input::Node* over = map.optional("over")) {
    policy.over = input::read_time(*over, reader.scope, reader.diagnostics).value_or(0);
  }
  const input::Node* becomes = map.optional("becomes");
  policy.becomes =
      (becomes != nullptr ? reader.index_of(*becomes, "state") : reader.find("vaccinated", "state"))
          .value_or(none);
  if (policy.becomes == susceptible) {
    reader.diagnostics.error(map.location("becomes"), "the vaccinated cannot stay susceptible",
                             "for a vaccine that sometimes fails, give its 'efficacy'");
  }
}

Policy read_policy(Reader& reader, const input::Node& node) {
  Policy policy{.location = node.location()};
  input::MapReader map(node, "a policy", reader.diagnostics);
  const input::Entry* action = map.one_of({"close", "stay_home", "vaccinate"});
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
  map.finish();
  return policy;
}

// Without a state of that name in the file, the vaccinated are protected for good.
void add_vaccinated_state(Reader& reader, std::span<const input::Node> policies) {
  for (const input::Node& policy : policies) {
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

void read_policies(Reader& reader, const input::Node& node) {
  const input::Node list = reader.scope.resolve(node);
  const auto policies = input::read_list(list, "policies", reader.diagnostics);
  if (policies.size() > most_kinds) {
    reader.diagnostics.error(policies[most_kinds].location(),
                             fmt::format("a model can have at most {} policies", most_kinds));
  }
  add_vaccinated_state(reader, policies);
  for (const input::Node& item : policies)
    reader.plan.policies.push_back(read_policy(reader, item));
}

}  // namespace saltus::epidemic
