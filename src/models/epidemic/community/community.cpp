#include "models/epidemic/community/community.hpp"

#include <numeric>

#include "models/epidemic/draws.hpp"

namespace saltus::epidemic {

Community::Community(const Plan& plan, const Replication& replication)
    : plan_(plan),
      census_(take_census(plan, replication)),
      places_(plan.kinds.size()),
      choices_(plan.kinds.size()),
      member_starts_{0} {
  Index people = 0;
  std::size_t memberships = 0;
  for (Index routine = 0; routine < plan.routines.size(); ++routine) {
    routine_starts_.push_back(people);
    people += census_.people[routine];
    memberships += census_.people[routine] * plan.routines[routine].assigned_places.size();
    max_assigned_places_ =
        std::max(max_assigned_places_, plan.routines[routine].assigned_places.size());
  }
  own_places_.assign(people * max_assigned_places_, none);
  members_.reserve(memberships);
  std::size_t places = 0;
  for (const Census::Places& figures : census_.kinds) places += figures.sizes.size();
  member_starts_.reserve(places + 1);
  for (const bool visited : {true, false}) {
    for (Index kind = 0; kind < plan.kinds.size(); ++kind) {
      if (plan.kinds[kind].is_visited == visited) lay_out(kind, replication);
    }
    if (visited) visited_places_ = static_cast<Index>(member_starts_.size() - 1);
  }
}

Community::Range Community::people_of_role(Index role) const {
  if (role == none) return {0, plan_.population};
  const auto own = std::ranges::find(plan_.routines, role, &Routine::role);
  return {routine_starts_[own - plan_.routines.begin()], plan_.roles[role].people};
}

// Staff are taken in order: homes are given out at random, so any of a role is as good as another.
void Community::lay_out(Index kind, const Replication& replication) {
  const Census::Places& figures = census_.kinds[kind];
  places_[kind] = {static_cast<Index>(member_starts_.size() - 1),
                   static_cast<Index>(figures.sizes.size())};
  std::vector<Index> people = residents_and_attenders(kind);
  if (figures.sizes.size() > 1)
    shuffle(people, replication.stream(plan_.kinds[kind].name + "/people"));
  std::vector<Index> next_staff(figures.staff.size());
  for (Index routine = 0; routine < plan_.routines.size(); ++routine) {
    const Routine& each = plan_.routines[routine];
    if (each.staff_of == kind) next_staff[each.team] = routine_starts_[routine];
  }
  auto next = people.begin();
  for (Index i = 0; i < figures.sizes.size(); ++i) {
    for (Index count = figures.sizes[i]; count > 0; --count) members_.push_back(*next++);
    for (std::size_t team = 0; team < next_staff.size(); ++team) {
      for (Index count = figures.staff[team][i]; count > 0; --count)
        members_.push_back(next_staff[team]++);
    }
    member_starts_.push_back(static_cast<Index>(members_.size()));
  }
  for (Index place = places_[kind].first; place < places_[kind].end(); ++place) {
    for (const Index person : members(place)) {
      own_places_[person * max_assigned_places_ + routine_of(person).assigned_place_of(kind)] =
          place;
    }
  }
  choices_[kind] = PlaceChoice(places_[kind].first, places_[kind].count, figures.appeals);
}

std::vector<Index> Community::residents_and_attenders(Index kind) const {
  std::vector<Index> people;
  for (Index routine = 0; routine < plan_.routines.size(); ++routine) {
    const Routine& each = plan_.routines[routine];
    if (each.staff_of == kind || each.assigned_place_of(kind) == none) continue;
    const Range range = people_of_routine(routine);
    people.resize(people.size() + range.count);
    std::iota(people.end() - range.count, people.end(), range.first);
  }
  return people;
}

}  // namespace saltus::epidemic
