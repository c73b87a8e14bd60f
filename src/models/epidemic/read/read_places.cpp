#include <fmt/format.h>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

constexpr const char* policy_advice =
    "to change contacts during the run, add a policy with 'when', such as 'close' or 'stay_home'";

/// Lets a `count` read `count(KIND)`.
class PlaceCounts final : public expression::Slots {
 public:
  explicit PlaceCounts(Reader& reader) : reader_(reader) {}

  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& diagnostics) override {
    if (reader_.find(name, "place")) {
      diagnostics.error(where, quote(name) + " is a kind of place, and has no value",
                        fmt::format("did you mean count({})?", name));
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
  [[nodiscard]] std::vector<std::string> functions() const override { return {"count"}; }

  std::optional<expression::SlotInfo> call(std::string_view /*function*/, const Node& argument,
                                           Diagnostics& /*diagnostics*/) override {
    const std::optional<Index> kind = reader_.index_of(argument, "place");
    if (!kind) return std::nullopt;
    return expression::SlotInfo{*kind, expression::ValueType::number};
  }

 private:
  Reader& reader_;
};

void read_amount(Reader& reader, const Entry& entry, PlaceKind& kind) {
  PlaceCounts counts(reader);
  kind.is_counted = entry.key.text() == "count";
  const expression::Expression amount =
      expression::compile(entry.value, kind.is_counted ? reader.scope.with(counts) : reader.scope,
                          reader.diagnostics, expression::Want::number);
  kind.amount = {amount, kind.name + "/" + entry.key.text(), !kind.is_counted};
  const double value = amount.constant().value_or(1);
  if (value < 0 || (value == 0 && !kind.is_counted)) {
    reader.diagnostics.error(amount.location(),
                             fmt::format("a {} cannot be {}", entry.key.text(), value));
  }
}

StaffPlan read_staff(Reader& reader, const Node& node) {
  StaffPlan staff{.location = node.location()};
  input::MapReader map(node, "'staff'", reader.diagnostics);
  if (const Node* role = map.required("role")) {
    staff.role = reader.index_of(*role, "role").value_or(0);
  }
  if (const Node* ratio = map.required("one_per")) {
    staff.one_per = expression::read_number(*ratio, reader.scope, reader.diagnostics,
                                            expression::Sign::positive)
                        .value_or(1);
  }
  if (const Node* hours = map.required("hours")) staff.hours = read_hours(reader, *hours);
  report_split_days(reader, map);
  map.finish();
  return staff;
}

}  // namespace

void read_place(Reader& reader, const Entry& entry) {
  PlaceKind kind{.name = entry.key.text(),
                 .location = entry.key.location(),
                 .appeal = {expression::Expression(1)},
                 .hours = Hours(reader.plan.clock)};
  input::MapReader map(entry.value, "the place " + entry.key.describe(), reader.diagnostics);
  if (const Entry* amount = map.one_of({"size", "count"})) read_amount(reader, *amount, kind);
  if (const Node* rate = map.required("infectivity")) {
    const expression::Advising advising(
        reader.scope, {.if_it_varies = policy_advice, .if_timetable = policy_advice});
    kind.infectivity = expression::read_rate(*rate, reader.scope, reader.diagnostics).value_or(0);
  }
  if (const Node* appeal = map.optional("appeal")) {
    kind.appeal = reader.formula(*appeal, expression::Want::level, kind.name + "/appeal");
  }
  if (const Node* hours = map.optional("hours")) {
    kind.hours = Hours(reader.plan.clock, read_hours(reader, *hours));
  }
  if (const Node* staff = map.optional("staff")) {
    for (const Node& team : reader.one_or_more(*staff)) {
      kind.staff.push_back(read_staff(reader, team));
    }
  }
  report_split_days(reader, map);
  map.finish();
  reader.plan.kinds.push_back(std::move(kind));
}

}  // namespace saltus::epidemic
