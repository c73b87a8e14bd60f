#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

/// Errands cut each other short noticeably once they fill this share of the time there is for them.
constexpr double crowded_share = 0.25;

Hours hours_at(const Plan& plan, const std::vector<Shift>& shifts, Index kind) {
  std::vector<Stretch> stretches;
  for (const Shift& shift : shifts) {
    if (kind == none || shift.kind == kind) stretches.push_back(shift.hours);
  }
  return {plan.clock, stretches};
}

void fill_week(const Plan& plan, std::vector<Shift> shifts, Routine& routine) {
  const Role& role = plan.roles[routine.role];
  const Hours busy = hours_at(plan, shifts, none);
  for (const ErrandPlan& errand : role.errands) {
    routine.errand_hours.push_back(plan.kinds[errand.kind].hours.without(busy));
  }
  std::erase_if(shifts, [&](const Shift& shift) { return shift.kind == role.lives; });
  std::ranges::sort(shifts, {}, [](const Shift& shift) { return shift.hours.from; });
  routine.assigned_places.push_back({role.lives, Hours(plan.clock)});
  for (const Shift& shift : shifts) {
    if (routine.assigned_place_of(shift.kind) != none) continue;
    routine.assigned_places.push_back({shift.kind, hours_at(plan, shifts, shift.kind)});
  }
  routine.shifts = std::move(shifts);
}

void add_staff_routine(Reader& reader, Index kind, Index team) {
  Plan& plan = reader.plan;
  const StaffPlan& staff = plan.kinds[kind].staff[team];
  const Role& role = plan.roles[staff.role];
  if (role.lives == kind) {
    reader.diagnostics.error(
        staff.location,
        fmt::format("the role {} lives in {}, so it cannot also go there to work", quote(role.name),
                    quote(plan.kinds[kind].name)),
        "draw the staff from a role that lives elsewhere; staff who live in are simply a role");
  }
  std::vector<Shift> shifts;
  shifts.reserve(staff.hours.size());
  for (const Stretch& stretch : staff.hours) shifts.push_back({stretch, kind});
  Routine routine{fmt::format("{} on the staff of {}", role.name, plan.kinds[kind].name),
                  staff.role, kind, team};
  fill_week(plan, std::move(shifts), routine);
  plan.routines.push_back(std::move(routine));
}

/// The share of the errand's hours that it and the routine's other errands fill.
double crowding(const Plan& plan, const Routine& routine, const Hours& hours) {
  const std::vector<ErrandPlan>& errands = plan.roles[routine.role].errands;
  double filled = 0;
  for (std::size_t i = 0; i < errands.size(); ++i) {
    const Hours& others = routine.errand_hours[i];
    if (others.per_week() == 0) continue;
    const double within = 1 - others.without(hours).per_week() / others.per_week();
    filled += within * errands[i].rate * errands[i].stay.expression.mean().value_or(0);
  }
  return filled * plan.clock.week();
}

void check_errand(Reader& reader, const Routine& routine, std::size_t index) {
  const Plan& plan = reader.plan;
  const ErrandPlan& errand = plan.roles[routine.role].errands[index];
  const Hours& hours = routine.errand_hours[index];
  const std::string who = quote(routine.name);
  const std::string place = quote(plan.kinds[errand.kind].name);
  if (errand.rate == 0) return;
  if (hours.per_week() == 0) {
    const std::string cause = fmt::format("{} is never free during the hours of {}", who, place);
    if (routine.staff_of == none) {
      reader.diagnostics.error(errand.location, cause, "change the hours, or leave the errand out");
    } else {
      reader.diagnostics.warning(errand.location, "no_time_for_errands", cause,
                                 "they do not run this errand");
    }
    return;
  }
  // A long stay goes on past the hours in which it may start, so it is judged by the week.
  const double share =
      std::min(crowding(plan, routine, hours) / hours.per_week(),
               errand.rate * plan.clock.week() / static_cast<double>(hours.stretches().size()));
  if (share <= crowded_share) return;
  reader.diagnostics.warning(
      errand.location, "crowded_errands",
      fmt::format("{} has so little time for errands to {} that many are cut short by the next",
                  who, place),
      "make them fewer or shorter, or use 'attends' for something regular");
}

void check_errand_count(Reader& reader) {
  const Plan& plan = reader.plan;
  double busiest = 0;
  for (const Role& role : plan.roles) {
    for (const ErrandPlan& errand : role.errands) {
      busiest += role.people * errand.rate * plan.clock.day;
      const double taken = errand.rate * errand.stay.expression.mean().value_or(0);
      if (taken > 1) {
        reader.diagnostics.error(
            errand.location, fmt::format("these errands would take {:.3g} weeks a week", taken),
            fmt::format("plain numbers are in {}; write units, as in 2/week and 30min",
                        unit_name(plan.time_unit)));
      } else if (busiest > max_errands_a_day) {
        reader.diagnostics.error(
            errand.location,
            fmt::format("this makes {:.3g} errands a day in all, and the limit is {:.0f}", busiest,
                        max_errands_a_day),
            "check the rate's unit, as in 2/week");
        return;
      }
    }
  }
}

void check_memberships(Reader& reader) {
  std::size_t most = 0;
  for (const Routine& routine : reader.plan.routines)
    most = std::max(most, routine.assigned_places.size());
  if (static_cast<double>(most) * reader.plan.population <= max_memberships) return;
  reader.diagnostics.error(
      reader.source.root.location("roles"),
      fmt::format("{} people with up to {} places each are beyond the limit of {:.0f} in all",
                  reader.plan.population, most, max_memberships));
}

}  // namespace

void make_routines(Reader& reader) {
  Plan& plan = reader.plan;
  for (Index role = 0; role < plan.roles.size(); ++role) {
    plan.routines.push_back({plan.roles[role].name, role});
    fill_week(plan, plan.roles[role].shifts, plan.routines.back());
    for (Index kind = 0; kind < plan.kinds.size(); ++kind) {
      for (Index team = 0; team < plan.kinds[kind].staff.size(); ++team) {
        if (plan.kinds[kind].staff[team].role == role) add_staff_routine(reader, kind, team);
      }
    }
    for (const ErrandPlan& errand : plan.roles[role].errands) {
      if (errand.rate > 0 && plan.roles[role].people > 0) plan.kinds[errand.kind].is_visited = true;
    }
  }
  plan.is_weekly = std::ranges::any_of(plan.routines, [](const Routine& routine) {
    return !routine.shifts.empty() || !routine.errand_hours.empty();
  });
  check_errand_count(reader);
  check_memberships(reader);
  if (reader.diagnostics.has_errors()) return;
  for (const Routine& routine : plan.routines) {
    for (std::size_t i = 0; i < routine.errand_hours.size(); ++i) check_errand(reader, routine, i);
  }
}

}  // namespace saltus::epidemic
