#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "base/text.hpp"
#include "expression/values.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

void read_attendance(Reader& reader, const Node& node, Role& role) {
  input::MapReader map(node, "an item of 'attends'", reader.diagnostics);
  const Node* place = map.required("place");
  const Node* hours = map.required("hours");
  report_split_days(reader, map);
  map.finish();
  const Index kind = place != nullptr ? reader.index_of(*place, "place").value_or(0) : 0;
  if (hours == nullptr) return;
  const std::vector<Stretch> added = read_hours(reader, *hours);
  std::vector<Stretch> all = added;
  for (const Shift& shift : role.shifts) all.push_back(shift.hours);
  if (const auto overlap = find_overlap(reader.plan, all)) {
    reader.diagnostics.error(
        hours->location(),
        fmt::format("these hours overlap others of {}, from {}", quote(role.name), *overlap),
        "nobody can be in two places at once");
    return;
  }
  for (const Stretch& stretch : added) role.shifts.push_back({stretch, kind});
}

void read_errand(Reader& reader, const Node& node, Role& role) {
  ErrandPlan errand{.location = node.location()};
  input::MapReader map(node, "an errand", reader.diagnostics);
  std::string name;
  if (const Node* place = map.required("place")) {
    errand.kind = reader.index_of(*place, "place").value_or(0);
    name = reader.scope.resolve(*place).text();
  }
  if (const Node* rate = map.required("rate")) {
    errand.rate = expression::read_rate(*rate, reader.scope, reader.diagnostics).value_or(0);
  }
  if (const Node* stay = map.required("stay")) {
    const auto twins = std::ranges::count(role.errands, errand.kind, &ErrandPlan::kind);
    errand.stay = reader.formula(*stay, expression::Want::duration,
                                 fmt::format("{}/errands/{} ({})", role.name, name, twins + 1));
    reader.plan.longest_stay = std::max(
        reader.plan.longest_stay, reader.bound(errand.stay, longest_stay_in_days, "an errand"));
  }
  map.finish();
  role.errands.push_back(std::move(errand));
}

Role read_role(Reader& reader, const Entry& entry, bool is_alone) {
  Role role{.name = entry.key.text(), .share = 1};
  input::MapReader map(entry.value, "the role " + entry.key.describe(), reader.diagnostics);
  if (const Node* share = is_alone ? map.optional("share") : map.required("share")) {
    role.share = expression::read_chance(*share, reader.scope, reader.diagnostics).value_or(0);
  }
  if (const Node* lives = map.required("lives")) {
    role.lives = reader.index_of(*lives, "place").value_or(0);
  }
  if (const Node* attends = map.optional("attends"); attends && !attends->is_null()) {
    for (const Node& item : reader.one_or_more(*attends)) read_attendance(reader, item, role);
  }
  if (const Node* errands = map.optional("errands"); errands && !errands->is_null()) {
    for (const Node& item : reader.one_or_more(*errands)) read_errand(reader, item, role);
  }
  map.finish();
  return role;
}

// Each role gets the whole part of its due, and the largest remainders get one more.
void share_out_people(Plan& plan, double total) {
  std::vector<std::pair<double, std::size_t>> shortfalls;
  Index left = plan.population;
  for (Role& role : plan.roles) {
    const double due = role.share / total * plan.population;
    role.people = std::min(left, static_cast<Index>(due));
    left -= role.people;
    shortfalls.emplace_back(role.people - due, shortfalls.size());
  }
  std::ranges::sort(shortfalls);
  for (Index i = 0; i < left; ++i) ++plan.roles[shortfalls[i % shortfalls.size()].second].people;
}

}  // namespace

void read_roles(Reader& reader, std::span<const Entry> entries) {
  const std::size_t errors = reader.diagnostics.error_count();
  double total = 0;
  for (const Entry& entry : entries) {
    reader.plan.roles.push_back(read_role(reader, entry, entries.size() == 1));
    total += reader.plan.roles.back().share;
  }
  if (entries.empty() || reader.diagnostics.error_count() > errors) return;
  if (std::abs(total - 1) > 1e-6) {
    reader.diagnostics.error(
        reader.source.root.location("roles"),
        fmt::format("the shares of the roles add up to {:.7g}%, and not to 100%", 100 * total),
        "everyone has exactly one role; staff are drawn from a role, and need no share");
    return;
  }
  share_out_people(reader.plan, total);
}

}  // namespace saltus::epidemic
