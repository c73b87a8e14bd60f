#include "models/flow/read/steps/attributes.hpp"

#include <algorithm>

#include "expression/syntax.hpp"
#include "input/lookup/lookup_table.hpp"

namespace saltus::flow {
namespace {

/// Visits the maps among some steps, but not those whose keys are the user's own names.
template <class Visit>
void for_each_map(const Node& node, Visit& visit) {
  for (const Node& item : node.items()) for_each_map(item, visit);
  if (node.is_map()) visit(node);
  for (const auto& [key, value] : node.entries()) {
    if (key.text() != "set" && key.text() != "record") for_each_map(value, visit);
  }
}

void find_loop_name(Reader& reader, const Node& source, const Node* as, Index flow) {
  std::optional<LoopName> loop = rows_of_loop(reader, source);
  if (as == nullptr || !as->is_scalar()) return;
  reader.add_attribute(*as, flow, loop ? "row" : "attribute");
  if (!loop) return;
  const auto [known, is_new] = reader.rows.emplace(as->text(), *loop);
  if (!is_new && known->second.table &&
      (known->second.table->name != loop->table->name ||
       known->second.keys_given != loop->keys_given))
    known->second.table = nullptr;
}

// A parameter may hold the resources of a step, with their `as`.
void find_chosen_names(Reader& reader, const Node& node, Index flow) {
  const Node given = reader.source.scope.resolve(node);
  for (const Node& item : given.is_list() ? given.items() : std::span(&given, 1)) {
    const Node need = reader.source.scope.resolve(item);
    if (const Node* as = need.find("as"); as != nullptr && as->is_scalar())
      reader.add_attribute(*as, flow);
  }
}

}  // namespace

bool find_spawns(Reader& reader, std::span<const Entry> flows) {
  bool varies = false;
  for (Index parent = 0; parent < flows.size(); ++parent) {
    const auto visit = [&](const Node& map) {
      const Node* target = map.find("spawn");
      if (target == nullptr) return;
      varies |= reader.source.scope.parameter(target->text()) != nullptr;
      const auto child = std::ranges::find(flows, reader.source.scope.resolve(*target).text(),
                                           [](const Entry& flow) { return flow.key.text(); });
      // A misspelt name is reported at the step, and not as a flow that lacks arrivals too.
      varies |= child == flows.end();
      if (child == flows.end()) return;
      reader.spawns.emplace(parent, child - flows.begin());
      reader.plan.flows[child - flows.begin()].is_spawned = true;
    };
    if (const Node* steps = flows[parent].value.find("steps")) for_each_map(*steps, visit);
  }
  return varies;
}

void find_attributes(Reader& reader, const Node& steps, Index flow) {
  const auto visit = [&](const Node& map) {
    for (const auto& [key, value] : map.entries()) {
      if (key.text() == "for_each") find_loop_name(reader, value, map.find("as"), flow);
      if (key.text() == "use" || key.text() == "seize") find_chosen_names(reader, value, flow);
      if (key.text() != "set") continue;
      for (const Entry& entry : value.entries()) {
        const std::string& name = entry.key.text();
        if (reader.source.names.meaning(name) != "variable" && name.find('[') == std::string::npos)
          reader.add_attribute(entry.key, flow);
      }
    }
  };
  for_each_map(steps, visit);
}

void pass_on_attributes(Reader& reader) {
  std::vector<FlowPlan>& flows = reader.plan.flows;
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (const auto& [parent, child] : reader.spawns) {
      for (std::size_t i = 0; i < flows[parent].attributes.size(); ++i) {
        const std::string name = flows[parent].attributes[i];
        if (std::ranges::count(flows[child].attributes, name) > 0) continue;
        flows[child].attributes.push_back(name);
        has_grown = true;
      }
    }
  }
}

std::optional<LoopName> rows_of_loop(Reader& reader, const Node& node) {
  const expression::Scope& scope = reader.source.scope;
  const Node given = scope.resolve(node);
  if (given.is_list()) {
    return LoopName{.table =
                        input::read_lookup_table(given.location().as_written().to_string(), given,
                                                 scope, reader.origin, reader.diagnostics)};
  }
  if (const Family* family = reader.family_named(given.text()))
    return LoopName{.table = input::table_of_keys(family->name, family->keys(), given.location())};
  expression::Syntax syntax;
  try {
    syntax = expression::parse_expression(given);
  } catch (const InputError&) {
    return std::nullopt;  // Compiling it reports the fault.
  }
  using Kind = expression::Syntax::Kind;
  expression::Table* const table = scope.table(syntax.text);
  if (table == nullptr || (syntax.kind != Kind::name && syntax.kind != Kind::subscript) ||
      !syntax.member.empty())
    return std::nullopt;
  const std::size_t keys = syntax.children.size();
  // With all its keys, a table of bare values gives one value, and that is a number of times.
  if (table->index && keys + (table->is_bare() ? 1 : 0) > table->index->key_count())
    return std::nullopt;
  table->is_looped = true;
  // The scope keeps the table for as long as the reader lasts.
  return LoopName{.table = {std::shared_ptr<void>(), table}, .keys_given = keys};
}

}  // namespace saltus::flow
