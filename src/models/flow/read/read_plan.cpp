#include "models/flow/read/read_plan.hpp"

#include <algorithm>

#include "base/graph.hpp"
#include "base/text.hpp"
#include "expression/values.hpp"
#include "input/lookup/lookup_table.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/plan/ties.hpp"
#include "models/flow/read/assignments.hpp"
#include "models/flow/read/foreseen_keys.hpp"
#include "models/flow/read/measures.hpp"
#include "models/flow/read/resources.hpp"
#include "models/flow/read/staging.hpp"
#include "models/flow/read/steps/attributes.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;

// The parts of a flow that are read in a second pass.
struct FlowNodes {
  std::optional<MapReader> arrivals;
  const Node* population = nullptr;
  std::optional<Node> steps;
  std::optional<KeyedArrivals> keyed;
};

std::span<const Entry> declare_all(Reader& reader, const Node* node, const std::string& what) {
  if (node == nullptr) return {};
  const auto entries = input::read_entries(*node, what + "s", reader.diagnostics);
  for (const Entry& entry : entries)
    reader.source.names.declare(entry.key, what, reader.diagnostics);
  return entries;
}

FlowNodes open_flow(Reader& reader, const Entry& entry, Index index, bool may_be_spawned) {
  FlowPlan& flow = reader.plan.flows[index];
  flow.name = entry.key.text();
  flow.location = entry.key.location();
  FlowNodes nodes;
  MapReader map(entry.value, "the flow " + entry.key.describe(), reader.diagnostics);
  map.allow({"arrivals", "population"});
  const bool is_only_spawned = may_be_spawned && !map.has("arrivals") && !map.has("population");
  const Entry* start = is_only_spawned ? nullptr : map.one_of({"arrivals", "population"});
  if (const Node* steps = map.required("steps")) nodes.steps = *steps;
  map.finish();
  if (start == nullptr) {
    flow.arrivals.kind = ArrivalPlan::Kind::listed;
    flow.arrivals.trace.times = std::make_shared<const std::vector<double>>();
    flow.arrivals.location = flow.location;
  } else if (start->key.text() == "population") {
    nodes.population = &start->value;
  } else {
    flow.arrivals.kind = ArrivalPlan::Kind::listed;
    nodes.arrivals.emplace(reader.source.scope.resolve(start->value), "'arrivals'",
                           reader.diagnostics);
    read_trace_of(reader, *nodes.arrivals, index);
  }
  return nodes;
}

std::vector<FlowNodes> open_flows(Reader& reader, std::span<const Entry> flows) {
  reader.plan.flows.resize(flows.size());
  for (Index i = 0; i < flows.size(); ++i) reader.place(flows[i].key.text(), "flow", i);
  const bool targets_vary = find_spawns(reader, flows);
  std::vector<FlowNodes> nodes;
  nodes.reserve(flows.size());
  for (Index i = 0; i < flows.size(); ++i)
    nodes.push_back(
        open_flow(reader, flows[i], i, targets_vary || reader.plan.flows[i].is_spawned));
  return nodes;
}

void add_keys_of_arrivals(Reader& reader, FlowNodes& nodes, const Node& name, bool is_spawned) {
  nodes.keyed = read_keyed_arrivals(reader, *nodes.arrivals, name);
  if (nodes.keyed && is_spawned) {
    reader.diagnostics.error(nodes.arrivals->location("each"),
                             "a flow that is spawned cannot have arrivals with 'each'",
                             "let those arrive in a flow of their own, which spawns this one");
  }
  if (!nodes.keyed || !nodes.keyed->first_step.is_map() || !nodes.steps || !nodes.steps->is_list())
    return;
  std::vector<Node> steps{nodes.keyed->first_step};
  std::ranges::copy(nodes.steps->items(), std::back_inserter(steps));
  nodes.steps = Node::list(std::move(steps), nodes.steps->location());
}

void read_flow(Reader& reader, FlowNodes& nodes, Index index) {
  FlowPlan& flow = reader.plan.flows[index];
  reader.speak_of("flow", flow.name);
  if (nodes.arrivals) read_arrivals(reader, *nodes.arrivals, flow, nodes.keyed);
  if (nodes.population != nullptr) read_population(reader, *nodes.population, flow);
  reader.speak_of("flow", flow.name, index);
  if (nodes.steps) read_steps(reader, *nodes.steps, index);
}

void read_tables(Reader& reader, std::span<const Entry> tables) {
  const expression::Scope& scope = reader.source.scope;
  for (const auto& [name, value] : tables) {
    scope.define_table(
        input::read_lookup_table(name.text(), value, scope, reader.origin, reader.diagnostics));
  }
}

void refuse_ragged_tables(Reader& reader) {
  for (const std::string& name : reader.source.scope.table_names()) {
    const expression::Table& table = *reader.source.scope.table(name);
    if (table.raggedness && !table.is_looped) reader.diagnostics.add(*table.raggedness);
  }
}

void mark_self_spawning(const Reader& reader) {
  std::vector<std::vector<Index>> children(reader.plan.flows.size());
  for (const auto& [parent, child] : reader.spawns) children[parent].push_back(child);
  graph::for_each_component(
      children.size(), [&](Index flow) { return std::span<const Index>(children[flow]); },
      [&](std::span<const Index> circle) {
        for (const Index flow : circle)
          reader.plan.flows[flow].spawns_itself =
              circle.size() > 1 || reader.spawns.contains({flow, flow});
      });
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
    if (flow.arrivals.trace.rows) traces.push_back(&flow.arrivals.trace);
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
  const auto daily_values = [&](const TimetablePlan& t) { return in_days(t.changes.period); };
  if (std::ranges::any_of(plan.timetables, daily_values) || reader.source.run.start ||
      reader.origin.date || std::ranges::any_of(plan.flows, daily_flow) ||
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
  const auto tables = declare_all(reader, source.root.optional("tables"), "table");
  const auto resources = declare_all(reader, source.root.optional("resources"), "resource");
  const auto stocks = declare_all(reader, source.root.optional("stocks"), "stock");
  const auto variables = declare_all(reader, source.root.optional("variables"), "variable");
  const Node* flows_node = source.root.required("flows");
  const auto flows = declare_all(reader, flows_node, "flow");
  if (flows_node != nullptr && flows.empty() && (flows_node->is_null() || flows_node->is_map())) {
    source.diagnostics.error(flows_node->location(), "the model has no flows",
                             "'saltus new' writes a model to start from");
  }

  std::vector<FlowNodes> nodes = open_flows(reader, flows);
  set_the_clock(reader);
  read_tables(reader, tables);
  ResourceReader resource_reader(reader, resources);
  for (const Entry& entry : stocks) read_stock(reader, entry);
  for (const Entry& entry : variables) read_variable(reader, entry);
  const auto metrics = declare_metrics(reader, source.root.optional("metrics"));
  for (Index i = 0; i < flows.size(); ++i) {
    if (nodes[i].arrivals)
      add_keys_of_arrivals(reader, nodes[i], flows[i].key, plan->flows[i].is_spawned);
    if (nodes[i].steps) find_attributes(reader, *nodes[i].steps, i);
  }
  pass_on_attributes(reader);
  refuse_ragged_tables(reader);
  resource_reader.read_properties();
  for (Index i = 0; i < flows.size(); ++i) read_flow(reader, nodes[i], i);
  resource_reader.read_repairs();
  read_own_metrics(reader, metrics);
  read_until(reader);
  read_staging(reader);
  if (!source.diagnostics.has_errors()) read_periods(reader);
  if (!source.diagnostics.has_errors()) refuse_foreseen_keys(*plan, source.diagnostics);
  if (source.diagnostics.has_errors() || flows.empty()) return nullptr;

  reader.warn_of_unread();
  note_the_clock(reader);
  mark_self_spawning(reader);
  follow_assignments(*plan, source.diagnostics);
  prepare_steps(*plan);
  plan->words = source.scope.shared_texts();
  for (std::string& text : source.scope.texts()) {
    const double code = expression::text_code(text);
    plan->texts.emplace(code, std::move(text));
  }
  return plan;
}

}  // namespace saltus::flow
