#include <algorithm>
#include <memory>

#include "input/values.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {
namespace {

using input::MapReader;
using input::Node;

void read_times(Reader& reader, const Node& node, ArrivalPlan& arrivals) {
  const Node list = reader.source.scope.resolve(node);
  std::vector<double> times;
  for (const Node& item : list.is_scalar() ? std::span(&list, 1)
                                           : input::read_list(list, "times", reader.diagnostics)) {
    times.push_back(input::read_moment(item, reader.source.scope, reader.origin, reader.diagnostics,
                                       input::Sign::any)
                        .value_or(0));
  }
  std::ranges::sort(times);
  arrivals.trace.times = std::make_shared<const std::vector<double>>(std::move(times));
}

void read_rates(Reader& reader, const Node& node, ArrivalPlan& arrivals) {
  const input::Scope& scope = reader.source.scope;
  const auto read_rate = [&](const Node& rate) {
    return input::read_rate(rate, scope, reader.diagnostics);
  };
  arrivals.rates = input::read_timetable(node, scope, reader.origin, read_rate, reader.diagnostics)
                       .value_or(input::Timetable{{{0, 0}}});
}

Index read_group(Reader& reader, const Node& node, const std::string& key) {
  const Index formula = reader.formula(node, input::Want::number, key);
  if (reader.plan.expression(formula).constant()) {
    input::read_whole(node, reader.source.scope, reader.diagnostics, 0, most_entities);
  } else if (reader.plan.expression(formula).can_be_negative()) {
    reader.diagnostics.error(node.location(), "this number of entities could be negative",
                             "add min=0 to the distribution");
  }
  return formula;
}

}  // namespace

void read_trace_of(Reader& reader, MapReader& arrivals, FlowPlan& flow) {
  if (!arrivals.has("file")) return;
  if (const Node* attributes = arrivals.node().find("attributes")) {
    for (const input::Entry& entry : attributes->entries()) reader.add_attribute(entry.key, flow);
  }
  std::optional<input::Trace> trace = input::read_trace(arrivals, reader.source.scope);
  if (!trace) return;
  flow.arrivals.trace = std::move(*trace);
  for (const input::Trace::Attribute& attribute : flow.arrivals.trace.attributes) {
    flow.arrivals.trace_attributes.push_back(reader.add_attribute(attribute.name, flow));
  }
}

void read_arrivals(Reader& reader, MapReader& map, FlowPlan& flow) {
  ArrivalPlan& arrivals = flow.arrivals;
  arrivals.kind = ArrivalPlan::Kind::listed;
  arrivals.location = map.node().location();
  const input::Entry* way = map.one_of({"rate", "every", "at", "file"});
  const std::string key = way != nullptr ? way->key.text() : "";
  if (key == "rate") {
    arrivals.kind = ArrivalPlan::Kind::poisson;
    read_rates(reader, way->value, arrivals);
  } else if (key == "every") {
    arrivals.kind = ArrivalPlan::Kind::gaps;
    arrivals.gap = reader.formula(way->value, input::Want::duration, "arrivals");
  } else if (key == "at") {
    read_times(reader, way->value, arrivals);
  }
  if (const Node* until = map.optional("until")) {
    arrivals.until =
        input::read_moment(*until, reader.source.scope, reader.origin, reader.diagnostics)
            .value_or(0);
  }
  if (const Node* limit = map.optional("limit")) {
    arrivals.limit = read_count(reader, *limit).value_or(0);
  }
  if (const Node* group = map.optional("group")) {
    arrivals.group = read_group(reader, *group, "arrivals/group");
  }
  map.finish();
  if (key == "every" && reader.plan.constant(arrivals.gap, 1) == 0 && arrivals.limit == unlimited) {
    reader.diagnostics.error(way->value.location(),
                             "with a gap of 0, entities would arrive without end at one instant",
                             "give a gap above 0, or a 'limit'");
  }
}

void read_population(Reader& reader, const Node& size, FlowPlan& flow) {
  flow.arrivals.kind = ArrivalPlan::Kind::population;
  flow.arrivals.location = size.location();
  flow.arrivals.group = read_group(reader, size, "population");
}

}  // namespace saltus::flow
