#include "models/flow/events/world.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "base/text.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow {

World::World(const Plan& model, const Replication& replication, queueing::Client& client)
    : plan(model),
      calendar(model.grid, 0),
      allocator(calendar, client),
      variables(model.variables.size()),
      records(model.records.size()),
      flows(model.flows.size()),
      states(model) {
  evaluators_.reserve(plan.formulas.size());
  for (const Formula& formula : plan.formulas) {
    evaluators_.emplace_back(formula.expression, replication.seed, replication.number,
                             replication.antithetic, formula.stream);
  }
  for (std::size_t i = 0; i < variables.size(); ++i) variables[i].set(0, plan.variables[i].initial);
  for (std::size_t i = 0; i < flows.size(); ++i) {
    if (plan.flows[i].is_closed()) flows[i].next_lap = plan.flows[i].first;
    flows[i].outcomes.resize(plan.flows[i].outcomes.size());
    attributes_each_ = std::max(attributes_each_, plan.flows[i].attributes.size());
  }
  for (const StockPlan& stock : plan.stocks) {
    stocks.push_back(std::make_unique<queueing::Stock>(allocator, stock.initial, stock.capacity));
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
  }
}

void World::restart_measuring() {
  for (const auto& resource : resources) resource->statistics().restart(now());
  for (const auto& stock : stocks) stock->statistics().restart(now());
  for (TimeAverage& variable : variables) variable.reset(now());
  states.restart(now());
  for (Histogram& record : records) record.reset();
  for (FlowStatistics& flow : flows) {
    flow.present.reset(now());
    flow.times.reset();
    flow.arrived = 0;
    flow.time_of_others = 0;
    std::ranges::fill(flow.outcomes, 0);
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
      return variables[index].level();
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

void World::allot_attributes(Token& token) {
  if (spare_attributes_.empty()) {
    const std::size_t count = std::clamp<std::size_t>(tokens_in_use_, 16, 4096);
    std::vector<double>& block = attribute_blocks_.emplace_back(count * attributes_each_);
    for (std::size_t i = count; i > 0; --i) {
      spare_attributes_.push_back(&block[(i - 1) * attributes_each_]);
    }
  }
  token.attributes = spare_attributes_.back();
  spare_attributes_.pop_back();
  std::fill_n(token.attributes, attributes_each_, std::numeric_limits<double>::quiet_NaN());
}

const ResourcePlan* World::resource_of(const Request& request) const {
  const auto found = std::ranges::find_if(
      resources, [&](const auto& resource) { return resource.get() == request.station; });
  return found != resources.end() ? &plan.resources[found - resources.begin()] : nullptr;
}

std::string World::describe_time(double time) const {
  return fmt::format("{:.10g} {}", time, unit_symbol(plan.time_unit));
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
