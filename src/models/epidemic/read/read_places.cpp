#include <fmt/core.h>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

/// Lets a `count` read `count(KIND)`.
class PlaceCounts final : public input::Slots {
 public:
  explicit PlaceCounts(Reader& reader) : reader_(reader) {}

  std::optional<input::SlotInfo> find(std::string_view name, const input::Location& where,
                                      input::Diagnostics& diagnostics) override {
    if (reader_.find(name, "place")) {
      diagnostics.error(where, input::quote(name) + " is a kind of place, and has no value",
                        fmt::format("did you mean count({})?", name));
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
  [[nodiscard]] std::vector<std::string> functions() const override { return {"count"}; }

  std::optional<input::SlotInfo> call(std::string_view /*function*/, const input::Node& argument,
                                      input::Diagnostics& /*diagnostics*/) override {
    const std::optional<Index> kind = reader_.index_of(argument, "place");
    if (!kind) return std::nullopt;
    return input::SlotInfo{*kind, input::ValueType::number};
  }

 private:
  Reader& reader_;
};

void read_amount(Reader& reader, const input::Entry& entry, PlaceKind& kind) {
  PlaceCounts counts(reader);
  kind.is_counted = entry.key.text() == "count";
  const input::Expression amount =
      input::compile(entry.value, kind.is_counted ? reader.scope.with(counts) : reader.scope,
                     reader.diagnostics, input::Want::number);
  kind.amount = {amount, kind.name + "/" + entry.key.text(), !kind.is_counted};
  const double value = amount.constant().value_or(1);
  if (value < 0 || (value == 0 && !kind.is_counted)) {
    reader.diagnostics.error(entry.value.location(),
                             fmt::format("a {} cannot be {}", entry.key.text(), value));
  }
}

StaffPlan read_staff(Reader& reader, const input::Node& node) {
  StaffPlan staff{.location = node.location()};
  input::MapReader map(node, "'staff'", reader.diagnostics);
  if (const input::Node* role = map.required("role")) {
    staff.role = reader.index_of(*role, "role").value_or(0);
  }
  if (const input::Node* ratio = map.required("one_per")) {
    staff.one_per =
        input::read_number(*ratio, reader.scope, reader.diagnostics, input::Sign::positive)
            .value_or(1);
  }
  if (const input::Node* hours = map.required("hours")) staff.hours = read_hours(reader, *hours);
  report_split_days(reader, map);
  map.finish();
  return staff;
}

}  // namespace

void read_place(Reader& reader, const input::Entry& entry) {
  PlaceKind kind{.name = entry.key.text(),
                 .location = entry.key.location(),
                 .appeal = {input::Expression(1)},
                 .hours = Hours(reader.plan.clock)};
  input::MapReader map(entry.value, "a place", reader.diagnostics);
  if (const input::Entry* amount = map.one_of({"size", "count"}))
    read_amount(reader, *amount, kind);
  if (const input::Node* rate = map.required("infectivity")) {
    kind.infectivity = input::read_rate(*rate, reader.scope, reader.diagnostics).value_or(0);
  }
  if (const input::Node* appeal = map.optional("appeal")) {
    kind.appeal = reader.formula(*appeal, input::Want::number, kind.name + "/appeal");
  }
  if (const input::Node* hours = map.optional("hours")) {
    kind.hours = Hours(reader.plan.clock, read_hours(reader, *hours));
  }
  if (const input::Node* staff = map.optional("staff")) {
    for (const input::Node& team : reader.one_or_more(*staff)) {
      kind.staff.push_back(read_staff(reader, team));
    }
  }
  report_split_days(reader, map);
  map.finish();
  reader.plan.kinds.push_back(std::move(kind));
}

}  // namespace saltus::epidemic
