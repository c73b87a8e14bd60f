#include "models/epidemic/read/reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "saltus/random/distribution.hpp"

namespace saltus::epidemic {

Reader::Reader(ModelSource& model_source, Plan& new_plan)
    : source(model_source),
      scope(model_source.scope),
      diagnostics(model_source.diagnostics),
      plan(new_plan) {}

std::span<const Entry> Reader::declare_all(const std::string& key, const std::string& what) {
  const Node* node = source.root.required(key);
  if (node == nullptr) return {};
  const auto entries = input::read_entries(*node, what + "s", diagnostics);
  if (entries.empty() && (node->is_null() || node->is_map())) {
    diagnostics.error(node->location(), fmt::format("{} needs at least one {}", quote(key), what));
  }
  if (entries.size() > max_kinds) {
    diagnostics.error(entries[max_kinds].key.location(),
                      fmt::format("a model can have at most {} {}s", max_kinds, what));
  }
  for (const Entry& entry : entries) {
    const std::string& name = entry.key.text();
    source.names.declare(entry.key, what, diagnostics);
    for (const char* taken : {"susceptible", "population", "infected_at", "infected_share"}) {
      if (name != taken) continue;
      diagnostics.error(
          entry.key.location(), quote(name) + " already has a meaning in an epidemic model",
          name == "susceptible" ? "everyone starts in that state, so leave it out: the first one "
                                  "listed is the one that the newly infected enter"
                                : "choose another name");
    }
    add_name(name, what);
  }
  return entries;
}

Index Reader::add_name(const std::string& name, const std::string& what) {
  auto& indices = indices_[what];
  return indices.emplace(name, indices.size()).first->second;
}

std::optional<Index> Reader::find(std::string_view name, const std::string& what) const {
  const auto indices = indices_.find(what);
  if (indices == indices_.end()) return std::nullopt;
  const auto found = indices->second.find(name);
  return found != indices->second.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<Index> Reader::index_of(const Node& name, const std::string& what) {
  const Node resolved = scope.resolve(name);
  if (!input::read_text(resolved, "the name of a " + what, diagnostics)) return std::nullopt;
  const std::optional<Index> index = find(resolved.text(), what);
  if (!index) source.names.expect(resolved, what, diagnostics);
  return index;
}

std::vector<Index> Reader::indices_of(const Node& names, const std::string& what) {
  std::vector<Index> indices;
  const std::vector<Node> list = one_or_more(names);
  if (list.empty()) diagnostics.error(names.location(), "expected at least one " + what);
  for (const Node& name : list) {
    const std::optional<Index> index = index_of(name, what);
    if (index && std::ranges::count(indices, *index) > 0) {
      diagnostics.error(name.location(), name.describe() + " is in this list twice");
    } else if (index) {
      indices.push_back(*index);
    }
  }
  return indices;
}

Formula Reader::formula(const Node& node, expression::Want want, std::string stream) {
  expression::Expression expression = expression::compile(node, scope, diagnostics, want);
  if (expression.valid() && expression.can_be_negative()) {
    diagnostics.error(expression.location(), "this must not be negative",
                      expression.is_random() ? "add min=0 to the distribution" : "");
  }
  return {std::move(expression), std::move(stream)};
}

double Reader::bound(const Formula& duration, double max_days, std::string_view what) {
  const expression::Expression& expression = duration.expression;
  if (!expression.valid()) return 0;
  const double most = max_days * plan.clock.day;
  const Distribution* lone = expression.distribution();
  if (lone != nullptr ? lone->cdf(most) < 0.999 : expression.mean().value_or(0) > most) {
    diagnostics.error(expression.location(),
                      fmt::format("{} can last at most {}, but this is {}longer", what,
                                  max_days == 1 ? "a day" : fmt::format("{} days", max_days),
                                  expression.is_random() ? "often " : ""),
                      fmt::format("a plain number is in {}; write a unit, as in 20min",
                                  unit_name(plan.time_unit)));
  }
  // Beyond this quantile lies less than the chance of any one random number.
  if (lone != nullptr) return std::min(most, lone->quantile(1 - 0x1p-53));
  return expression.constant().value_or(most);
}

std::vector<Node> Reader::one_or_more(const Node& node) const {
  Node given = scope.resolve(node);
  if (!given.is_list()) return {std::move(given)};
  return {given.items().begin(), given.items().end()};
}

}  // namespace saltus::epidemic
