#include "models/epidemic/run/contacts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "input/text.hpp"
#include "random/portable_math.hpp"

namespace saltus::epidemic {
namespace {

/// A person's possible contacts are drawn about so many ahead.
constexpr double contacts_at_once = 32;
constexpr std::size_t errands_per_effort = 16;

}  // namespace

Contacts::Contacts(World& world, const Replication& replication)
    : world_(world),
      whereabouts_(world, replication),
      stream_(replication.stream("/contacts")),
      always_(world.plan.clock) {
  for (const State& state : world.plan.states)
    infectiousness_.emplace_back(state.infectious, replication);
  if (world.community.visited_places() > 0) infectious_.resize(world.plan.population / 64 + 1);
}

void Contacts::begin_spell(Index person) {
  draw(person, Due::What::more_own_places, false);
  if (infectious_.empty()) return;
  if (world_.now >= midnight_) make_today(world_.plan.clock.day_at(world_.now));
  infectious_[person / 64] |= std::uint64_t{1} << person % 64;
  infectious_until_ = std::max(infectious_until_, world_.people[person].until);
  await_midnight();
  draw(person, Due::What::more_errands, false);
}

void Contacts::end_spell(Index person) {
  if (!infectious_.empty()) infectious_[person / 64] &= ~(std::uint64_t{1} << person % 64);
}

void Contacts::turn_day() {
  awaits_midnight_ = false;
  make_today(world_.plan.clock.day_at(world_.now));
  await_midnight();
  for (Index word = 0; word < infectious_.size(); ++word) {
    for (std::uint64_t bits = infectious_[word]; bits != 0; bits &= bits - 1) {
      draw(64 * word + std::countr_zero(bits), Due::What::more_errands, true);
    }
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
void Contacts::for_each_own_place(Index person, Visit visit) const {
  const Community& community = world_.community;
  if (const State& state = world_.state_of(person); !state.stays.empty()) {
    const Index place = whereabouts_.refuge(person, state);
    visit(place, community.kind_of(place), always_);
    return;
  }
  const std::vector<Haunt>& haunts = community.routine_of(person).haunts;
  for (Index haunt = 0; haunt < haunts.size(); ++haunt) {
    visit(community.own_place(person, haunt), haunts[haunt].kind, haunts[haunt].hours);
  }
}

// Contacts with those whose own place it also is. They need no errands, so they can be drawn for
// the whole spell.
void Contacts::list_own_places(Index person, bool is_continued) {
  for_each_own_place(person, [&](Index place, Index kind, const Hours& hours) {
    const std::span<const Index> members = world_.community.members(place);
    if (members.size() == 1 && members.front() == person) return;
    if (is_continued && !has_anyone_at_risk(place)) return;
    exposures_.push_back({place, kind, &hours, world_.now, world_.people[person].until, members});
  });
}

// Today's contacts in which either of the two is on an errand.
void Contacts::list_errands(Index person) {
  const Community& community = world_.community;
  const Errands& errands = world_.errands;
  const auto end = [&] { return std::min(midnight_, world_.people[person].until); };
  for_each_own_place(person, [&](Index place, Index kind, const Hours& hours) {
    if (!world_.plan.kinds[kind].is_visited) return;
    exposures_.push_back({place, kind, &hours, world_.now, end(), {}, errands.visitors(place)});
  });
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

void Contacts::draw(Index person, Due::What what, bool is_continued) {
  exposures_.clear();
  what == Due::What::more_errands ? list_errands(person) : list_own_places(person, is_continued);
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
    first =
        std::min(first, std::max(each.from, each.hours->time_at(each.hours->elapsed(each.from))));
    last = std::max(last, each.to);
    total += each.rate;
  }
  if (total == 0) return;
  const double horizon = first + contacts_at_once / total;
  if (horizon <= first * (1 + 1e-13)) fail_for_haste(person);
  if (horizon < last) world_.calendar.add(horizon, {what, person});

  // The first draws of a spell do not depend on when it starts, which keeps scenarios alike.
  const Stream stream = stream_.substream(std::uint64_t{spell} << 32U | person)
                            .substream(is_continued ? std::bit_cast<std::uint64_t>(world_.now) : 0);
  for (Exposure& each : exposures_) {
    each.to = std::min(each.to, horizon);
    if (each.rate == 0 || each.from >= each.to) continue;
    const std::uint64_t key =
        each.errand ? *each.errand << 1U | 1U
                    : std::uint64_t{each.kind} << 2U | (each.members.empty() ? 2U : 0U);
    draw_exposure(person, each, stream.substream(key));
  }
}

void Contacts::fail_for_haste(Index person) const {
  const PlaceKind& kind = world_.plan.kinds[std::ranges::max(exposures_, {}, &Exposure::rate).kind];
  throw input::InputError(
      kind.location,
      fmt::format("those in the state {} make contacts in {} faster than the clock can tell apart",
                  input::quote(world_.state_of(person).name), input::quote(kind.name)),
      "lower its 'infectivity'");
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
    propose(person, exposure, time, other);
    previous = time;
  }
}

// Most possible contacts can be ruled out at once, and are never scheduled.
void Contacts::propose(Index person, const Exposure& exposure, double time, Index pick) {
  Due contact{Due::What::contact,
              person,
              0,
              exposure.kind,
              exposure.errand.has_value(),
              pick >= exposure.members.size()};
  if (contact.other_visits) {
    const Outing outing = world_.errands.outing(exposure.visitors[pick - exposure.members.size()]);
    if (time < outing.start || time >= outing.end) return;
    if (!is_latest(outing.person, outing.key, exposure.kind, time)) return;
    contact.other = outing.person;
  } else {
    contact.other = exposure.members[pick];
  }
  if (contact.other == person || !world_.state_of(contact.other).at_risk) return;
  if (exposure.errand && !is_latest(person, *exposure.errand, exposure.kind, time)) return;
  world_.calendar.add(time, contact, &world_.people[contact.other]);
}

// Two of a person's errands to one place can overlap, and must not count as two people.
bool Contacts::is_latest(Index person, std::uint64_t errand, Index kind, double time) const {
  Outing latest{.start = -forever};
  world_.errands.for_each_of(person, time, time, [&](const Outing& outing) {
    const bool is_later = outing.start <= time && outing.start > latest.start;
    if (is_later && world_.community.places_of(kind).holds(outing.place)) latest = outing;
  });
  return latest.key == errand;
}

}  // namespace saltus::epidemic
