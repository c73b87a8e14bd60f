#include <fmt/format.h>
#include <fmt/ranges.h>

#include "expression/values.hpp"
#include "modelling/arrivals.hpp"
#include "modelling/observed_rates.hpp"
#include "models/flow/read/families.hpp"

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

// A constant rate times a timetable of fixed factors is a timetable of rates.
bool scale_by_timetable(Reader& reader, const Node& node, ArrivalPlan& arrivals) {
  const expression::Scope& scope = reader.source.scope;
  if (!scope.resolve(node).is_map() || arrivals.kind != ArrivalPlan::Kind::poisson ||
      arrivals.rates.changes.size() != 1)
    return false;
  Diagnostics found;
  const double rate = arrivals.rates.changes[0].value;
  const auto read_factor = [&](const Node& factor) {
    return expression::read_number(factor, scope, found, expression::Sign::not_negative);
  };
  const auto factors = input::read_timetable(node, scope, reader.origin, read_factor, found);
  if (!factors || found.has_errors()) return false;
  reader.diagnostics.add(found);
  arrivals.rates = *factors;
  for (input::Timetable::Change& change : arrivals.rates.changes) change.value *= rate;
  return true;
}

bool reads_a_timetable(const expression::Expression& expression) {
  return std::ranges::any_of(expression.slots(), [](expression::Slot slot) {
    return Reading::of(slot).kind == Reading::Kind::timetable ||
           Reading::of(slot).kind == Reading::Kind::now;
  });
}

// One parameter gives one factor, whichever flows are scaled by it: a busy day is busy for all.
void read_scale(Reader& reader, const Node& node, ArrivalPlan& arrivals) {
  if (scale_by_timetable(reader, node, arrivals)) return;
  Plan& plan = reader.plan;
  arrivals.scale = reader.formula(node, expression::Want::number, "arrivals/scale");
  if (reader.source.scope.parameter(node.text()) != nullptr)
    plan.formulas[arrivals.scale].stream = "scale/" + node.text();
  const expression::Expression& scale = plan.expression(arrivals.scale);
  if (scale.can_be_negative()) {
    reader.diagnostics.error(node.location(), "this factor could be negative",
                             "add min=0 to the distribution, or use gamma or lognormal");
  } else if (arrivals.kind == ArrivalPlan::Kind::listed) {
    reader.diagnostics.error(node.location(), "'scale' is a factor on a rate, but these are listed",
                             "for more at each time, write 'group'");
  } else if (scale.constant() && arrivals.kind == ArrivalPlan::Kind::poisson) {
    for (input::Timetable::Change& change : arrivals.rates.changes)
      change.value *= *scale.constant();
    if (scale.constant() == 0) arrivals.rates = {{{0, 0}}};
    arrivals.scale = none;
  } else if (arrivals.scale_every == unlimited && reads_a_timetable(scale)) {
    reader.diagnostics.error(
        node.location(), "this follows the clock, but 'scale' is worked out once, at the start",
        "add 'scale_every', or give a constant 'rate' just a timetable as its 'scale'");
  } else if (!scale.constant() && arrivals.scale_every == unlimited &&
             reader.source.run.has_batches) {
    reader.diagnostics.error(node.location(),
                             "batches are parts of one run, so they would all share one 'scale'",
                             "use replications, or add 'scale_every'");
  }
}

}  // namespace

void read_trace_of(Reader& reader, MapReader& arrivals, Index flow) {
  if (!arrivals.has("file")) return;
  if (const Node* attributes = arrivals.node().find("attributes")) {
    for (const Entry& entry : attributes->entries()) reader.add_attribute(entry.key, flow);
  }
  std::optional<input::Trace> trace = input::read_trace(arrivals, reader.source.scope);
  if (!trace) return;
  ArrivalPlan& plan = reader.plan.flows[flow].arrivals;
  plan.trace = std::move(*trace);
  for (const input::Trace::Attribute& attribute : plan.trace.attributes)
    plan.trace_attributes.push_back(reader.add_attribute(attribute.name, flow));
}

std::optional<KeyedArrivals> read_keyed_arrivals(Reader& reader, MapReader& map,
                                                 const Node& flow_name) {
  map.allow({"each", "as"});
  const Each each(reader, {flow_name, map.node()});
  if (!each.is_family()) return std::nullopt;
  const Location& where = map.location("each");
  KeyedArrivals keyed{0, Node::list({}, where)};
  const Node* rate = map.node().find("rate");
  if (rate == nullptr || !reader.source.scope.resolve(*rate).is_scalar() || map.has("group") ||
      !map.has("as")) {
    reader.diagnostics.error(
        where, "arrivals with 'each' need 'as' and a constant 'rate', and come one at a time",
        "write {each: wards, as: w, rate: \"wards[w].rate\"}; for rates that follow the clock, add "
        "a timetable as 'scale'");
    return keyed;
  }
  if (!each.as()) return keyed;
  std::vector<std::string> keys;
  std::vector<double> rates;
  each.for_each([&](Index position) {
    keys.push_back(each.literal_of(position));
    const expression::Scope& scope = reader.source.scope;
    input::Timetable own{
        {{0, expression::read_rate(*rate, scope, reader.diagnostics).value_or(0)}}};
    if (const Node* count = map.node().find("observations"))
      modelling::observe_rates(*rate, *count, unlimited, scope, reader.diagnostics, own);
    rates.push_back(own.changes[0].value);
    keyed.rate += rates.back();
  });
  if (keyed.rate == 0) std::ranges::fill(rates, 1);
  const Node draw = Node::scalar(fmt::format("discrete(values=[{}], weights=[{}])",
                                             fmt::join(keys, ", "), fmt::join(rates, ", ")),
                                 where);
  keyed.first_step =
      Node::map({{Node::scalar("set", where), Node::map({{*each.as(), draw}}, where)}}, where);
  return keyed;
}

void read_arrivals(Reader& reader, MapReader& map, FlowPlan& flow,
                   const std::optional<KeyedArrivals>& keyed) {
  ArrivalPlan& arrivals = flow.arrivals;
  const Node* condition = map.optional("if");
  const Node* scale = map.optional("scale");
  const Node* every = map.optional("scale_every");
  const std::size_t errors = reader.diagnostics.error_count();
  modelling::ArrivalRules rules = arrival_rules(reader, arrivals, "arrivals/group");
  if (keyed) rules.known_rate = keyed->rate;
  modelling::read_arrivals(map, reader.source.scope, reader.origin, rules, arrivals);
  const bool is_sound = reader.diagnostics.error_count() == errors;
  reader.timetables = Reader::Timetables::in_parameters;
  if (condition != nullptr)
    arrivals.condition = reader.formula(*condition, expression::Want::condition, "arrivals/if");
  if (every != nullptr && scale == nullptr) {
    reader.diagnostics.error(map.location("scale_every"), "there is no 'scale' to draw anew",
                             "add one, such as 'scale: gamma(mean=1, sd=0.2)'");
  } else if (every != nullptr) {
    arrivals.scale_every = expression::read_time(*every, reader.source.scope, reader.diagnostics,
                                                 expression::Sign::positive)
                               .value_or(unlimited);
  }
  if (scale != nullptr && is_sound) read_scale(reader, *scale, arrivals);
}

void read_population(Reader& reader, const Node& size, FlowPlan& flow) {
  flow.arrivals.kind = ArrivalPlan::Kind::population;
  flow.arrivals.location = size.location();
  modelling::read_group(size, reader.source.scope,
                        arrival_rules(reader, flow.arrivals, "population"), reader.diagnostics);
}

}  // namespace saltus::flow
