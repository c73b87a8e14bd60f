#include "modelling/arrivals.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;

modelling::ArrivalRules arrival_rules(Reader& reader, ArrivalPlan& arrivals,
                                      const char* group_key) {
  return {"entities", max_entities,
          [&](const Node& node) {
            arrivals.gap = reader.formula(node, expression::Want::duration, "arrivals");
            return reader.plan.expression(arrivals.gap);
          },
          [&, group_key](const Node& node) {
            arrivals.group = reader.formula(node, expression::Want::number, group_key);
            return reader.plan.expression(arrivals.group);
          }};
}

}  // namespace

void read_trace_of(Reader& reader, MapReader& arrivals, FlowPlan& flow) {
  if (!arrivals.has("file")) return;
  if (const Node* attributes = arrivals.node().find("attributes")) {
    for (const Entry& entry : attributes->entries()) reader.add_attribute(entry.key, flow);
  }
  std::optional<input::Trace> trace = input::read_trace(arrivals, reader.source.scope);
  if (!trace) return;
  flow.arrivals.trace = std::move(*trace);
  for (const input::Trace::Attribute& attribute : flow.arrivals.trace.attributes) {
    flow.arrivals.trace_attributes.push_back(reader.add_attribute(attribute.name, flow));
  }
}

void read_arrivals(Reader& reader, MapReader& map, FlowPlan& flow) {
  modelling::read_arrivals(map, reader.source.scope, reader.origin,
                           arrival_rules(reader, flow.arrivals, "arrivals/group"), flow.arrivals);
}

void read_population(Reader& reader, const Node& size, FlowPlan& flow) {
  flow.arrivals.kind = ArrivalPlan::Kind::population;
  flow.arrivals.location = size.location();
  modelling::read_group(size, reader.source.scope,
                        arrival_rules(reader, flow.arrivals, "population"), reader.diagnostics);
}

}  // namespace saltus::flow
