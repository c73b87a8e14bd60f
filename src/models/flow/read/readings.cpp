// The part of the Reader that tells the compiler what names mean at run time.
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "input/timetable.hpp"
#include "models/flow/read/reader.hpp"

namespace saltus::flow {

std::optional<expression::SlotInfo> Reader::find(std::string_view name, const Location& where,
                                                 Diagnostics& errors) {
  using enum expression::ValueType;
  if (name == "now") return {{Reading{Reading::Kind::now}.slot(), time}};
  if (name == "previous" && reads_previous) return {{Reading{Reading::Kind::previous}.slot()}};
  if (const auto found = indices_["variable"].find(name); found != indices_["variable"].end()) {
    return {{Reading{Reading::Kind::variable, found->second}.slot(),
             plan.variables[found->second].holds_text() ? unknown : number}};
  }
  if (const auto found = indices_["stock"].find(name); found != indices_["stock"].end())
    return {{Reading{Reading::Kind::stock, found->second}.slot(), number}};
  if (const auto attribute = find_attribute(name)) return attribute;
  explain_unreadable(name, where, errors);
  return std::nullopt;
}

std::optional<expression::SlotInfo> Reader::find_attribute(std::string_view name) {
  Reading::Kind kind = Reading::Kind::attribute;
  if (name.starts_with("first.") || name.starts_with("last.")) {
    kind = name.front() == 'f' ? Reading::Kind::first_attribute : Reading::Kind::last_attribute;
    name.remove_prefix(name.find('.') + 1);
  }
  const Index attribute = attribute_named(name);
  if (attribute == none || source.names.meaning(name) != "attribute") return std::nullopt;
  note_read(flow_, std::string(name));
  return {{Reading{kind, attribute}.slot()}};
}

void Reader::explain_unreadable(std::string_view name, const Location& where,
                                Diagnostics& errors) const {
  const std::string_view head = name.substr(0, name.find('.'));
  const std::string_view meaning = source.names.meaning(name);
  if (source.names.meaning(head) == "row") {
    errors.error(where, quote(head) + " is a row only within its 'for_each'",
                 "copy what you need from it with 'set'");
  } else if (meaning == "attribute") {
    errors.error(
        where,
        fmt::format(fmt::runtime(flow_ != none ? "the attribute {} is read, but never set in {}"
                                               : "the attribute {} belongs to an entity, and there "
                                                 "is none at this place in {}"),
                    quote(name), subject_),
        flow_ != none ? "set it with a 'set' step" : "use a parameter or a variable");
  } else if ((meaning == "variable" || meaning == "stock") && families_.contains(name)) {
    errors.error(where, quote(name) + " is a family, and needs a key",
                 fmt::format("write {}[key]", name));
  } else if (meaning == "metric") {
    errors.error(where, quote(name) + " is a metric, which is known only after the run",
                 "keep what you need in a variable, with 'set'");
  } else if (!meaning.empty()) {
    errors.error(
        where, fmt::format("{} is a {}, and has no value", quote(name), meaning),
        meaning == "resource" ? fmt::format("did you mean queue({0}) or busy({0})?", name) : "");
  }
}

std::vector<std::string> Reader::names() const {
  std::vector<std::string> names;
  if (flow_ != none) names = plan.flows[flow_].attributes;
  std::erase_if(names, [](const std::string& name) { return name.starts_with('('); });
  names.emplace_back("now");
  if (reads_previous) names.emplace_back("previous");
  for (const char* what : {"variable", "stock"}) {
    std::ranges::copy(source.names.all(what), std::back_inserter(names));
  }
  return names;
}

std::optional<expression::SlotInfo> Reader::call(std::string_view function, const Node& argument,
                                                 Diagnostics& /*errors*/) {
  using enum Reading::Kind;
  const bool is_queue = function == "queue";
  const std::optional<Member> found = member(argument, "resource", true);
  if (!found) return std::nullopt;
  if (!found->is_fixed()) {
    diagnostics.error(argument.location(), "write the member itself here, and not a parameter");
    return std::nullopt;
  }
  const Reading reading = found->count > 1 ? Reading{is_queue ? pooled_queue : pooled_busy,
                                                     plan.resources[found->first].family}
                                           : Reading{is_queue ? queue : busy, found->first};
  return {{reading.slot(), expression::ValueType::number}};
}

std::optional<expression::FamilyInfo> Reader::family(const expression::Subscript& asked,
                                                     Diagnostics& errors) {
  using enum Reading::Kind;
  const auto found = families_.find(asked.name);
  const std::string_view meaning = source.names.meaning(asked.name);
  if (!asked.function.empty() &&
      !source.names.expect(Node::scalar(std::string(asked.name), asked.where), "resource", errors))
    return std::nullopt;
  if (found == families_.end()) {
    if (meaning.empty()) return std::nullopt;
    const bool can_have_each = meaning == "resource" || meaning == "stock" || meaning == "variable";
    errors.error(asked.where,
                 fmt::format("{} is {}, and has no keys", quote(asked.name),
                             expression::with_article(meaning)),
                 can_have_each ? "to make it a family, give it 'each'" : "");
    return std::nullopt;
  }
  const auto& [what, index] = found->second;
  if (what == "diary") return find_diary(index, asked, errors);
  const Family& whole = families_of(what)[index];
  expression::FamilyInfo info{.type = expression::ValueType::number, .members = whole.members};
  if (asked.is_place) return info;
  std::pair kinds(member_stock, stock);
  if (what == "variable") {
    kinds = {member_variable, variable};
    if (plan.variables[whole.first].holds_text()) info.type = expression::ValueType::unknown;
  } else if (!asked.function.empty()) {
    kinds =
        asked.function == "queue" ? std::pair(member_queue, queue) : std::pair(member_busy, busy);
  } else if (what != "stock") {
    errors.error(asked.where, fmt::format("{} is a {}, and has no value", quote(asked.name), what),
                 what == "resource"
                     ? fmt::format("did you mean queue({0}[...]) or busy({0}[...])?", asked.name)
                     : "keep what you need in a variable, with 'set'");
    return std::nullopt;
  }
  info.slot = Reading{kinds.first, index}.slot();
  info.first = Reading{kinds.second, whole.first}.slot();
  return info;
}

std::optional<expression::FamilyInfo> Reader::find_diary(Index index,
                                                         const expression::Subscript& asked,
                                                         Diagnostics& errors) {
  DiaryPlan& diary = plan.diaries[index];
  if (diary.key_count == 0) {
    diary.key_count = asked.key_count;
    diary.first_use = asked.where;
  }
  if (diary.key_count != asked.key_count) {
    errors.error(
        asked.where,
        fmt::format("{} has {} key{} here, but {} at {}", quote(diary.name), asked.key_count,
                    asked.key_count == 1 ? "" : "s", diary.key_count, diary.first_use.to_string()),
        "give it the same number of keys everywhere");
    return std::nullopt;
  }
  return {
      {Reading{asked.is_place ? Reading::Kind::diary_place : Reading::Kind::diary, index}.slot()}};
}

std::optional<expression::RowInfo> Reader::row(std::string_view name) {
  const auto open = std::ranges::find(open_loops, name, &LoopName::name);
  const auto known = rows.find(name);
  const LoopName* const loop = open != open_loops.end() ? &*open
                               : known != rows.end()    ? &known->second
                                                        : nullptr;
  const Index attribute = attribute_named(name);
  if (loop == nullptr || !loop->table || attribute == none) return std::nullopt;
  note_read(flow_, std::string(name));
  return {
      {Reading{Reading::Kind::attribute, attribute}.slot(), loop->table.get(), loop->keys_given}};
}

std::optional<expression::TimetableInfo> Reader::timetable(const Node& map, bool is_named,
                                                           Diagnostics& errors) {
  if (timetables < (is_named ? Timetables::in_parameters : Timetables::anywhere))
    return std::nullopt;
  expression::TimetableInfo info;
  std::map<std::string, double> positions;
  const auto add_value = [&](const Node& value) {
    const auto [entry, is_new] = positions.emplace(value.text(), info.values.size());
    if (is_new) info.values.push_back(value);
    return std::optional(entry->second);
  };
  const auto read = input::read_timetable(map, source.scope, origin, add_value, errors);
  if (!read) return std::nullopt;
  info.slot = Reading{Reading::Kind::timetable, static_cast<Index>(plan.timetables.size())}.slot();
  queueing::Shifts& changes = plan.timetables.emplace_back().changes;
  changes = {.changes = {}, .period = read->period};
  for (const auto& [time, position] : read->changes) changes.changes.push_back({time, position});
  return info;
}

}  // namespace saltus::flow
