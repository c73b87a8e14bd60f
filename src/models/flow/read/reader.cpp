#include "models/flow/read/reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "expression/observed.hpp"

namespace saltus::flow {
namespace {

/// What to write instead, if the value for this stream key is a condition and should be an amount,
/// or the reverse.
std::string advice_on_nature(std::string_view key, expression::Want want) {
  if (key == "run/until")
    return "write a comparison, such as made >= 100; for a length of time, write 'duration'";
  if (want == expression::Want::condition) {
    return key.starts_with("wait_until")
               ? "write a comparison, such as stock >= 10; to let time pass write 'delay', and to "
                 "wait until a time T, 'delay: max(0, T - now)'"
               : "write a comparison, such as size > 3; for a share of the entities, write "
                 "'chance' in place of 'if'";
  }
  if (key.ends_with("/patience")) {
    return "'patience' is the longest wait, such as 5min, and is worked out once, on joining the "
           "queue; to make it depend on a condition, write if(condition, 2min, 1h)";
  }
  if (key.starts_with("delay/")) return "to wait for a condition, write 'wait_until'";
  if (key.ends_with("/for"))
    return "to hold servers until a condition is true, write 'seize', 'wait_until' and 'release'";
  return "";
}

}  // namespace

Reader::Reader(ModelSource& model_source, Plan& new_plan)
    : source(model_source), diagnostics(model_source.diagnostics), plan(new_plan) {}

void Reader::place(const std::string& name, const std::string& what, Index index) {
  indices_[what].emplace(name, index);
}

void Reader::place_family(const std::string& name, const std::string& what, Index index) {
  families_.emplace(name, FamilyPlace{what, index});
}

const std::vector<Family>& Reader::families_of(std::string_view what) const {
  if (what == "resource") return plan.resource_families;
  if (what == "stock") return plan.stock_families;
  return what == "variable" ? plan.variable_families : plan.record_families;
}

const Family* Reader::family_named(std::string_view name) const {
  const auto found = families_.find(name);
  if (found == families_.end() || found->second.what == "diary") return nullptr;
  return &families_of(found->second.what)[found->second.index];
}

std::optional<Index> Reader::index_of(const Node& name, const std::string& what) {
  const Node resolved = source.scope.resolve(name);
  if (!input::read_text(resolved, "the name of a " + what, diagnostics)) return std::nullopt;
  const auto& indices = indices_[what];
  if (const auto found = indices.find(resolved.text()); found != indices.end())
    return found->second;
  if (source.names.expect(resolved, what, diagnostics) && families_.contains(resolved.text())) {
    diagnostics.error(
        resolved.location(), resolved.describe() + " is a family, and needs a key",
        fmt::format(what == "resource"
                        ? fmt::runtime("write {0}[key], or {{any: {0}}} for any member")
                        : fmt::runtime("write {0}[key]"),
                    resolved.text()));
  }
  return std::nullopt;
}

std::optional<Member> Reader::member(const Node& node, const std::string& what,
                                     bool may_be_family) {
  const Node given = source.scope.resolve(node);
  const std::string& text = given.text();
  const std::string name(trim(std::string_view(text).substr(0, text.find('['))));
  const Family* const whole = source.names.meaning(name) == what ? family_named(name) : nullptr;
  if (text.find('[') == std::string::npos) {
    if (whole != nullptr && may_be_family) return Member{whole->first, whole->size()};
    const std::optional<Index> index = index_of(node, what);
    return index ? std::optional(Member{*index}) : std::nullopt;
  }
  if (!source.names.expect(Node::scalar(name, given.location()), what, diagnostics))
    return std::nullopt;
  const Index position = place_formula(given);
  if (whole == nullptr || !plan.expression(position).valid()) return std::nullopt;
  if (const std::optional<double> fixed = plan.expression(position).constant())
    return Member{whole->first + static_cast<Index>(*fixed)};
  return Member{whole->first, whole->size(), position};
}

std::optional<Index> Reader::diary_in(std::string_view text) const {
  const auto found = families_.find(trim(text.substr(0, text.find('['))));
  if (found == families_.end() || found->second.what != "diary") return std::nullopt;
  return found->second.index;
}

void Reader::speak_of(std::string_view what, const std::string& name, Index flow) {
  owner_ = name;
  subject_ = fmt::format("{} {}", what, quote(name));
  flow_ = flow;
  timetables = flow != none ? Timetables::in_parameters : Timetables::nowhere;
}

Index Reader::formula(const Node& node, expression::Want want, const std::string& key) {
  expression::Advice advice = source.scope.advice();
  advice.if_wrong_nature = advice_on_nature(key, want);
  const expression::Advising advising(source.scope, std::move(advice));
  return add_formula(expression::compile(node, source.scope.with(*this), diagnostics, want), want,
                     key);
}

Index Reader::place_formula(const Node& node) {
  return add_formula(expression::compile_place(node, source.scope.with(*this), diagnostics),
                     expression::Want::any, "key/" + node.text());
}

Index Reader::constant_formula(double value, const Location& location) {
  return add_formula(expression::Expression(value, location), expression::Want::any, "constant");
}

Index Reader::add_formula(expression::Expression expression, expression::Want want,
                          const std::string& key) {
  plan.formulas.push_back({std::move(expression), stream_name(key), subject_, want, flow_});
  return static_cast<Index>(plan.formulas.size() - 1);
}

std::string Reader::stream_name(const std::string& key) {
  const std::string name = owner_ + "/" + expression::without_observations(key);
  const int count = ++streams_[name];
  return count == 1 ? name : fmt::format("{} ({})", name, count);
}

void Reader::watch(Index formula, const std::string& what, const std::string& instead_of_now) {
  const expression::Expression& expression = plan.expression(formula);
  if (expression.is_random()) {
    diagnostics.error(expression.location(), what + " cannot be random",
                      fmt::format("draw the value first with 'set', and use the {} here",
                                  flow_ != none ? "attribute" : "variable"));
  }
  for (const expression::Slot slot : expression.slots()) {
    const auto [kind, index] = Reading::of(slot);
    if (kind == Reading::Kind::timetable) plan.timetables[index].is_watched = true;
    if (kind == Reading::Kind::now)
      diagnostics.error(expression.location(), what + " cannot read 'now'", instead_of_now);
  }
}

Index Reader::add_attribute(const Node& name, Index flow, const std::string& what) {
  if (indices_[what].emplace(name.text(), 0).second) source.names.declare(name, what, diagnostics);
  std::vector<std::string>& attributes = plan.flows[flow].attributes;
  const auto index = std::ranges::find(attributes, name.text()) - attributes.begin();
  if (index == std::ssize(attributes)) {
    attributes.push_back(name.text());
    unread_.emplace(std::pair(flow, name.text()), name.location());
  }
  return static_cast<Index>(index);
}

Index Reader::add_hidden_attribute(const std::string& purpose, Index flow) {
  std::vector<std::string>& attributes = plan.flows[flow].attributes;
  attributes.push_back("(" + purpose + ")");
  return static_cast<Index>(attributes.size() - 1);
}

Index Reader::attribute_named(std::string_view name) const {
  const auto loop = std::ranges::find(open_loops, name, &LoopName::name);
  if (loop != open_loops.end()) return loop->attribute;
  if (flow_ == none) return none;
  const std::vector<std::string>& attributes = plan.flows[flow_].attributes;
  const auto found = std::ranges::find(attributes, name);
  return found != attributes.end() ? static_cast<Index>(found - attributes.begin()) : none;
}

// What a spawned entity reads may have been set by the flow that spawned it.
void Reader::note_read(Index flow, const std::string& attribute) {
  if (!read_.emplace(flow, attribute).second) return;
  for (const auto& [parent, child] : spawns) {
    if (child == flow) note_read(parent, attribute);
  }
}

void Reader::warn_of_unread() {
  for (const auto& [attribute, location] : unread_) {
    if (read_.contains(attribute) || plan.flows[attribute.first].is_repair()) continue;
    const std::vector<std::string> variables = source.names.all("variable");
    const std::string hint = did_you_mean(attribute.second, variables);
    diagnostics.warning(
        location, "unused_attribute",
        fmt::format("the attribute {} is set, but never read", quote(attribute.second)),
        hint.empty() ? "remove it, or check the spelling where it is used" : hint);
  }
}

}  // namespace saltus::flow
