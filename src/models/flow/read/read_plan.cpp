#include "models/flow/read/read_plan.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "expression/program.hpp"
#include "expression/values.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/read/reader.hpp"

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
  MapReader map(entry.value, "a flow", reader.diagnostics);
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

bool is_plain_use(const Plan& plan, const Step& step, bool flow_is_simple) {
  using queueing::Discipline;
  if (step.kind != Step::Kind::use || step.resources.size() != 1) return false;
  const queueing::Rules& rules = plan.resources[step.target].rules;
  return !step.any && !step.may_block && step.units == none && step.wrap_up == none &&
         step.patience == none && rules.discipline != Discipline::shortest &&
         rules.discipline != Discipline::shared && rules.discipline != Discipline::round_robin &&
         flow_is_simple;
}

std::vector<Step::Way> fixed_ways(const Plan& plan, const Step& step) {
  if (step.kind != Step::Kind::choose || step.target == none) return {};
  std::vector<Step::Way> ways;
  double total = 0;
  for (const Step::Branch& branch : step.branches) {
    const std::optional<double> chance = plan.constant(branch.chance, unlimited);
    if (!chance || branch.condition != none) return {};
    total += *chance;
    if (branch.chance != none && total > 1 + 1e-9) return {};
    ways.push_back({total, branch.first});
  }
  if (total < unlimited) ways.push_back({unlimited, step.next});
  return ways;
}

Index lone_attribute(const Plan& plan, Index formula) {
  if (formula == none) return none;
  const expression::Term& root = plan.expression(formula).program()->terms.back();
  if (root.operation != expression::Operation::slot) return none;
  const Reading reading = Reading::of(root.operands[0]);
  return reading.kind == Reading::Kind::attribute ? reading.index : none;
}

// Tells the engine which steps can take its short ways.
void mark_steps(Plan& plan) {
  // A plain step does not look for an entity's other branches, or a wait that began before time 0.
  std::vector<bool> simple;
  for (const FlowPlan& flow : plan.flows) {
    const auto& times = flow.arrivals.trace.times;
    simple.push_back(!times || times->empty() || times->front() >= 0);
  }
  for (const Step& step : plan.steps) {
    if (step.kind == Step::Kind::fork) simple[step.flow] = false;
  }
  const bool blocking =
      std::ranges::any_of(plan.resources, [](const ResourcePlan& r) { return r.rules.blocks; });
  for (Step& step : plan.steps) {
    step.may_block = blocking && step.kind == Step::Kind::use && leads_to_blocking(plan, step);
    step.plain = is_plain_use(plan, step, simple[step.flow]);
    step.ways = fixed_ways(plan, step);
    step.priority_attribute = lone_attribute(plan, step.priority);
  }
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
  mark_steps(*plan);
  return plan;
}

}  // namespace saltus::flow
