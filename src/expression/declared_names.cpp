#include "expression/declared_names.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace saltus::expression {
namespace {

/// How the value of such a thing varies; "" if it has no value.
std::string_view how_it_varies(std::string_view what) {
  if (what == "variable") return "which can change during the run";
  if (what == "stock") return "whose level changes during the run";
  if (what == "attribute") return "of which each entity has its own value";
  if (what == "row") return "which a 'for_each' goes through";
  if (what == "state") return "whose count changes during the run";
  return "";
}

std::string fix_for_varying(const UnknownName& unknown, std::string_view what) {
  const std::string fix =
      what == "variable"
          ? fmt::format("if nothing sets it, move {} to 'parameters'", quote(unknown.name))
          : "use a number or a parameter";
  return unknown.advice.empty() ? fix : fix + "; " + unknown.advice;
}

std::string fix_for_valueless(const UnknownName& unknown, std::string_view name,
                              std::string_view what) {
  if (unknown.is_fixed) return "only numbers and parameters can be used here";
  if (what == "resource") return fmt::format("did you mean queue({0}) or busy({0})?", name);
  if (what == "record" || what == "flow") return "keep what you need in a variable, with 'set'";
  return how_it_varies(what).empty() ? unknown.error.fix
                                     : fmt::format("for its value now, write {}", name);
}

}  // namespace

void explain(const UnknownName& unknown, const Names& names, Diagnostics& diagnostics) {
  const std::string name = unknown.name.substr(0, unknown.name.find('.'));
  const std::string_view what = names.meaning(name);
  if (what.empty() || what == "parameter" || what == "table") return;
  const std::string is = fmt::format("{} is {}", quote(name), with_article(what));
  if (name != unknown.name && what != "row") {
    diagnostics.reword(
        unknown.error,
        fmt::format("{} cannot be read: {}, and its metrics are known only after the run",
                    quote(unknown.name), is),
        fix_for_valueless(unknown, name, what));
  } else if (how_it_varies(what).empty()) {
    diagnostics.reword(unknown.error, is + ", and has no value",
                       fix_for_valueless(unknown, name, what));
  } else {
    diagnostics.reword(
        unknown.error,
        fmt::format("{}, {}, but this value is fixed before the run", is, how_it_varies(what)),
        fix_for_varying(unknown, what));
  }
}

std::optional<SlotInfo> DeclaredSlots::find(std::string_view name, const Location& /*where*/,
                                            Diagnostics& /*diagnostics*/) {
  const std::string_view head = name.substr(0, name.find('.'));
  const bool is_of_member = head != name && (head == "first" || head == "last");
  if (name == "now" || name == "previous" || is_of_member || names_->meaning(head) == "row")
    return SlotInfo{};
  return how_it_varies(names_->meaning(name)).empty() ? std::nullopt : std::optional(SlotInfo{});
}

std::optional<FamilyInfo> DeclaredSlots::family(const Subscript& asked,
                                                Diagnostics& /*diagnostics*/) {
  return names_->meaning(asked.name).empty() ? std::nullopt : std::optional(FamilyInfo{});
}

std::optional<SlotInfo> DeclaredSlots::call(std::string_view /*function*/, const Node& argument,
                                            Diagnostics& diagnostics) {
  if (!names_->expect(argument, "resource", diagnostics)) return std::nullopt;
  return SlotInfo{};
}

}  // namespace saltus::expression
