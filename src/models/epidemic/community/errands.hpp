#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "models/epidemic/community/community.hpp"
#include "models/epidemic/community/crowd.hpp"
#include "models/epidemic/draws.hpp"

namespace saltus::epidemic {

/// An errand as planned, whatever becomes of it.
struct Outing {
  Index person = none;
  Index place = none;
  double start = 0;
  double end = 0;
  std::uint64_t key = 0;  ///< No other errand has it.
};

/// Everyone's errands around one day.
///
/// Where a person is could be drawn when asked, but who is in a store could not. So a day's errands
/// are drawn in bulk, as a list by person with an index by place. They depend on nothing but the
/// day, so days on which nobody is infectious are skipped.
class Errands {
 public:
  /// Stands for an errand that may be under way today.
  using Visitor = std::uint32_t;

  Errands(const Plan& plan, const Community& community, const Replication& replication);

  /// Makes a later day today, and says how many errands had to be drawn.
  std::size_t turn_to(std::int64_t day);

  /// Calls `visit(outing)` for the person's errands. It leaves out only some that are more than the
  /// longest trip away from the times `from` to `to`, which are today's.
  template <class Visit>
  void for_each_of(Index person, double from, double to, Visit visit) const {
    for (const Day& day : days_) {
      if (day.latest + plan_.longest_trip < from || day.start - plan_.longest_trip > to) continue;
      if (!day.people.has(person)) continue;
      Index index = day.lower_bound(person);
      while (day.errands[index].person < person) ++index;
      for (; day.errands[index].person == person; ++index) visit(outing(day, index));
    }
  }

  /// Of a group of people, all who have an errand during today, which is `from` to `to`, and a few
  /// more.
  [[nodiscard]] Crowd::Group who_may_be_out(Index group, double from, double to) const {
    Crowd::Group out = 0;
    for (const Day& day : days_) {
      if (day.start < from) {
        out |= day.late_people.group(group);
      } else if (day.start < to) {
        out |= day.people.group(group);
      }
    }
    return out;
  }

  [[nodiscard]] std::span<const Visitor> visitors(Index place) const {
    return {visitors_.data() + visitor_starts_[place],
            visitors_.data() + visitor_starts_[place + 1]};
  }
  [[nodiscard]] Outing outing(Visitor visitor) const {
    return outing(days_[visitor >> index_bits], visitor & index_mask);
  }

  // These start to load memory. The second needs what the first loads.
  void fetch_guides(Index person) const {
    for (const Day& day : days_) {
      fetch(&day.people.group(person / Crowd::group_size));
      fetch(&day.guide[person / Crowd::group_size]);
    }
  }
  void fetch_errands(Index person) const {
    for (const Day& day : days_) {
      if (!day.people.has(person)) continue;
      const Errand* first = &day.errands[day.lower_bound(person)];
      fetch(first);
      fetch(std::min(first + 4, &day.errands.back()));
    }
  }
  void fetch_visitor(Visitor visitor) const {
    fetch(&days_[visitor >> index_bits].errands[visitor & index_mask]);
  }

 private:
  static constexpr unsigned index_bits = 28;
  static constexpr Visitor index_mask = (1U << index_bits) - 1;

  /// Times are in days from the day's start, which keeps them to within a few milliseconds.
  struct Errand {
    Index person;
    Index place;
    float start;
    float end;
  };

  struct Day {
    std::int64_t number = 0;
    double start = 0;

    double latest = 0;            ///< No errand of this day, or of an earlier one, ends after this.
    LargeVector<Errand> errands;  ///< By person, and then one that is nobody's.
    Crowd people;                 ///< Those who have any.
    std::vector<Index> guide;     ///< Where those of each group of people begin.
    std::vector<Index> at_place;  ///< How many go to each place.
    std::vector<Index> late;      ///< Those that go on past midnight.
    Crowd late_people;

    void add(const Errand& errand);
    /// Not past the first errand of a person who has any.
    [[nodiscard]] Index lower_bound(Index person) const {
      return guide[person / Crowd::group_size] + people.before_in_group(person);
    }
  };

  struct Habits {
    Stream gaps;
    std::vector<Stream> places;  ///< For each of the role's errands.
    std::vector<Draws> stays;
  };

  [[nodiscard]] Outing outing(const Day& day, Index index) const {
    const Errand& errand = day.errands[index];
    return {errand.person, errand.place, day.start + errand.start * plan_.clock.day,
            day.start + errand.end * plan_.clock.day,
            static_cast<std::uint64_t>(day.number) << index_bits | index};
  }

  void add_day(std::int64_t number);
  void draw_errands(Index routine, Day& day) const;

  void index_visitors(std::int64_t today);

  const Plan& plan_;
  const Community& community_;
  std::vector<Habits> habits_;  // For each routine.
  std::vector<Day> days_;       // In order, up to tomorrow.
  Day spare_;                   // Only for its memory.
  std::vector<Index> visitor_starts_;
  LargeVector<Visitor> visitors_;
};

}  // namespace saltus::epidemic
