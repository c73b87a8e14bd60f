#include "models/flow/events/world.hpp"

#include <fmt/core.h>

#include <cmath>
#include <stdexcept>

#include "base/text.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow {

World::World(const Plan& model, const Replication& replication, queueing::Client& client)
    : plan(model),
      calendar(model.grid, 0),
      allocator(calendar, client),
      tokens(model),
      statistics(model) {
  if (plan.can_tie) calendar.keep_ties();
  evaluators_.reserve(plan.formulas.size());
  for (const Formula& formula : plan.formulas) {
    evaluators_.emplace_back(formula.expression, replication.seed, replication.number,
                             replication.antithetic, formula.stream);
    evaluators_.back().forgive_clock(Reading{Reading::Kind::now}.slot(), formula.clock_slots);
  }
  for (const StockPlan& stock : plan.stocks) {
    stocks.push_back(std::make_unique<queueing::Stock>(allocator, stock.initial, stock.capacity));
    statistics.stocks.push_back(&stocks.back()->statistics());
  }
  for (const ResourcePlan& resource : plan.resources) {
    std::optional<queueing::Breakdowns> breakdowns;
    if (const auto& given = resource.breakdowns) {
      breakdowns = {[this, given] { return duration(given->after, nullptr); },
                    [this, given] { return duration(given->repair, nullptr); },
                    given->counts_busy_time};
    }
    resources.push_back(std::make_unique<queueing::Resource>(
        allocator, resource.rules, replication.stream(resource.name + "/discipline"),
        std::move(breakdowns)));
    resources.back()->number = static_cast<Index>(statistics.resources.size());
    statistics.resources.push_back(&resources.back()->statistics());
  }
}

double World::number(Index formula, const Token* token) {
  const double value = evaluate(formula, token);
  if (!std::isfinite(value) || expression::is_text_code(value)) {
    refuse(formula, value, "a finite number");
  }
  return value;
}

double World::whole(Index formula, const Token* token, double least) {
  const double value = number(formula, token);
  const double rounded = std::round(value);
  if (rounded < least || std::abs(value - rounded) > 1e-9) {
    refuse(formula, value, fmt::format("a whole number of at least {}", least));
  }
  return rounded;
}

double World::read(expression::Slot slot, const Token* token) const {
  const auto [kind, index] = Reading::of(slot);
  switch (kind) {
    case Reading::Kind::attribute:
      if (std::isnan(token->attributes[index])) {
        fail(*token->step,
             fmt::format("the attribute {} is read before this entity has set it; give it a first "
                         "value with 'set' at the start of the flow",
                         quote(plan.flows[token->step->flow].attributes[index])));
      }
      return token->attributes[index];
    case Reading::Kind::variable:
      return statistics.variables[index].level();
    case Reading::Kind::stock:
      return stocks[index]->level();
    case Reading::Kind::queue:
      return resources[index]->levels_once_allotted().queue;
    case Reading::Kind::busy:
      return resources[index]->levels_once_allotted().busy;
    case Reading::Kind::now:
      break;
  }
  return now();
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

}  // namespace saltus::flow
