#include <fmt/format.h>

#include <algorithm>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/community/census.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

constexpr double usual_died_out_share = 0.05;
constexpr double finest_grid_in_days = 1e-14;  // Just under a nanosecond.

/// Sets the plan's date, and gives the clock at time 0.
ClockTime read_start_date(Reader& reader, const Node& node, ClockTime start) {
  const std::optional<double> date = parse_plain_date(reader.scope.resolve(node).text());
  if (!date || std::fmod(*date, seconds_per_day) != 0) {
    reader.diagnostics.error(node.location(), "expected a date, but found " + node.describe(),
                             "write it as 2024-01-31; a time of day goes in run.start");
    return start;
  }
  reader.plan.date = *date + std::fmod(start.seconds, seconds_per_day);
  const ClockTime dated{time_of_week(*reader.plan.date), true};
  if (start.has_day && start.seconds != dated.seconds) {
    reader.diagnostics.error(
        node.location(),
        fmt::format("on this date the run would start at {}, but run.start is {}",
                    dated.to_string(), start.to_string()),
        "leave the day of the week out of run.start");
  }
  return dated;
}

void set_the_clock(Reader& reader) {
  const RunKeys& run = reader.source.run;
  Plan& plan = reader.plan;
  plan.time_unit = reader.scope.time_unit();
  ClockTime start = run.start ? run.start->value : ClockTime{};
  if (const Node* date = reader.source.root.optional("start_date")) {
    start = read_start_date(reader, *date, start);
  }
  plan.clock = {convert(1, TimeUnit::days, plan.time_unit),
                convert(start.seconds, TimeUnit::seconds, plan.time_unit)};
  plan.grid = {run.tick ? run.tick->value : 0, run.time_step ? run.time_step->value : 0};
  if (run.duration) plan.end_of_run = run.duration->value + (run.warmup ? run.warmup->value : 0);
  plan.has_max_events = run.has_max_events;
}

void check_run_lengths(Reader& reader) {
  const RunKeys& run = reader.source.run;
  const Plan& plan = reader.plan;
  for (const auto* spacing : {&run.tick, &run.time_step}) {
    if (!*spacing || (*spacing)->value >= finest_grid_in_days * plan.clock.day) continue;
    reader.diagnostics.error((*spacing)->location, "this is too fine for an epidemic model",
                             "leave it out, for continuous time");
  }
  for (const auto* length : {&run.duration, &run.warmup, &run.tick, &run.time_step}) {
    if (!*length || (*length)->value <= longest_run_in_days / 2 * plan.clock.day) continue;
    reader.diagnostics.error((*length)->location,
                             fmt::format("this can be at most {:.0f} days in an epidemic model",
                                         longest_run_in_days / 2));
  }
}

// From here on, `population` is a value that any expression can use.
void read_population(Reader& reader) {
  const Node* node = reader.source.root.required("population");
  const auto size =
      node ? expression::read_whole(*node, reader.scope, reader.diagnostics, 1, max_people)
           : std::nullopt;
  reader.plan.population = static_cast<Index>(size.value_or(max_people));
  if (reader.source.names.meaning("population") != "parameter") {
    reader.scope.define("population",
                        Node::argument("population", std::to_string(reader.plan.population)));
  } else if (size && reader.scope.resolve(*node).text() !=
                         reader.scope.resolve(*reader.scope.parameter("population")).text()) {
    reader.diagnostics.error(node->location(), "this differs from the parameter 'population'",
                             "one name means one thing: rename the parameter");
  }
  if (reader.source.names.meaning("susceptible") == "parameter") {
    reader.diagnostics.error(reader.scope.parameter("susceptible")->location(),
                             "'susceptible' is a state, so it cannot be the name of a parameter");
  }
}

/// Where a number of infections is wanted, 100% would pass for one.
bool check_is_no_share(Reader& reader, const Node& node) {
  const Node given = reader.scope.resolve(node);
  const std::string_view text = trim(given.text());
  if (!text.ends_with('%') || text.find_first_not_of("0123456789. %") != std::string_view::npos)
    return true;
  reader.diagnostics.error(node.location(), "this is a number of infections, and not a share",
                           fmt::format("for a share, write round({} * population)", text));
  return false;
}

void add_first_cases(Reader& reader, Index role, const Node& node) {
  if (!check_is_no_share(reader, node)) return;
  Plan& plan = reader.plan;
  const auto count = expression::read_whole(node, reader.scope, reader.diagnostics);
  const Index people = role == none ? plan.population : plan.roles[role].people;
  if (count > people && !reader.diagnostics.has_errors()) {
    reader.diagnostics.error(
        node.location(), fmt::format("{} cannot be infected: there are only {}", *count, people));
  } else if (count == 0 && role == none) {
    reader.diagnostics.warning(node.location(), "no_first_cases",
                               "nobody is infected at the start, so there is no outbreak");
  }
  plan.first_cases.push_back({role, static_cast<Index>(count.value_or(0))});
}

void read_first_cases(Reader& reader) {
  const Node* given = reader.source.root.required("infected");
  if (given == nullptr) return;
  const Node node = reader.scope.resolve(*given);
  if (node.entries().empty()) add_first_cases(reader, none, *given);
  for (const auto& [name, count] : node.entries()) {
    if (const auto role = reader.index_of(name, "role")) add_first_cases(reader, *role, count);
  }
}

void read_settings(Reader& reader) {
  Plan& plan = reader.plan;
  if (const Node* travel = reader.source.root.optional("travel")) {
    plan.travel = reader.formula(*travel, expression::Want::duration, "/travel");
    plan.longest_trip = reader.bound(plan.travel, longest_trip_in_days, "a trip");
  }
  plan.died_out_below = usual_died_out_share * plan.population;
  const Node* below = reader.source.root.optional("died_out_below");
  if (below != nullptr && check_is_no_share(reader, *below)) {
    plan.died_out_below = expression::read_number(*below, reader.scope, reader.diagnostics,
                                                  expression::Sign::positive)
                              .value_or(1);
  }
}

void warn_of_sizes_without_members(Reader& reader) {
  const Plan& plan = reader.plan;
  for (Index index = 0; index < plan.kinds.size(); ++index) {
    const PlaceKind& kind = plan.kinds[index];
    const auto belongs = [&](const Routine& routine) {
      return routine.staff_of == none && plan.roles[routine.role].people > 0 &&
             routine.assigned_place_of(index) != none;
    };
    if (kind.is_counted || !(kind.is_visited || kind.is_refuge) ||
        std::ranges::any_of(plan.routines, belongs))
      continue;
    reader.diagnostics.warning(
        kind.amount.expression.location(), "size_without_members",
        fmt::format("nobody lives or attends at {}, so its size is taken as the number of people "
                    "who might go to each",
                    quote(kind.name)),
        "it is no limit on how many are there at once; give a 'count' instead");
  }
}

// Each replication has a community of its own. What cannot be met in the first is bad input.
void try_first_community(Reader& reader) {
  try {
    take_census(reader.plan, reader.source.run.first);
  } catch (const InputError& error) {
    const Diagnostic& fault = error.errors().front();
    reader.diagnostics.error(fault.location, fault.cause, fault.fix);
  }
}

}  // namespace

std::unique_ptr<const Plan> read_plan(ModelSource& source) {
  auto plan = std::make_unique<Plan>();
  Reader reader(source, *plan);
  set_the_clock(reader);
  check_run_lengths(reader);
  read_population(reader);
  reader.add_name("susceptible", "state");
  const auto places = reader.declare_all("places", "place");
  const auto roles = reader.declare_all("roles", "role");
  const auto states = reader.declare_all("disease", "state");

  for (const Entry& entry : places) read_place(reader, entry);
  read_roles(reader, roles);
  read_states(reader, states);
  read_first_cases(reader);
  read_settings(reader);
  if (const Node* policies = source.root.optional("policies")) read_policies(reader, *policies);
  if (source.run.duration) {
    plan->end = source.run.duration->value + (source.run.warmup ? source.run.warmup->value : 0);
  }
  plan->observed.resize(plan->states.size());
  if (const Node* observed = source.root.optional("observed")) read_observed(reader, *observed);
  if (source.diagnostics.has_errors() || places.empty() || roles.empty() || states.empty() ||
      !source.root.has("population") || !source.root.has("infected")) {
    return nullptr;
  }

  make_routines(reader);
  study_disease(reader);
  warn_of_sizes_without_members(reader);
  if (!source.diagnostics.has_errors()) try_first_community(reader);
  if (source.diagnostics.has_errors()) return nullptr;
  return plan;
}

}  // namespace saltus::epidemic
