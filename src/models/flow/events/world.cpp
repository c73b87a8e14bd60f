#include "models/flow/events/world.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "base/text.hpp"
#include "models/flow/plan/evaluators.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow {

World::World(const Plan& model, const Replication& replication, queueing::Client& client)
    : plan(model),
      calendar(model.grid, 0),
      allocator(calendar, client),
      tokens(model),
      statistics(model),
      timetables(model, allocator),
      diaries(model),
      families_(model.resource_families.size()) {
  if (plan.can_tie) calendar.keep_ties();
  evaluators_.reserve(plan.formulas.size());
  for (const Formula& formula : plan.formulas)
    evaluators_.push_back(evaluator_of(formula, replication));
  for (const StockPlan& stock : plan.stocks) {
    stocks.push_back(std::make_unique<queueing::Stock>(allocator, stock.initial, stock.capacity));
    stocks.back()->index = static_cast<Index>(statistics.stocks.size());
    statistics.stocks.push_back(&stocks.back()->statistics());
    if (stock.family != none) stocks.back()->add_to(statistics.stock_pools[stock.family]);
  }
  resources.reserve(plan.resources.size());
  for (const ResourcePlan& resource : plan.resources) add_resource(resource, replication);
  if (plan.periods.count() > 0) periods = std::make_unique<Periods>(plan, statistics);
}

void World::add_resource(const ResourcePlan& resource, const Replication& replication) {
  const auto index = static_cast<Index>(resources.size());
  std::vector<queueing::Breakdown> breakdowns;
  for (const ResourcePlan::Breakdown& given : resource.breakdowns) {
    breakdowns.push_back({[this, &given] { return duration(given.after, nullptr); },
                          [this, &given] { return duration(given.repair, nullptr); }, nullptr,
                          given.counts_busy_time, given.lets_job_finish});
    if (given.crew == none) continue;
    breakdowns.back().call_crew = [this, flow = given.crew, index](queueing::Machine& machine) {
      call_crew(flow, index, machine);
    };
  }
  queueing::Resource& added = *resources.emplace_back(std::make_unique<queueing::Resource>(
      allocator, resource.rules, replication.stream(resource.name + "/discipline"),
      std::move(breakdowns)));
  added.number = index;
  statistics.resources.push_back(&added.statistics());
  if (plan.periods.count() > 0) added.count_twice();
  if (resource.family == none) return;
  added.add_to(statistics.resource_pools[resource.family]);
  families_[resource.family].push_back(&added);
}

[[gnu::noinline]] double World::work_out(Index formula, const Token* token) {
  return evaluators_[formula].work_out(
      attributes_of(token), now(),
      Overloaded{[this, token](expression::Slot slot) { return read(slot, token); },
                 [this, formula](expression::Slot slot, std::span<const double> keys) {
                   return read_member(slot, keys, formula);
                 }});
}

void World::set_variable(Index variable, double value) {
  TimeAverage& level = statistics.variables[variable];
  if (const Index family = plan.variables[variable].family; family != none) {
    ++member_changes_;
    TimeAverage& pool = statistics.variable_pools[family];
    if (!plan.variables[variable].holds_text())
      pool.set(now(), tidy_sum(pool.level(), value - level.level()));
    if (on_change) on_change(Reading{Reading::Kind::member_variable, family}.slot());
  }
  level.set(now(), value);
  if (on_change) on_change(Reading{Reading::Kind::variable, variable}.slot());
}

void World::set_in_diary(Index diary, Index place, double value) {
  ++member_changes_;
  diaries.set(place, value);
  if (on_change) on_change(Reading{Reading::Kind::diary, diary}.slot());
}

double World::whole(Index formula, const Token* token, double least) {
  const double value = number(formula, token);
  const bool is_exact = value >= least && value < 1e9 && value == static_cast<int>(value);
  if (is_exact) return value;
  const double rounded = std::round(value);
  if (rounded < least || std::abs(value - rounded) > 1e-9) {
    refuse(formula, value, fmt::format("a whole number of at least {}", least));
  }
  return rounded;
}

inline double World::read_attribute(const Token& token, Index attribute) const {
  if (std::isnan(token.attributes[attribute])) {
    fail(*token.step,
         fmt::format("the attribute {} is read before this entity has set it; give it a first "
                     "value with 'set' at the start of the flow",
                     quote(plan.flows[token.step->flow].attributes[attribute])));
  }
  return token.attributes[attribute];
}

double World::read(expression::Slot slot, const Token* token) const {
  const auto [kind, index] = Reading::of(slot);
  switch (kind) {
    case Reading::Kind::attribute:
      return read_attribute(*token, index);
    case Reading::Kind::variable:
      return statistics.variables[index].level();
    case Reading::Kind::stock:
      return stocks[index]->level();
    case Reading::Kind::queue:
      return resources[index]->levels_once_allotted().queue;
    case Reading::Kind::busy:
      return resources[index]->levels_once_allotted().busy;
    case Reading::Kind::now:
      return now();
    default:
      return read_rare({kind, index}, token);
  }
}

[[gnu::noinline]] double World::read_rare(Reading reading, const Token* token) const {
  using enum Reading::Kind;
  const auto [kind, index] = reading;
  if (kind == previous) return previous_kind;
  if (kind == timetable) return timetables.position(index);
  if (kind == pooled_queue || kind == pooled_busy) {
    const queueing::ResourceStatistics& pool = statistics.resource_pools[index];
    const queueing::Resource::Levels levels =
        allocator.unsettled()
            ? queueing::Resource::levels_once_allotted(families_[index])
            : queueing::Resource::Levels{pool.queue.level(), pool.busy.level(), 0};
    return kind == pooled_queue ? levels.queue : levels.busy;
  }
  // Nothing counts the changes of queues, so they never equal what they were.
  if (!reading.is_personal()) return reading.is_of_resources() ? std::nan("") : member_changes_;
  const bool is_first = kind == first_attribute;
  const Token* member = is_first ? open_batch.first : open_batch.second;
  if (member == nullptr)
    member = is_first ? token->whole().first_member() : token->whole().last_member();
  if (member != nullptr) return read_attribute(*member, index);
  fail(*token->step,
       fmt::format("'{}.{}' is read, but this entity is in no batch; read it between 'batch' and "
                   "'unbatch'",
                   is_first ? "first" : "last", plan.flows[token->step->flow].attributes[index]));
}

double World::read_member(expression::Slot slot, std::span<const double> keys, Index formula) {
  using enum Reading::Kind;
  const auto [kind, index] = Reading::of(slot);
  if (kind == diary || kind == diary_place) {
    for (const double key : keys) {
      if (!std::isfinite(key)) refuse(formula, key, "a finite number or a text, as it is a key");
    }
    if (kind == diary) return diaries.read(index, keys);
    if (const std::optional<Index> place = diaries.place_of(index, keys)) return *place;
    fail(plan.formulas[formula].subject, plan.expression(formula).location(),
         fmt::format("{} and the other variables with 'each: any' have reached the limit of {} "
                     "keys; use keys again, as in mod(day, 28)",
                     quote(plan.diaries[index].name), Diaries::max_entries));
  }
  const auto position = static_cast<Index>(keys[0]);
  if (kind == member_variable)
    return statistics.variables[plan.variable_families[index].first + position].level();
  if (kind == member_stock) return stocks[plan.stock_families[index].first + position]->level();
  const queueing::Resource::Levels levels = families_[index][position]->levels_once_allotted();
  return kind == member_queue ? levels.queue : levels.busy;
}

std::string World::describe_time(double time) const {
  return fmt::format("{:.10g} {}", time, unit_symbol(plan.time_unit));
}

std::string World::describe_duration(double duration) const {
  return fmt::format(
      "{} {}", duration < 1e4 ? fmt::format("{:.4g}", duration) : fmt::format("{:.0f}", duration),
      unit_symbol(plan.time_unit));
}

std::string World::describe_value(double value) const {
  if (!expression::is_text_code(value)) return fmt::format("{:.10g}", value);
  const auto text = plan.texts.find(value);
  return text != plan.texts.end() ? quote(text->second) : "a text";
}

void World::fail(std::string_view subject, const Location& location, std::string_view cause) const {
  throw std::runtime_error(fmt::format("{}: at time {}, in {}: {}", location.to_string(),
                                       describe_time(now()), subject, cause));
}

void World::fail(const Step& step, std::string_view cause) const {
  fail("flow " + quote(plan.flows[step.flow].name), step.location, cause);
}

void World::refuse(Index formula, double value, std::string_view wanted) const {
  const std::string got = expression::is_text_code(value) ? "a text"
                          : std::isnan(value)             ? "no number"
                                                          : fmt::format("{:.10g}", value);
  fail(plan.formulas[formula].subject, plan.expression(formula).location(),
       fmt::format("this came to {}, but must be {}", got, wanted));
}

void World::fail_asking_twice(const Step& step, Index resource) const {
  fail(step, quote(plan.resources[resource].name) +
                 " is asked for twice in this step; for two of its servers, write 'units: 2'");
}

}  // namespace saltus::flow
