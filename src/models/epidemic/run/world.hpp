#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "models/epidemic/community/community.hpp"
#include "models/epidemic/community/errands.hpp"
#include "models/epidemic/run/calendar.hpp"

namespace saltus::epidemic {

/// A person's history, beside the state that they are in.
struct Person {
  double until = forever;  ///< When this spell in their state ends.

  Index spell = 0;       ///< How many states they have entered. It keys their draws.
  Index generation = 0;  ///< Of the last infection: 0 for a first case.
};

/// What the parts of one replication share.
struct World {
  World(const Plan& model, const Replication& replication)
      : plan(model),
        community(model, replication),
        errands(model, community, replication),
        people(model.population),
        states(model.population, susceptible),
        counts(model.states.size()),
        closed(model.kinds.size()),
        compliance(model.states.size()) {
    counts[susceptible] = model.population;
  }

  [[nodiscard]] const State& state_of(Index person) const { return plan.states[states[person]]; }

  /// The first time from `time` on at which people can change state. It is never past.
  [[nodiscard]] double next_on_grid(double time) const {
    const detail::Grid<double> steps{.step = plan.grid_spacing()};
    return std::max(now, plan.clock.tidy(steps.step > 0 ? steps.snap(time) : time));
  }
  /// When a spell that starts now, and is drawn to last so long, ends.
  [[nodiscard]] double end_after(double length) const {
    const double end = now + length;
    return std::max(now, plan.clock.tidy(plan.grid_spacing() > 0 ? plan.grid.snap(end) : end));
  }

  /// Starts to load what is known of a person, and then what that leads to.
  void fetch_person(Index person) const {
    fetch(&people[person]);
    fetch(&states[person]);
    fetch(&community.own_place(person, 0));
    errands.fetch_guides(person);
  }
  void fetch_surroundings(Index person) const {
    community.fetch_places(person);
    errands.fetch_errands(person);
  }

  const Plan& plan;
  Community community;
  Errands errands;
  Calendar calendar;
  double now = 0;

  LargeVector<Person> people;
  LargeVector<std::uint8_t> states;  ///< Apart from `people`, since most contacts need no more.
  std::vector<double> counts;        ///< Of those in each state.

  // What the policies in force come to.
  std::vector<std::uint8_t> closed;  ///< For each kind of place.
  std::vector<double> compliance;    ///< The share of those in each state who stay home.
};

}  // namespace saltus::epidemic
