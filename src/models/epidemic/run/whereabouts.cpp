#include "models/epidemic/run/whereabouts.hpp"

namespace saltus::epidemic {
namespace {

// The low bits of a trip's key.
constexpr std::uint64_t homeward_bit = 1;
constexpr std::uint64_t errand_bit = 2;

}  // namespace

Whereabouts::Whereabouts(const World& world, const Replication& replication)
    : world_(world),
      travel_(world.plan.travel, replication),
      willingness_(replication.stream("/compliance")) {
  for (const PlaceKind& kind : world.plan.kinds) {
    refuges_.push_back(replication.stream(kind.name + "/stays"));
  }
}

Spot Whereabouts::find(Index person) const {
  const State& state = world_.state_of(person);
  if (state.absent) return {};
  if (!state.stays.empty()) return {refuge(person, state)};
  const double compliance = world_.compliance[world_.states[person]];
  if (compliance > 0 && willingness_.uniform_at(person) < compliance) {
    return {world_.community.own_place(person, 0)};
  }
  return by_diary(person);
}

Index Whereabouts::refuge(Index person, const State& state) const {
  const Routine& routine = world_.community.routine_of(person);
  for (const Index kind : state.stays) {
    const Index assigned_place = routine.assigned_place_of(kind);
    if (assigned_place != none) return world_.community.own_place(person, assigned_place);
  }
  const Index kind = state.stays.front();
  return world_.community.choice_of(kind)(refuges_[kind].uniform_at(person));
}

// Setting out for an attendance comes before all else, then being at one, then errands.
Spot Whereabouts::by_diary(Index person) const {
  const Routine& routine = world_.community.routine_of(person);
  const Neighbours shift = attendances(routine);
  const bool attends = world_.now < shift.last.end;
  const bool stays_on = attends && shift.next.where == shift.last.where;
  if (!stays_on && has_set_out(person, shift.next)) return {};
  if (attends)
    return {world_.community.own_place(person, routine.assigned_place_of(shift.last.where))};

  const Neighbours errand = errands(person);
  if (has_set_out(person, errand.next)) return {};
  const Visit& last = errand.last.start > shift.last.start ? errand.last : shift.last;
  if (world_.now < last.end) return {last.where, true};
  return is_back(person, last) ? Spot{world_.community.own_place(person, 0)} : Spot{};
}

void Whereabouts::Neighbours::consider(const Visit& visit, double now) {
  if (visit.start <= now) {
    if (visit.start > last.start) last = visit;
  } else if (visit.start < next.start) {
    next = visit;
  }
}

Whereabouts::Neighbours Whereabouts::attendances(const Routine& routine) const {
  const std::vector<Shift>& shifts = routine.shifts;
  const auto is_open = [&](const Shift& shift) { return world_.closed[shift.kind] == 0; };
  Neighbours found;
  if (std::ranges::none_of(shifts, is_open)) return found;
  const Clock& clock = world_.plan.clock;
  const auto week = static_cast<std::int64_t>((world_.now + clock.offset) / clock.week());
  const double into_week = world_.now - clock.start_of(7 * week);
  const std::ptrdiff_t count = std::ssize(shifts);
  std::ptrdiff_t begun = 0;
  for (const Shift& shift : shifts) begun += shift.hours.from <= into_week ? 1 : 0;
  // The nearest open shift from one in this week's list, which goes on into the weeks beside it.
  const auto nearest_open = [&](std::ptrdiff_t index, std::ptrdiff_t step) -> Visit {
    for (;; index += step) {
      const std::int64_t weeks_on = index < 0 ? -1 : (index < count ? 0 : 1);
      const Shift& shift = shifts[index - weeks_on * count];
      if (!is_open(shift)) continue;
      const double monday = clock.start_of(7 * (week + weeks_on));
      return {monday + shift.hours.from, monday + shift.hours.to, shift.kind,
              static_cast<std::uint64_t>(week * count + index) << 2U};
    }
  };
  return {nearest_open(begun - 1, -1), nearest_open(begun, 1)};
}

Whereabouts::Neighbours Whereabouts::errands(Index person) const {
  Neighbours found;
  world_.errands.for_each_of(person, world_.now, world_.now, [&](const Outing& outing) {
    if (world_.closed[world_.community.kind_of(outing.place)] != 0) return;
    found.consider({outing.start, outing.end, outing.place, outing.key << 2U | errand_bit},
                   world_.now);
  });
  return found;
}

bool Whereabouts::has_set_out(Index person, const Visit& visit) const {
  const double ahead = visit.start - world_.now;
  return ahead < world_.plan.longest_trip && ahead < travel_(person, visit.key);
}

bool Whereabouts::is_back(Index person, const Visit& visit) const {
  const double since = world_.now - visit.end;
  return since >= world_.plan.longest_trip || since >= travel_(person, visit.key | homeward_bit);
}

}  // namespace saltus::epidemic
