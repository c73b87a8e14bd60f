#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/plan/paths.hpp"
#include "models/flow/read/resources.hpp"
#include "models/flow/read/steps/attributes.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {
namespace {

constexpr std::size_t max_kinds_of_breakdown = 100;

Index read_breakdown_time(Reader& reader, const Node& node, const std::string& key) {
  const Index formula = reader.formula(node, expression::Want::duration, key);
  const expression::Expression& expression = reader.plan.expression(formula);
  const auto is_of_resources = [](expression::Slot slot) {
    return Reading::of(slot).is_of_resources();
  };
  if (std::ranges::any_of(expression.slots(), is_of_resources)) {
    reader.diagnostics.error(expression.location(), "breakdowns cannot read queue() or busy()",
                             "they may read parameters, variables, stocks and 'now'");
  }
  return formula;
}

}  // namespace

void ResourceReader::read_breakdowns(const Node& node, const Entry& entry, const Each& each,
                                     Index index) {
  Diagnostics& diagnostics = reader_.diagnostics;
  ResourcePlan& resource = reader_.plan.resources[index];
  const Node given = reader_.source.scope.resolve(node);
  if (given.items().size() > max_kinds_of_breakdown) {
    return diagnostics.error(node.location(), fmt::format("this is more than the limit of {} kinds",
                                                          max_kinds_of_breakdown));
  }
  const std::span<const Node> kinds = given.is_list() ? given.items() : std::span(&given, 1);
  for (std::size_t kind = 0; kind < kinds.size(); ++kind) {
    input::MapReader map(reader_.source.scope.resolve(kinds[kind]),
                         "the 'breakdowns' of " + entry.key.describe(), diagnostics);
    const Node* after = map.required("after");
    const Node* repair = map.required("repair");
    const bool counts_busy_time = read_word<bool>(reader_, map, "counts", {"clock", "busy"});
    const bool finishes = read_word<bool>(reader_, map, "job", {"interrupt", "finish"});
    const bool has_crew = map.optional("use") != nullptr;
    if (map.optional("priority") != nullptr && !has_crew) {
      diagnostics.error(map.location("priority"), "'priority' is for the queue of those who repair",
                        "name them with 'use', or remove it");
    }
    map.finish();
    if (after == nullptr || repair == nullptr ||
        expression::says_unlimited(*after, reader_.source.scope))
      continue;
    if (finishes && resource.rules.discipline == queueing::Discipline::shared) {
      diagnostics.error(map.location("job"), "a server that is shared has no one job to finish",
                        "remove 'job': the other servers take over the work");
    }
    resource.breakdowns.push_back(
        {read_breakdown_time(reader_, *after, "breakdowns/after"),
         has_crew ? none : read_breakdown_time(reader_, *repair, "breakdowns/repair"),
         counts_busy_time, finishes,
         has_crew ? flow_of_repairs(map, entry, each, index, kind) : none});
    if (reader_.plan.constant(resource.breakdowns.back().after, 1) == 0) {
      diagnostics.error(reader_.plan.expression(resource.breakdowns.back().after).location(),
                        "servers that fail after no time can never work",
                        "give 'after' a time above 0");
    }
  }
}

// The members of a family share the flows that the first has made.
Index ResourceReader::flow_of_repairs(input::MapReader& map, const Entry& entry, const Each& each,
                                      Index index, std::size_t kind) {
  Plan& plan = reader_.plan;
  const Index family = plan.resources[index].family;
  const Index first = family != none ? plan.resource_families[family].first : index;
  const auto known = std::ranges::find_if(repairs_, [&](const Repairs& repairs) {
    return repairs.first == first && repairs.kind == kind;
  });
  if (known != repairs_.end()) return known->flow;
  const Location& where = map.location("use");
  std::vector<Entry> step;
  for (const Entry& key : map.node().entries()) {
    if (key.key.text() == "use" || key.key.text() == "priority") step.push_back(key);
    if (key.key.text() == "repair")
      step.push_back({Node::scalar("for", key.key.location()), key.value});
  }
  FlowPlan& flow = plan.flows.emplace_back();
  flow.name = "repair of " + entry.key.text();
  flow.location = flow.arrivals.location = where;
  flow.arrivals.kind = ArrivalPlan::Kind::listed;
  flow.arrivals.trace.times = std::make_shared<const std::vector<double>>();
  flow.repairs_at = first;
  repairs_.push_back({entry.key.text(), kind, static_cast<Index>(plan.flows.size() - 1), first,
                      each.size(), each.as(),
                      Node::list({Node::map(std::move(step), where)}, where)});
  return repairs_.back().flow;
}

void ResourceReader::read_repairs() {
  for (const Repairs& repairs : repairs_) {
    reader_.speak_of("resource", repairs.name, repairs.flow);
    if (repairs.as && reader_.source.names.meaning(repairs.as->text()) != "row")
      reader_.plan.flows[repairs.flow].broken_key =
          reader_.add_attribute(*repairs.as, repairs.flow);
    find_attributes(reader_, repairs.steps, repairs.flow);
    const std::size_t errors = reader_.diagnostics.error_count();
    read_steps(reader_, repairs.steps, repairs.flow);
    if (reader_.diagnostics.error_count() == errors)
      check_crew(repairs, *reader_.plan.flows[repairs.flow].first);
  }
}

void ResourceReader::check_crew(const Repairs& repairs, const Step& step) {
  const Member broken{repairs.first, repairs.count};
  if (std::ranges::any_of(step.as<effect::Service>()->resources,
                          [&](Index crew) { return broken.contains(crew); })) {
    reader_.diagnostics.error(step.location, quote(repairs.name) + " cannot repair itself",
                              "without 'use', a repair needs nobody");
  }
  if (can_balk(reader_.plan, step) || can_be_dropped(reader_.plan, step)) {
    reader_.diagnostics.error(
        step.location, "a repair must not be turned away, or it would never be done",
        "give the crew no 'waiting_room', or 'when_full: block'; and not 'preempt: drop'");
  }
}

}  // namespace saltus::flow
