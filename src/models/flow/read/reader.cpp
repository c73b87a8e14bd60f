#include "models/flow/read/reader.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"

namespace saltus::flow {
namespace {

/// What to write instead, if the value for this stream key is a condition and should be an amount,
/// or the reverse.
std::string advice_on_nature(std::string_view key, expression::Want want) {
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

void Reader::declare(const Node& name, const std::string& what) {
  source.names.declare(name, what, diagnostics);
  auto& indices = indices_[what];
  indices.emplace(name.text(), indices.size());
}

std::optional<Index> Reader::index_of(const Node& name, const std::string& what) {
  const Node resolved = source.scope.resolve(name);
  if (!input::read_text(resolved, "the name of a " + what, diagnostics)) return std::nullopt;
  const auto& indices = indices_[what];
  if (const auto found = indices.find(resolved.text()); found != indices.end())
    return found->second;
  source.names.expect(resolved, what, diagnostics);
  return std::nullopt;
}

Index Reader::index_or_declare(const Node& name, const std::string& what) {
  if (!indices_[what].contains(name.text())) declare(name, what);
  return indices_[what].at(name.text());
}

void Reader::speak_of(std::string_view what, const std::string& name, FlowPlan* flow) {
  owner_ = name;
  subject_ = fmt::format("{} {}", what, quote(name));
  flow_ = flow;
}

Index Reader::formula(const Node& node, expression::Want want, const std::string& key) {
  expression::Advice advice = source.scope.advice();
  advice.if_wrong_nature = advice_on_nature(key, want);
  const expression::Advising advising(source.scope, std::move(advice));
  plan.formulas.push_back(
      {expression::compile(node, source.scope.with(*this), diagnostics, want), stream_name(key),
       subject_, want, flow_ != nullptr ? static_cast<Index>(flow_ - plan.flows.data()) : none});
  return static_cast<Index>(plan.formulas.size() - 1);
}

std::string Reader::stream_name(const std::string& key) {
  const std::string name = owner_ + "/" + key;
  const int count = ++streams_[name];
  return count == 1 ? name : fmt::format("{} ({})", name, count);
}

Index Reader::add_attribute(const Node& name, FlowPlan& flow) {
  index_or_declare(name, "attribute");
  const auto index = std::ranges::find(flow.attributes, name.text()) - flow.attributes.begin();
  if (index == std::ssize(flow.attributes)) {
    flow.attributes.push_back(name.text());
    unread_.emplace(std::pair(&flow, name.text()), name.location());
  }
  return static_cast<Index>(index);
}

void Reader::warn_of_unread() {
  for (const auto& [attribute, location] : unread_) {
    const std::vector<std::string> variables = source.names.all("variable");
    const std::string hint = did_you_mean(attribute.second, variables);
    diagnostics.warning(
        location, "unused_attribute",
        fmt::format("the attribute {} is set, but never read", quote(attribute.second)),
        hint.empty() ? "remove it, or check the spelling where it is used" : hint);
  }
}

std::optional<expression::SlotInfo> Reader::find(std::string_view name, const Location& where,
                                                 Diagnostics& errors) {
  if (name == "now") return {{Reading{Reading::Kind::now}.slot(), expression::ValueType::time}};
  for (const auto& [what, kind] :
       {std::pair("variable", Reading::Kind::variable), std::pair("stock", Reading::Kind::stock)}) {
    if (const auto found = indices_[what].find(name); found != indices_[what].end()) {
      return {{Reading{kind, found->second}.slot(), expression::ValueType::number}};
    }
  }
  if (flow_ != nullptr) {
    const auto index = std::ranges::find(flow_->attributes, name) - flow_->attributes.begin();
    if (index < std::ssize(flow_->attributes)) {
      unread_.erase({flow_, std::string(name)});
      return {{Reading{Reading::Kind::attribute, static_cast<Index>(index)}.slot()}};
    }
  }
  const std::string_view meaning = source.names.meaning(name);
  if (meaning == "attribute") {
    errors.error(where,
                 fmt::format(fmt::runtime(flow_ != nullptr
                                              ? "the attribute {} is read, but never set in {}"
                                              : "the attribute {} belongs to an entity, and there "
                                                "is none at this place in {}"),
                             quote(name), subject_),
                 flow_ != nullptr ? "set it with a 'set' step" : "use a parameter or a variable");
  } else if (!meaning.empty()) {
    errors.error(
        where, fmt::format("{} is a {}, and has no value", quote(name), meaning),
        meaning == "resource" ? fmt::format("did you mean queue({0}) or busy({0})?", name) : "");
  }
  return std::nullopt;
}

std::vector<std::string> Reader::names() const {
  std::vector<std::string> names =
      flow_ != nullptr ? flow_->attributes : std::vector<std::string>();
  names.emplace_back("now");
  for (const char* what : {"variable", "stock"}) {
    std::ranges::copy(source.names.all(what), std::back_inserter(names));
  }
  return names;
}

std::optional<expression::SlotInfo> Reader::call(std::string_view function, const Node& argument,
                                                 Diagnostics& /*errors*/) {
  const std::optional<Index> resource = index_of(argument, "resource");
  if (!resource) return std::nullopt;
  const auto kind = function == "queue" ? Reading::Kind::queue : Reading::Kind::busy;
  return {{Reading{kind, *resource}.slot(), expression::ValueType::number}};
}

}  // namespace saltus::flow
