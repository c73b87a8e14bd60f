#include "models/epidemic/run/contacts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "random/portable_math.hpp"

namespace saltus::epidemic {
namespace {

/// A person's possible contacts are drawn about so many ahead.
constexpr double contacts_at_once = 32;
/// More than one a second.
constexpr double absurd_contacts_a_day = 1e5;
/// Rounds of draws are counted modulo this, which a `Due` can hold.
constexpr Index max_rounds = 1U << 25U;
constexpr std::size_t errands_per_effort = 16;

}  // namespace

Contacts::Contacts(World& world, const Replication& replication)
    : world_(world),
      whereabouts_(world, replication),
      proposals_(world),
      stream_(replication.stream("/contacts")),
      always_(world.plan.clock) {
  for (const State& state : world.plan.states)
    infectiousness_.emplace_back(state.infectious, replication);
  if (world.community.visited_places() == 0) return;
  infectious_ = hosts_ = Crowd(world.plan.population);
}

bool Contacts::is_anyone_at_risk() const {
  for (std::size_t state = 0; state < world_.counts.size(); ++state) {
    if (world_.counts[state] > 0 && world_.plan.states[state].at_risk) return true;
  }
  return false;
}

void Contacts::begin_spell(Index person) {
  if (!is_anyone_at_risk()) return;
  draw({Due::What::more_own_places, person}, false);
  if (world_.community.visited_places() == 0) return;
  if (world_.now >= midnight_) make_today(world_.plan.clock.day_at(world_.now));
  infectious_.add(person);
  for_each_own_place(person, true, [&](auto&&...) { hosts_.add(person); });
  infectious_until_ = std::max(infectious_until_, world_.people[person].until);
  await_midnight();
  draw({Due::What::more_errands, person}, false);
}

void Contacts::end_spell(Index person) {
  if (world_.community.visited_places() == 0) return;
  infectious_.remove(person);
  hosts_.remove(person);
}

void Contacts::turn_day() {
  awaits_midnight_ = false;
  if (!is_anyone_at_risk()) return;
  make_today(world_.plan.clock.day_at(world_.now));
  await_midnight();
  std::vector<Index> people;
  for (Index group = 0; group < infectious_.groups(); ++group) {
    if (infectious_.group(group) == 0) continue;
    const Crowd::Group out =
        hosts_.group(group) | world_.errands.who_may_be_out(group, world_.now, midnight_);
    Crowd::list(group, infectious_.group(group) & out, people);
  }
  constexpr std::size_t lead = 4;
  for (std::size_t i = 0; i < people.size(); ++i) {
    if (i + lead < people.size()) {
      fetch(&world_.people[people[i + lead]]);
      fetch(&world_.states[people[i + lead]]);
      world_.errands.fetch_errands(people[i + lead]);
    }
    draw({Due::What::more_errands, people[i]}, true);
  }
}

void Contacts::make_today(std::int64_t day) {
  effort_ += world_.errands.turn_to(day) / errands_per_effort;
  midnight_ = world_.plan.clock.start_of(day + 1);
}

void Contacts::await_midnight() {
  if (awaits_midnight_ || infectious_until_ <= midnight_) return;
  world_.calendar.add(midnight_, {Due::What::midnight});
  awaits_midnight_ = true;
}

std::optional<Index> Contacts::meeting_place(const Due& contact) const {
  if (world_.states[contact.other] != susceptible) return std::nullopt;
  const Spot source = whereabouts_.find(contact.person);
  if (source.visits != contact.person_visits ||
      !world_.community.places_of(contact.detail).holds(source.place)) {
    return std::nullopt;
  }
  const Spot target = whereabouts_.find(contact.other);
  if (target.place != source.place || target.visits != contact.other_visits) return std::nullopt;
  return source.place;
}

template <class Visit>
void Contacts::for_each_own_place(Index person, bool only_visited, Visit visit) const {
  const Community& community = world_.community;
  const auto is_wanted = [&](Index kind) {
    return !only_visited || world_.plan.kinds[kind].is_visited;
  };
  if (const State& state = world_.state_of(person); !state.stays.empty()) {
    const Index place = whereabouts_.refuge(person, state);
    if (const Index kind = community.kind_of(place); is_wanted(kind)) visit(place, kind, always_);
    return;
  }
  const std::vector<AssignedPlace>& assigned_places = community.routine_of(person).assigned_places;
  for (Index assigned_place = 0; assigned_place < assigned_places.size(); ++assigned_place) {
    const auto& [kind, hours] = assigned_places[assigned_place];
    if (is_wanted(kind)) visit(community.own_place(person, assigned_place), kind, hours);
  }
}

// Contacts with those whose own place it also is. They need no errands, so they can be drawn for
// the whole spell.
void Contacts::list_own_places(Index person, bool is_continued) {
  for_each_own_place(person, false, [&](Index place, Index kind, const Hours& hours) {
    const std::span<const Index> members = world_.community.members(place);
    if (members.size() == 1 && world_.state_of(person).stays.empty()) return;  // They are alone.
    if (is_continued && !has_anyone_at_risk(place)) return;
    exposures_.push_back({place, kind, &hours, world_.now, world_.people[person].until, members});
  });
}

// Today's contacts in which either of the two is on an errand.
void Contacts::list_errands(Index person) {
  const Community& community = world_.community;
  const Errands& errands = world_.errands;
  const auto end = [&] { return std::min(midnight_, world_.people[person].until); };
  if (hosts_.has(person)) {
    for_each_own_place(person, true, [&](Index place, Index kind, const Hours& hours) {
      exposures_.push_back({place, kind, &hours, world_.now, end(), {}, errands.visitors(place)});
    });
  }
  if (!world_.state_of(person).stays.empty()) return;
  errands.for_each_of(person, world_.now, midnight_, [&](const Outing& outing) {
    if (outing.end <= world_.now || outing.start >= midnight_) return;
    exposures_.push_back({outing.place, community.kind_of(outing.place), &always_,
                          std::max(outing.start, world_.now), std::min(outing.end, end()),
                          community.members(outing.place), errands.visitors(outing.place),
                          outing.key});
  });
}

// Those who are not at risk never will be again, so the search goes on from where it stopped.
bool Contacts::has_anyone_at_risk(Index place) {
  const std::span<const Index> members = world_.community.members(place);
  Index& first = first_at_risk_[place];
  while (first < members.size() && !world_.state_of(members[first]).at_risk) ++first;
  return first < members.size();
}

void Contacts::draw(const Due& due, bool is_continued) {
  const Index person = due.person;
  exposures_.clear();
  due.what == Due::What::more_errands ? list_errands(person)
                                      : list_own_places(person, is_continued);
  if (exposures_.empty()) return;
  const Index spell = world_.people[person].spell;
  const double infectiousness = infectiousness_[world_.states[person]](person, spell);
  double first = forever;
  double last = 0;
  double total = 0;
  for (Exposure& each : exposures_) {
    const auto company = static_cast<double>(each.members.size() + each.visitors.size());
    each.rate = world_.plan.kinds[each.kind].infectivity * infectiousness * company;
    if (each.rate == 0 || each.from >= each.to) continue;
    first = std::min(first, each.hours->next_from(each.from));
    last = std::max(last, each.to);
    total += each.rate;
  }
  if (total == 0) return;
  const double horizon =
      first + std::min(contacts_at_once / total, longest_run_in_days * world_.plan.clock.day);
  if (horizon <= first * (1 + 1e-13))
    fail_for_haste(person, "faster than the clock can tell apart");
  if (is_continued) count_waste(person, total);
  if (horizon < last)
    world_.calendar.add(horizon, {due.what, person, (due.other + 1) % max_rounds});

  const Stream stream = stream_.substream(std::uint64_t{spell} << 32U | person)
                            .substream(is_continued ? key_of_round(due) : 0);
  for (Exposure& each : exposures_) {
    each.to = std::min(each.to, horizon);
    if (each.rate == 0 || each.from >= each.to) continue;
    const std::uint64_t key =
        each.errand ? *each.errand << 1U | 1U
                    : std::uint64_t{each.kind} << 2U | (each.members.empty() ? 2U : 0U);
    draw_exposure(person, each, stream.substream(key));
  }
}

// The first draws of a spell do not depend on when it starts, which keeps scenarios alike. Later
// ones go by the day and the round, since the bits of the time would differ from one unit to
// another.
std::uint64_t Contacts::key_of_round(const Due& due) const {
  const auto day = static_cast<std::uint64_t>(world_.plan.clock.day_at(world_.now));
  return (day + 1) * max_rounds + due.other;
}

// An absurd rate is no fault in itself: if all are soon infected, nothing more is drawn.
void Contacts::count_waste(Index person, double rate) {
  const double daily = rate * world_.plan.clock.day;
  if (daily < absurd_contacts_a_day) return;
  waste_ += static_cast<std::uint64_t>(contacts_at_once) + exposures_.size();
  if (waste_ <= max_waste) return;
  fail_for_haste(person, fmt::format("so often, up to {:.2g} times a day each, that the run would "
                                     "practically never end",
                                     daily));
}

void Contacts::fail_for_haste(Index person, std::string_view how) const {
  const Exposure busiest = std::ranges::max(exposures_, {}, &Exposure::rate);
  const PlaceKind& kind = world_.plan.kinds[busiest.kind];
  throw InputError(kind.location,
                   fmt::format("those in the state {} make contacts in {} {}",
                               quote(world_.state_of(person).name), quote(kind.name), how),
                   fmt::format("lower its 'infectivity'{} or the state's 'infectious'",
                               busiest.visitors.empty() ? "" : ", the 'rate' of errands to it"));
}

void Contacts::draw_exposure(Index person, const Exposure& exposure, Stream stream) {
  const auto company = static_cast<Index>(exposure.members.size() + exposure.visitors.size());
  const double start = exposure.hours->elapsed(exposure.from);
  const double expected = (exposure.hours->elapsed(exposure.to) - start) * exposure.rate;
  double previous = exposure.from;
  for (double passed = 0;;) {
    ++effort_;
    const double uniform = stream.uniform();
    // As -log(u) is at least 1 - u, the last draw seldom needs the logarithm.
    if (passed + (1 - uniform) >= expected) return;
    passed -= portable::log(uniform);
    if (passed >= expected) return;
    const double time = exposure.hours->time_at(start + passed / exposure.rate);
    const Index other = pick(stream.uniform(), company);
    if (time <= previous || time >= exposure.to) continue;  // Only by rounding.
    const std::size_t members = exposure.members.size();
    proposals_.add(
        {time,
         {Due::What::contact, person, 0, exposure.kind, exposure.errand.has_value(),
          other >= members},
         other < members ? &exposure.members[other] : &exposure.visitors[other - members],
         exposure.errand.value_or(0)});
    previous = time;
  }
}

}  // namespace saltus::epidemic
