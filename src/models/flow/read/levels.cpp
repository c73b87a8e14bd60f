// Reads stocks and variables.
#include <fmt/format.h>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/flow/read/resources.hpp"

namespace saltus::flow {
namespace {

void read_stock_amounts(Reader& reader, const Entry& entry, StockPlan& stock) {
  const expression::Scope& scope = reader.source.scope;
  const auto read_amount = [&](const Node& node) {
    return expression::read_number(node, scope, reader.diagnostics, expression::Sign::not_negative);
  };
  input::MapReader map(entry.value, "the stock " + entry.key.describe(), reader.diagnostics);
  map.allow({"each", "as"});
  if (const Node* node = map.optional("initial")) stock.initial = read_amount(*node).value_or(0);
  if (const Node* node = map.optional("capacity");
      node != nullptr && !expression::says_unlimited(*node, scope)) {
    stock.capacity = read_amount(*node).value_or(unlimited);
  }
  map.finish();
  if (stock.initial > stock.capacity) {
    reader.diagnostics.error(map.location("initial"),
                             fmt::format("the initial level, {}, is above the capacity, {}",
                                         stock.initial, stock.capacity));
  }
}

double read_initial_value(Reader& reader, const Entry& entry) {
  const Node* node = &entry.value;
  if (entry.value.is_map()) {
    input::MapReader map(entry.value, "the variable " + entry.key.describe(), reader.diagnostics);
    map.allow({"each", "as"});
    node = map.optional("initial");
    map.finish();
  }
  if (node == nullptr) return 0;
  if (const std::optional<double> word = read_bare_key(reader, *node)) return *word;
  Diagnostics ignored;
  const std::optional<double> value =
      expression::compile(*node, reader.source.scope, ignored).constant();
  if (value && expression::is_text_code(*value)) return *value;
  return expression::read_number(*node, reader.source.scope, reader.diagnostics).value_or(0);
}

}  // namespace

void read_stock(Reader& reader, const Entry& entry) {
  Plan& plan = reader.plan;
  Each each(reader, entry);
  const Index first = each.add_to(plan.stocks, plan.stock_families, "stock");
  each.for_each([&](Index i) { read_stock_amounts(reader, entry, plan.stocks[first + i]); });
}

void read_variable(Reader& reader, const Entry& entry) {
  Plan& plan = reader.plan;
  if (Each::is_diary(reader, entry.value)) {
    if (const Node* as = entry.value.find("as"))
      reader.diagnostics.error(as->location(), "with 'each: any', all have one initial value");
    reader.place_family(entry.key.text(), "diary", static_cast<Index>(plan.diaries.size()));
    plan.diaries.push_back({entry.key.text(), read_initial_value(reader, entry)});
    return;
  }
  Each each(reader, entry);
  const Index first = each.add_to(plan.variables, plan.variable_families, "variable");
  each.for_each([&](Index i) {
    VariablePlan& variable = plan.variables[first + i];
    variable.initial = read_initial_value(reader, entry);
    if (variable.holds_text() == plan.variables[first].holds_text()) return;
    reader.diagnostics.error(entry.key.location(),
                             fmt::format("of {} and {}, one starts as a text and one as a number",
                                         plan.variables[first].name, variable.name));
  });
}

}  // namespace saltus::flow
