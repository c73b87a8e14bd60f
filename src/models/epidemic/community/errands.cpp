#include "models/epidemic/community/errands.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace saltus::epidemic {
namespace {

/// A part of a day in which one of a role's errands may start.
struct Opening {
  Index errand;
  Stretch hours;    ///< In days from midnight.
  double expected;  ///< How many of them a person runs in it.
  double before;    ///< The sum of that over the earlier openings.
};

std::vector<Opening> openings_on(const Plan& plan, const Routine& routine, std::int64_t day) {
  const auto midnight = static_cast<double>((day % 7 + 7) % 7);
  const std::vector<ErrandPlan>& errands = plan.roles[routine.role].errands;
  std::vector<Opening> openings;
  double total = 0;
  for (Index errand = 0; errand < errands.size(); ++errand) {
    const Hours& hours = routine.errand_hours[errand];
    for (const Stretch& stretch : hours.stretches()) {
      const Stretch part{std::max(stretch.from / plan.clock.day - midnight, 0.0),
                         std::min(stretch.to / plan.clock.day - midnight, 1.0)};
      const double share = (part.to - part.from) * plan.clock.day / hours.per_week();
      const double expected = share * errands[errand].rate * plan.clock.week();
      if (expected < 1e-30) continue;
      openings.push_back({errand, part, expected, total});
      total += expected;
    }
  }
  return openings;
}

}  // namespace

Errands::Errands(const Plan& plan, const Community& community, const Replication& replication)
    : plan_(plan), community_(community) {
  if (community.visited_places() == 0) return;
  for (const Routine& routine : plan.routines) {
    const Stream stream = replication.stream(routine.name + "/errands").substream(routine.team);
    Habits& habits = habits_.emplace_back(Habits{stream.substream(0)});
    for (const ErrandPlan& errand : plan.roles[routine.role].errands) {
      habits.places.push_back(stream.substream(habits.places.size() + 1));
      habits.stays.emplace_back(errand.stay, replication);
    }
  }
}

std::size_t Errands::turn_to(std::int64_t day) {
  const double look_back = std::ceil((plan_.longest_stay + plan_.longest_trip) / plan_.clock.day);
  std::int64_t next = day - static_cast<std::int64_t>(look_back);
  if (!days_.empty()) next = std::max(next, days_.back().number + 1);
  std::size_t drawn = 0;
  for (; next <= day + 1; ++next) {
    while (!days_.empty() && days_.front().number < day &&
           days_.front().latest + plan_.longest_trip < plan_.clock.start_of(day)) {
      spare_ = std::move(days_.front());
      days_.erase(days_.begin());
    }
    add_day(next);
    drawn += days_.back().errands.size();
  }
  index_visitors(day);
  return drawn;
}

void Errands::add_day(std::int64_t number) {
  Day day = std::exchange(spare_, {});
  day.number = number;
  day.start = plan_.clock.start_of(number);

  day.latest = days_.empty() ? -forever : days_.back().latest;
  day.errands.clear();
  day.late.clear();
  day.people = day.late_people = Crowd(plan_.population);
  day.guide.assign(day.people.groups() + 1, 0);
  day.at_place.assign(community_.visited_places(), 0);
  for (Index routine = 0; routine < habits_.size(); ++routine) draw_errands(routine, day);
  day.errands.push_back({none, none, 0, 0});
  std::partial_sum(day.guide.begin(), day.guide.end(), day.guide.begin(), std::ranges::max);
  float latest = 1;
  for (const Index index : day.late) latest = std::max(latest, day.errands[index].end);
  day.latest = std::max(day.latest, day.start + latest * plan_.clock.day);
  days_.push_back(std::move(day));
}

// The routine's people stand in a line, each with their openings laid end to end. One Poisson
// process along that line gives every person one of their own, and the errands in order of person.
void Errands::draw_errands(Index routine, Day& day) const {
  const Community::Range people = community_.people_of_routine(routine);
  const std::vector<Opening> openings = openings_on(plan_, plan_.routines[routine], day.number);
  if (openings.empty() || people.count == 0) return;
  const Habits& habits = habits_[routine];
  const std::vector<ErrandPlan>& errands = plan_.roles[plan_.routines[routine].role].errands;
  const auto key = static_cast<std::uint64_t>(day.number);
  std::vector<Sampler> places;
  std::vector<Draws::Sequence> stays;
  for (std::size_t i = 0; i < errands.size(); ++i) {
    places.emplace_back(Distribution::uniform(0, 1), habits.places[i].substream(key));
    stays.emplace_back(habits.stays[i], key << 32U | routine);
  }
  const double each = openings.back().before + openings.back().expected;
  const double per_day = 1 / plan_.clock.day;
  Sampler gap(Distribution::exponential_rate(each), habits.gaps.substream(key));
  for (double along = gap(); along < people.count;) {
    const auto person = static_cast<Index>(along);
    const double within = (along - person) * each;
    const Opening* opening = openings.data();
    for (std::size_t i = 1; i < openings.size(); ++i)
      opening += openings[i].before <= within ? 1 : 0;
    const auto& [errand, hours, expected, before] = *opening;
    const double start = hours.from + (within - before) / expected * (hours.to - hours.from);
    const double stay = std::min(stays[errand](), plan_.longest_stay) * per_day;
    const Index place = community_.choice_of(errands[errand].kind)(places[errand]());
    day.add({people.first + person, place, static_cast<float>(start),
             static_cast<float>(start + stay)});
    along += gap();
  }
}

inline void Errands::Day::add(const Errand& errand) {
  if (errand.end > 1) {
    late.push_back(static_cast<Index>(errands.size()));
    late_people.add(errand.person);
  }
  errands.push_back(errand);
  people.add(errand.person);
  guide[errand.person / Crowd::group_size + 1] = static_cast<Index>(errands.size());
  ++at_place[errand.place];
}

// A counting sort by place, of today's errands and those that have run on into today.
void Errands::index_visitors(std::int64_t today) {
  const auto todays = static_cast<Index>(days_.size() - 2);
  std::vector<Visitor> lingering;
  for (Index which = 0; which < todays; ++which) {
    const Day& day = days_[which];
    for (const Index index : day.late) {
      const bool goes_on = day.errands[index].end > static_cast<float>(today - day.number);
      if (goes_on) lingering.push_back(which << index_bits | index);
    }
  }
  const Day& day = days_[todays];
  visitor_starts_.assign(2, 0);
  visitor_starts_.insert(visitor_starts_.end(), day.at_place.begin(), day.at_place.end());
  for (const Visitor visitor : lingering) ++visitor_starts_[outing(visitor).place + 2];
  std::partial_sum(visitor_starts_.begin(), visitor_starts_.end(), visitor_starts_.begin());

  constexpr Index line = 64 / sizeof(Visitor);
  visitors_.resize(std::max<std::size_t>(visitors_.size(), visitor_starts_.back() + line));
  const auto enter = [&](Index place, Visitor visitor) {
    Visitor* slot = &visitors_[visitor_starts_[place + 1]++];
    *slot = visitor;
    fetch(slot + line);
  };
  for (const Visitor visitor : lingering) enter(outing(visitor).place, visitor);
  const auto count = static_cast<Index>(day.errands.size() - 1);
  for (Index index = 0; index < count; ++index)
    enter(day.errands[index].place, todays << index_bits | index);
}

}  // namespace saltus::epidemic
