#include "models/flow/read/read_plan.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/plan/ties.hpp"
#include "models/flow/read/assignments.hpp"
#include "models/flow/read/step_reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;

// The parts of a flow that are read in a second pass.
struct FlowNodes {
  std::optional<MapReader> arrivals;
  const Node* population = nullptr;
  const Node* steps = nullptr;
};

std::span<const Entry> declare_all(Reader& reader, const Node* node, const std::string& what) {
  if (node == nullptr) return {};
  const auto entries = input::read_entries(*node, what + "s", reader.diagnostics);
  for (const Entry& entry : entries) reader.declare(entry.key, what);
  return entries;
}

FlowNodes open_flow(Reader& reader, const Entry& entry, FlowPlan& flow) {
  flow.name = entry.key.text();
  flow.location = entry.key.location();
  FlowNodes nodes;
  MapReader map(entry.value, "the flow " + entry.key.describe(), reader.diagnostics);
  const Entry* start = map.one_of({"arrivals", "population"});
  nodes.steps = map.required("steps");
  map.finish();
  if (start != nullptr && start->key.text() == "population") {
    nodes.population = &start->value;
  } else if (start != nullptr) {
    nodes.arrivals.emplace(reader.source.scope.resolve(start->value), "'arrivals'",
                           reader.diagnostics);
    read_trace_of(reader, *nodes.arrivals, flow);
  }
  if (nodes.steps != nullptr) find_attributes(reader, *nodes.steps, flow);
  return nodes;
}

void read_flow(Reader& reader, FlowNodes& nodes, Index index) {
  FlowPlan& flow = reader.plan.flows[index];
  reader.speak_of("flow", flow.name);
  if (nodes.arrivals) read_arrivals(reader, *nodes.arrivals, flow);
  if (nodes.population != nullptr) read_population(reader, *nodes.population, flow);
  reader.speak_of("flow", flow.name, &flow);
  if (nodes.steps != nullptr) read_steps(reader, *nodes.steps, index);
}

void set_the_clock(Reader& reader) {
  const RunKeys& run = reader.source.run;
  Plan& plan = reader.plan;
  plan.time_unit = reader.source.scope.time_unit();
  plan.has_duration = run.has_duration;
  plan.has_warmup = run.has_warmup;
  plan.has_max_events = run.has_max_events;
  plan.grid = {run.tick ? run.tick->value : 0, run.time_step ? run.time_step->value : 0};
  std::vector<input::Trace*> traces;
  for (FlowPlan& flow : plan.flows) {
    if (flow.arrivals.trace.times) traces.push_back(&flow.arrivals.trace);
  }
  reader.origin = input::align_traces(
      traces, run.start ? std::optional(run.start->value) : std::nullopt, reader.source.scope);
}

// A model that names no start and repeats nothing by the day has no time of day to speak of.
void note_the_clock(Reader& reader) {
  Plan& plan = reader.plan;
  plan.origin = reader.origin;
  const double day = convert(1, TimeUnit::days, plan.time_unit);
  const auto in_days = [&](double period) { return period == day || period == 7 * day; };
  const auto daily_flow = [&](const FlowPlan& flow) { return in_days(flow.arrivals.rates.period); };
  const auto daily_shifts = [&](const ResourcePlan& r) { return in_days(r.rules.shifts.period); };
  if (reader.source.run.start || reader.origin.date ||
      std::ranges::any_of(plan.flows, daily_flow) ||
      std::ranges::any_of(plan.resources, daily_shifts)) {
    plan.clock = convert(reader.origin.clock.seconds, TimeUnit::seconds, plan.time_unit);
  }
}

void prepare_steps(Plan& plan) {
  plan.has_pauses = std::ranges::any_of(plan.resources, &ResourcePlan::can_pause);
  plan.has_blocking =
      std::ranges::any_of(plan.resources, [](const ResourcePlan& r) { return r.rules.blocks; });
  for (const auto& step : plan.steps) {
    step->keeps_servers = keeps_servers_through(plan, *step);
    step->can_block = can_block(plan, *step);
    step->prepare(plan);
  }
  plan.can_tie = can_tie(plan);
}

}  // namespace

std::unique_ptr<const Plan> read_plan(ModelSource& source) {
  auto plan = std::make_unique<Plan>();
  Reader reader(source, *plan);
  const auto resources = declare_all(reader, source.root.optional("resources"), "resource");
  const auto stocks = declare_all(reader, source.root.optional("stocks"), "stock");
  const auto variables = declare_all(reader, source.root.optional("variables"), "variable");
  const Node* flows_node = source.root.required("flows");
  const auto flows = declare_all(reader, flows_node, "flow");
  if (flows_node != nullptr && flows.empty() && (flows_node->is_null() || flows_node->is_map())) {
    source.diagnostics.error(flows_node->location(), "the model has no flows",
                             "'saltus new' writes a model to start from");
  }

  plan->flows.resize(flows.size());
  std::vector<FlowNodes> nodes;
  nodes.reserve(flows.size());
  for (std::size_t i = 0; i < flows.size(); ++i) {
    nodes.push_back(open_flow(reader, flows[i], plan->flows[i]));
  }
  set_the_clock(reader);
  for (const Entry& entry : resources) read_resource(reader, entry);
  for (const Entry& entry : stocks) read_stock(reader, entry);
  for (const auto& [name, value] : variables) {
    plan->variables.push_back(
        {name.text(),
         expression::read_number(value, source.scope, source.diagnostics).value_or(0)});
  }
  for (Index i = 0; i < flows.size(); ++i) read_flow(reader, nodes[i], i);
  if (source.diagnostics.has_errors() || flows.empty()) return nullptr;

  reader.warn_of_unread();
  note_the_clock(reader);
  follow_assignments(*plan, source.diagnostics);
  prepare_steps(*plan);
  for (std::string& text : source.scope.texts()) {
    const double code = expression::text_code(text);
    plan->texts.emplace(code, std::move(text));
  }
  return plan;
}

}  // namespace saltus::flow
