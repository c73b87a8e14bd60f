#include <algorithm>
#include <cmath>
#include <numeric>

#include "reference.hpp"

namespace reference {
namespace {

constexpr int hours_a_week = 168;
/// Diaries reach this far beyond both ends of the run.
constexpr int margin = 48;

bool covers(const Times& times, int hour_of_week) {
  for (int day = times.first_day; day <= times.last_day; ++day) {
    const int since = (hour_of_week - 24 * day - times.from + 2 * hours_a_week) % hours_a_week;
    if (since < times.to - times.from) return true;
  }
  return false;
}

std::vector<int> members_in_random_order(const Town& town, const Settlement& settlement, int kind,
                                         Random& random) {
  std::vector<int> members;
  for (int person = 0; person < std::ssize(settlement.people); ++person) {
    const Inhabitant& one = settlement.people[person];
    const bool attends = std::ranges::count(one.attends, kind, &Attendance::kind) > 0;
    if (attends || town.roles[one.role].lives == kind) members.push_back(person);
  }
  std::shuffle(members.begin(), members.end(), random);
  return members;
}

// Only kinds with sizes have members here.
void build_places(const Town& town, int kind, Settlement& settlement, Random& random) {
  const Kind& plan = town.kinds[kind];
  for (int i = 0; i < plan.count; ++i)
    settlement.places.push_back({kind, draw(plan.appeal, random)});
  int room = 0;
  for (const int person : members_in_random_order(town, settlement, kind, random)) {
    if (room == 0) {
      room = std::uniform_int_distribution(plan.least_size, plan.greatest_size)(random);
      settlement.places.push_back({kind, draw(plan.appeal, random)});
    }
    --room;
    ++settlement.places.back().members;
    settlement.people[person].own_places[kind] = static_cast<int>(settlement.places.size()) - 1;
  }
}

void hire_staff(const Town& town, int kind, std::vector<int>& unhired, Settlement& settlement) {
  const Kind& plan = town.kinds[kind];
  double customers = 0;
  for (const Role& role : town.roles) {
    if (std::ranges::count(role.errands, kind, &Errand::kind) > 0) customers += role.people;
  }
  if (customers == 0 && plan.count > 0) customers = static_cast<double>(settlement.people.size());
  double appeal = 0;
  for (const Place& place : settlement.places) appeal += place.kind == kind ? place.appeal : 0;
  for (int index = 0; index < std::ssize(settlement.places); ++index) {
    const Place& place = settlement.places[index];
    if (place.kind != kind) continue;
    const double served = place.members + customers * place.appeal / appeal;
    for (long left = std::max(1L, std::lround(served / plan.one_per)); left > 0; --left) {
      const auto hired = std::ranges::find(
          unhired, plan.staff_role, [&](int person) { return settlement.people[person].role; });
      Inhabitant& worker = settlement.people.at(*hired);
      worker.attends = {{kind, plan.staff_hours}};
      worker.own_places[kind] = index;
      unhired.erase(hired);
    }
  }
}

void write_attendances(const Town& town, Inhabitant& person, Random& random) {
  const int end = town.warmup + town.duration + margin;
  for (const auto& [kind, times] : person.attends) {
    for (int day = -7; 24 * day - town.start < end; ++day) {
      const double midnight = 24 * day - town.start;
      const int weekday = (day + 7) % 7;
      if (weekday < times.first_day || weekday > times.last_day || midnight < -margin - 24)
        continue;
      person.diary.push_back({kind, person.own_places.at(kind), false, midnight + times.from,
                              midnight + times.to, draw(town.travel, random),
                              draw(town.travel, random)});
    }
  }
}

// Errands come up at all hours, often enough that those which fall in a free hour make the rate.
void write_errands(const Town& town, const Errand& errand, const Settlement& settlement,
                   Inhabitant& person, Random& random) {
  std::vector<bool> is_free(hours_a_week);
  for (int hour = 0; hour < hours_a_week; ++hour) {
    const auto is_busy = [&](const Attendance& each) { return covers(each.times, hour); };
    is_free[hour] = covers(town.kinds[errand.kind].hours, hour) &&
                    std::ranges::none_of(person.attends, is_busy);
  }
  const auto free_hours = static_cast<double>(std::count(is_free.begin(), is_free.end(), true));
  if (free_hours == 0) return;
  std::exponential_distribution gap(errand.a_week / free_hours);
  double time = gap(random) - margin;
  while (time < town.warmup + town.duration + margin) {
    if (is_free[static_cast<int>(time + town.start + hours_a_week) % hours_a_week]) {
      person.diary.push_back({errand.kind, settlement.pick_by_appeal(errand.kind, random), true,
                              time, time + draw(errand.stay, random), draw(town.travel, random),
                              draw(town.travel, random)});
    }
    time += gap(random);
  }
}

/// Lays stretches of time over one another. Each hides what was there before.
class Itinerary {
 public:
  explicit Itinerary(int home) : changes_{{-1e9, home}} {}

  void paint(double from, double to, int place) {
    if (from >= to) return;
    const auto first = std::ranges::lower_bound(changes_, from, {}, &Change::first);
    const auto last = std::ranges::upper_bound(changes_, to, {}, &Change::first);
    const int afterwards = last[-1].second;
    changes_.insert(changes_.erase(first, last), {{from, place}, {to, afterwards}});
  }

  void add_moves(int person, std::vector<Move>& moves) const {
    for (std::size_t i = 1; i < changes_.size(); ++i) {
      if (changes_[i].second != changes_[i - 1].second)
        moves.push_back({changes_[i].first, person, changes_[i].second});
    }
  }

 private:
  using Change = std::pair<double, int>;
  std::vector<Change> changes_;
};

// The manual's list of where people are, from its last line up.
Itinerary plan_itinerary(const Inhabitant& person, const std::vector<bool>& closed) {
  std::vector<Visit> errands;
  std::vector<Visit> attendances;
  Itinerary itinerary(person.home);
  for (const Visit& visit : person.diary) {
    if (closed[visit.kind]) continue;
    (visit.is_errand ? errands : attendances).push_back(visit);
    itinerary.paint(visit.start, 1e9, person.home);
    itinerary.paint(visit.start, visit.end, visit.place);
    itinerary.paint(visit.end, visit.end + visit.way_back, -1);
  }
  double earliest = -1e8;
  for (const Visit& visit : errands) {
    itinerary.paint(std::max(earliest, visit.start - visit.way_there), visit.start, -1);
    earliest = visit.start;
  }
  for (const Visit& visit : attendances) itinerary.paint(visit.start, visit.end, visit.place);
  for (std::size_t i = 1; i < attendances.size(); ++i) {
    const Visit& before = attendances[i - 1];
    const Visit& visit = attendances[i];
    earliest = before.place == visit.place ? before.end : before.start;
    itinerary.paint(std::max(earliest, visit.start - visit.way_there), visit.start, -1);
  }
  return itinerary;
}

}  // namespace

double draw(Between range, Random& random) {
  return range.low + (range.high - range.low) * std::uniform_real_distribution()(random);
}

int Settlement::pick_by_appeal(int kind, Random& random) const {
  double total = 0;
  for (const Place& place : places) total += place.kind == kind ? place.appeal : 0;
  double rest = draw({0, total}, random);
  int chosen = -1;
  for (int index = 0; index < std::ssize(places) && rest >= 0; ++index) {
    if (places[index].kind != kind) continue;
    chosen = index;
    rest -= places[index].appeal;
  }
  return chosen;
}

Settlement settle(const Town& town, Random& random) {
  Settlement settlement;
  for (int role = 0; role < std::ssize(town.roles); ++role) {
    settlement.people.insert(settlement.people.end(), town.roles[role].people,
                             {role, 0, town.roles[role].attends});
  }
  std::vector<int> unhired(settlement.people.size());
  std::iota(unhired.begin(), unhired.end(), 0);
  std::shuffle(unhired.begin(), unhired.end(), random);
  for (int kind = 0; kind < std::ssize(town.kinds); ++kind) {
    build_places(town, kind, settlement, random);
    if (town.kinds[kind].staff_role >= 0) hire_staff(town, kind, unhired, settlement);
  }
  for (Inhabitant& person : settlement.people) {
    const Role& role = town.roles[person.role];
    person.home = person.own_places.at(role.lives);
    write_attendances(town, person, random);
    for (const Errand& errand : role.errands)
      write_errands(town, errand, settlement, person, random);
    std::ranges::sort(person.diary, {}, &Visit::start);
  }
  return settlement;
}

std::vector<Move> list_moves(const Settlement& settlement, const std::vector<bool>& closed) {
  std::vector<Move> moves;
  for (int person = 0; person < std::ssize(settlement.people); ++person) {
    plan_itinerary(settlement.people[person], closed).add_moves(person, moves);
  }
  std::sort(moves.begin(), moves.end(),
            [](const Move& one, const Move& other) { return one.time < other.time; });
  return moves;
}

}  // namespace reference
