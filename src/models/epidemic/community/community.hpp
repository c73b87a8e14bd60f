#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "models/epidemic/community/census.hpp"
#include "models/epidemic/community/place_choice.hpp"
#include "models/epidemic/memory.hpp"

namespace saltus::epidemic {

/// The people of one replication, and their places.
///
/// People are numbered by routine, so those of a role are a range. Places are numbered by kind,
/// with the kinds that are visited on errands first.
class Community {
 public:
  struct Range {
    Index first = 0;
    Index count = 0;

    [[nodiscard]] Index end() const { return first + count; }
    [[nodiscard]] bool holds(Index number) const { return number - first < count; }
  };

  /// Throws InputError if the plan's figures cannot be met.
  Community(const Plan& plan, const Replication& replication);

  [[nodiscard]] const Census& census() const { return census_; }

  [[nodiscard]] Range people_of_routine(Index routine) const {
    return {routine_starts_[routine], census_.people[routine]};
  }
  /// Everyone, for `none`.
  [[nodiscard]] Range people_of_role(Index role) const;
  [[nodiscard]] const Routine& routine_of(Index person) const {
    Index routine = 0;
    for (std::size_t i = 1; i < plan_.routines.size(); ++i)
      routine += routine_starts_[i] <= person ? 1 : 0;
    return plan_.routines[routine];
  }

  [[nodiscard]] Range places_of(Index kind) const { return places_[kind]; }
  /// Places below this number are visited on errands.
  [[nodiscard]] Index visited_places() const { return visited_places_; }
  [[nodiscard]] Index kind_of(Index place) const {
    Index kind = 0;
    while (!places_[kind].holds(place)) ++kind;
    return kind;
  }
  /// One of the places of a kind that has some, by appeal.
  [[nodiscard]] const PlaceChoice& choice_of(Index kind) const { return choices_[kind]; }

  /// The person's own place for one of their routine's `assigned places`.
  [[nodiscard]] const Index& own_place(Index person, Index assigned_place) const {
    return own_places_[std::size_t{person} * max_assigned_places_ + assigned_place];
  }
  /// All whose own place it is, with its staff.
  [[nodiscard]] std::span<const Index> members(Index place) const {
    return {members_.data() + member_starts_[place], members_.data() + member_starts_[place + 1]};
  }

  /// Starts to load where the members of the person's own places are listed.
  void fetch_places(Index person) const {
    for (Index assigned_place = 0; assigned_place < max_assigned_places_; ++assigned_place) {
      if (const Index place = own_place(person, assigned_place); place != none)
        fetch(&member_starts_[place]);
    }
  }

 private:
  void lay_out(Index kind, const Replication& replication);
  [[nodiscard]] std::vector<Index> residents_and_attenders(Index kind) const;

  const Plan& plan_;
  Census census_;
  std::vector<Index> routine_starts_;
  std::vector<Range> places_;
  std::vector<PlaceChoice> choices_;
  Index visited_places_ = 0;
  std::size_t max_assigned_places_ = 0;
  LargeVector<Index> own_places_;
  LargeVector<Index> member_starts_;
  LargeVector<Index> members_;
};

}  // namespace saltus::epidemic
