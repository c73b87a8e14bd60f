#include "models/flow/read/steps/needs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

using effect::Need;

bool overlap(const Member& one, const Member& other) {
  return one.is_fixed() && other.is_fixed() &&
         (one.contains(other.first) || other.contains(one.first));
}

// `key` is "least" or "if".
Index read_of_candidates(Reader& reader, const Node& node, const std::string& key,
                         const Need& need) {
  const bool is_condition = key == "if";
  const Index formula = reader.formula(
      node, is_condition ? expression::Want::condition : expression::Want::quantity, key);
  const expression::Expression& given = reader.plan.expression(formula);
  const Reading candidate{Reading::Kind::attribute, need.as};
  const auto is_attribute = [](expression::Slot slot) {
    return Reading::of(slot).kind == Reading::Kind::attribute;
  };
  if (given.is_random()) {
    reader.diagnostics.error(node.location(), quote(key) + " cannot be random",
                             "draw the value first with 'set', and use the attribute here");
  } else if (given.valid() &&
             (need.as == none || std::ranges::count(given.slots(), candidate.slot()) == 0)) {
    reader.diagnostics.error(
        node.location(), quote(key) + " is the same for every candidate",
        fmt::format("name the candidate with 'as', and read it: as: v, {}: \"{}\"", key,
                    is_condition ? "can[v, kind]" : "distance[v]"));
  } else if (is_condition && !std::ranges::all_of(given.slots(), is_attribute)) {
    reader.diagnostics.error(
        node.location(),
        "who may serve is settled on joining, so 'if' reads only attributes, tables and parameters",
        "to prefer some by what changes, use 'least'; to stand some down, let 'servers' follow a "
        "variable");
  }
  return formula;
}

void read_way_of_choosing(Reader& reader, input::MapReader& map, Need& need) {
  need.line = read_word<Need::Line>(reader, map, "line", {"own", "common", "jockey"});
  const Node* as = map.optional("as");
  if (as != nullptr && input::read_text(*as, "the name of an attribute", reader.diagnostics)) {
    need.as = reader.attribute_named(as->text());
    for_each_option(need, [&](Index index) {
      const ResourcePlan& resource = reader.plan.resources[index];
      if (resource.family == none) reader.source.scope.intern(resource.name);
    });
  }
  if (const Node* least = map.optional("least"))
    need.least = read_of_candidates(reader, *least, "least", need);
  if (const Node* condition = map.optional("if"))
    need.condition = read_of_candidates(reader, *condition, "if", need);
}

std::string read_choice_of_resources(Reader& reader, const Node& node, Asking asking, Need& need) {
  input::MapReader map(node, "a choice of resources", reader.diagnostics);
  need.any = true;
  const Node* any = map.required("any");
  const Node names = any != nullptr ? reader.source.scope.resolve(*any) : Node();
  if (names.is_list() && names.items().empty())
    reader.diagnostics.error(names.location(), "this list names no resource");
  std::string key;
  for (const Node& name : names.is_list() ? names.items() : std::span(&names, any ? 1 : 0)) {
    key += (key.empty() ? "" : "+") + name.text();
    const std::optional<Member> option = reader.member(name, "resource", true);
    if (!option) continue;
    if (std::ranges::any_of(need.options,
                            [&](const Member& other) { return overlap(*option, other); }))
      reader.diagnostics.error(name.location(), quote(name.text()) + " is listed twice");
    need.options.push_back(*option);
  }
  if (asking == Asking::to_take) read_way_of_choosing(reader, map, need);
  map.finish();
  return key;
}

std::string read_need(Reader& reader, const Node& node, Asking asking, Need& need) {
  const Node given = reader.source.scope.resolve(node);
  if (given.is_map()) return read_choice_of_resources(reader, given, asking, need);
  // A family's name gives back whichever member is held.
  if (const auto option = reader.member(node, "resource", asking == Asking::to_release))
    need.options.push_back(*option);
  return node.text();
}

// Taking the first that is free at each line is right only if it cannot rob the other.
void check_apart(Reader& reader, const Node& node, const Need& one, const Need& other) {
  bool do_overlap = false;
  for (const Member& option : one.options) {
    do_overlap |= std::ranges::any_of(other.options,
                                      [&](const Member& each) { return overlap(option, each); });
  }
  if (do_overlap && !one.any && !other.any) {
    reader.diagnostics.error(node.location(), quote(node.text()) + " is listed twice",
                             "for two of its servers, write 'units: 2'");
  } else if (do_overlap && one.line == Need::Line::common && other.line == Need::Line::common &&
             (one.options != other.options || one.condition != other.condition)) {
    reader.diagnostics.error(
        node.location(),
        "two common lines of one step must have the same resources, or none in "
        "common",
        "take them one after another with 'seize'");
  }
}

}  // namespace

std::string read_needs(Reader& reader, const Node& node, Asking asking, effect::Resources& named) {
  const Node given = reader.source.scope.resolve(node);
  if (given.is_list() && given.items().empty())
    reader.diagnostics.error(given.location(), "this list names no resource");
  std::string key;
  std::set<Index> seen;
  for (const Node& item : given.is_list() ? given.items() : std::span(&given, 1)) {
    Need need;
    key += (key.empty() ? "" : "+") + read_need(reader, item, asking, need);
    if (need.options.empty()) continue;
    for (const Need& other : named.needs) {
      if (asking == Asking::to_take || need.options[0].count == 1)
        check_apart(reader, item, need, other);
    }
    named.any |= need.any || need.options[0].count > 1 || !need.options[0].is_fixed();
    for_each_option(need, [&](Index index) {
      if (seen.insert(index).second) named.resources.push_back(index);
    });
    named.needs.push_back(std::move(need));
  }
  // A parameter may stand for the resources: its name keeps the draws alike in all scenarios.
  return node.is_scalar() ? node.text() : key;
}

}  // namespace saltus::flow
