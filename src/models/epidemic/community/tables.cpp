#include <algorithm>

#include "models/epidemic/community/community.hpp"
#include "models/epidemic/community/survey.hpp"

// People, and the places of each kind, are numbered from 1, as they are in the log.
namespace saltus::epidemic {
namespace {

void write_people(const Plan& plan, const Community& community, Log& rows) {
  for (Index person = 0; person < plan.population; ++person) {
    const Routine& routine = community.routine_of(person);
    for (Index assigned_place = 0; assigned_place < routine.assigned_places.size();
         ++assigned_place) {
      const Index kind = routine.assigned_places[assigned_place].kind;
      const std::string_view away = routine.staff_of == none ? "attends" : "staff";
      rows.add(
          {person + 1.0, plan.roles[routine.role].name, assigned_place == 0 ? "lives" : away,
           plan.kinds[kind].name,
           community.own_place(person, assigned_place) - community.places_of(kind).first + 1.0});
    }
  }
}

void write_places(const Plan& plan, const Census& census, Log& rows) {
  for (Index kind = 0; kind < plan.kinds.size(); ++kind) {
    const Census::Places& places = census.kinds[kind];
    const double usual_appeal = plan.kinds[kind].appeal.expression.constant().value_or(1);
    for (Index place = 0; place < places.sizes.size(); ++place) {
      double staff = 0;
      for (const std::vector<Index>& team : places.staff) staff += team[place];
      rows.add({plan.kinds[kind].name, place + 1.0, static_cast<double>(places.sizes[place]), staff,
                places.appeals.empty() ? usual_appeal : places.appeals[place]});
    }
  }
}

}  // namespace

std::vector<BuiltTable> community_tables(const Plan& plan) {
  return {{"people",
           {"person", "role", "tie", "place", "place_number"},
           [&plan](const Replication& replication, Log& rows) {
             write_people(plan, Community(plan, replication), rows);
           }},
          {"places",
           {"place", "place_number", "size", "staff", "appeal"},
           [&plan](const Replication& replication, Log& rows) {
             write_places(plan, take_census(plan, replication), rows);
           }}};
}

}  // namespace saltus::epidemic
