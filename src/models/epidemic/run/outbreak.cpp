#include "models/epidemic/run/outbreak.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"

namespace saltus::epidemic {
namespace {

/// About a fiftieth of a second, after which the caller may want to stop.
constexpr std::uint64_t max_effort_at_once = 100'000;

/// A smaller town fits in the processor's cache.
constexpr Index fewest_to_fetch = 20'000;

// Time stands still after this many events at one instant, and as many again for each person.
constexpr std::uint64_t max_changes_at_an_instant = 1'000'000;
constexpr std::uint64_t max_changes_for_each_person = 2 * std::uint64_t{max_kinds};

std::uint64_t max_changes(const Plan& plan) {
  return max_changes_at_an_instant + max_changes_for_each_person * plan.population;
}

/// A run is said to be cut short if more than this share of its cases are still open at the end.
constexpr double max_open_share = 0.01;

}  // namespace

Outbreak::Outbreak(const Plan& plan, const Gauges& gauges, const Replication& replication,
                   Camera* camera)
    : gauges_(gauges),
      world_(plan, replication),
      observer_(world_, replication, camera),
      tallies_(world_),
      contacts_(world_, replication),
      policies_(world_, observer_, replication),
      pace_(plan, max_changes(plan)) {
  for (const State& state : plan.states) {
    Course& course = courses_.emplace_back(Course{{}, replication.stream(state.name + "/next")});
    if (state.lasts) course.lasts.emplace(*state.lasts, replication);
  }
  choose_first_cases(replication);
}

// More first cases take in all of fewer.
void Outbreak::choose_first_cases(const Replication& replication) {
  std::vector<bool> is_chosen(world_.plan.population);
  for (const auto& [role, count] : world_.plan.first_cases) {
    const Community::Range people = world_.community.people_of_role(role);
    Stream stream =
        replication.stream((role == none ? "" : world_.plan.roles[role].name) + "/infected");
    for (Index left = count; left > 0;) {
      const Index person = people.first + pick(stream.uniform(), people.count);
      if (is_chosen[person]) continue;
      is_chosen[person] = true;
      world_.calendar.add(0, {Due::What::first_case, person});
      --left;
    }
  }
}

Stop Outbreak::advance(double until, std::uint64_t max_events) {
  try {
    return run(world_.plan.clock.tidy(until), max_events);
  } catch (const InputError& error) {
    throw std::runtime_error(fmt::format("{} (at time {} {})", error.errors().front().summary(),
                                         world_.now, unit_symbol(world_.plan.time_unit)));
  }
}

Stop Outbreak::run(double until, std::uint64_t max_events) {
  const std::uint64_t first_event = events_;
  const std::uint64_t max_effort = steps_ + contacts_.effort() + max_effort_at_once;
  while (events_ - first_event < max_events && ++steps_ + contacts_.effort() < max_effort) {
    contacts_.catch_up();
    const double next = world_.calendar.next_time();
    if (next > world_.now) {
      if (!is_settled_) {
        settle();
        continue;
      }
      const double limit = std::min(next, until);
      if (limit == forever) return Stop::drained;
      if (limit <= world_.now) {
        return next < forever || policies_.may_vaccinate_later() ? Stop::time : Stop::drained;
      }
      const double review = policies_.next_review(limit);
      move_clock(std::min(review, limit));
      is_settled_ = review == forever;
      if (next > world_.now) continue;
    }
    const Due due = world_.calendar.take();
    if (world_.plan.population >= fewest_to_fetch && world_.calendar.is_busy()) fetch_ahead();
    handle(due);
  }
  return Stop::event_count;
}

void Outbreak::fetch_ahead() const {
  const Due far = world_.calendar.peek(Calendar::foresight - 1);
  world_.fetch_person(far.person);
  if (far.what == Due::What::contact) world_.fetch_person(far.other);
  const Due near = world_.calendar.peek(Calendar::foresight / 2 - 1);
  if (near.what != Due::What::contact) {
    world_.fetch_surroundings(near.person);
  } else if (world_.states[near.other] == susceptible) {
    world_.errands.fetch_errands(near.person);
    world_.errands.fetch_errands(near.other);
  }
}

// Policies and peaks see only the counts that an instant leaves.
void Outbreak::settle() {
  is_settled_ = true;
  if (policies_.review()) {
    tallies_.note_closures();
    is_settled_ = false;  // Doses may be due at once.
    return;
  }
  tallies_.note_counts();
  observer_.note_counts();
}

void Outbreak::move_clock(double time) {
  if (time > longest_run_in_days * world_.plan.clock.day) {
    throw std::runtime_error(
        fmt::format("the run would go on for more than {:.0f} days; give it a "
                    "'duration'",
                    longest_run_in_days));
  }
  world_.now = time;
  events_before_now_ = events_;
}

void Outbreak::handle(const Due& due) {
  switch (due.what) {
    case Due::What::midnight:
      return contacts_.turn_day();
    case Due::What::first_case:
      return infect(due.person, none, none);
    case Due::What::infections:
      return infect_the_exposed();
    case Due::What::end_of_spell:
      enter(due.person, next_state(due.person));
      return observer_.note_change(due.person, "progressed");
    case Due::What::dose:
      if (const std::optional<Index> person = policies_.give_dose(due)) {
        enter(*person, world_.plan.policies[due.detail].becomes);
        observer_.note_change(*person, "vaccinated");
      }
      return;
    case Due::What::more_own_places:
    case Due::What::more_errands:
      return contacts_.draw_more(due);
    case Due::What::contact:
      if (const auto place = contacts_.meeting_place(due)) expose({due.other, due.person, *place});
      return;
  }
}

// A contact is judged at its own time even on a grid, so a step of a day does not hide the office.
void Outbreak::expose(const Infection& infection) {
  if (world_.plan.grid_spacing() == 0)
    return infect(infection.person, infection.source, infection.place);
  if (exposed_.empty())
    world_.calendar.add(world_.next_on_grid(world_.now), {Due::What::infections});
  exposed_.try_emplace(infection.person, infection);
}

// One at a time, as each is an event.
void Outbreak::infect_the_exposed() {
  const auto [person, source, place] = exposed_.extract(exposed_.begin()).mapped();
  if (!exposed_.empty()) world_.calendar.add(world_.now, {Due::What::infections});
  infect(person, source, place);
}

void Outbreak::infect(Index person, Index source, Index place) {
  tallies_.note_infection(person, source, source != none ? world_.community.kind_of(place) : none);

  world_.people[person].generation = source != none ? world_.people[source].generation + 1 : 0;
  enter(person, newly_infected);
  observer_.note_infection(person, source, place);
}

void Outbreak::check_pace(const State& before, const State& after) {
  const bool stands_still = events_ - events_before_now_ > max_changes(world_.plan);
  // A lap that is mostly of one instant is left to turn into standing still.
  const bool races = pace_.is_absurd_at(world_.now) && !world_.plan.has_max_events &&
                     events_ - events_before_now_ < max_changes(world_.plan) / 2;
  if (!stands_still && !races) return;
  const State& state = before.lasts ? before : after;
  if (stands_still) {
    throw InputError(state.location,
                     "time stands still: people go round a circle of states that last no time");
  }
  throw InputError(state.location,
                   fmt::format("people go round a circle of states, {} among them, so quickly "
                               "that the run would practically never end",
                               quote(state.name)),
                   "see that each 'lasts' is in the unit that you meant");
}

void Outbreak::enter(Index person, Index state) {
  const State& before = world_.state_of(person);
  const State& after = world_.plan.states[state];
  ++events_;
  check_pace(before, after);
  contacts_.note_change();
  if (before.spreads) contacts_.end_spell(person);
  if (before.is_case && !after.is_case) observer_.note_end_of_case(person);
  tallies_.note_change(person, state);
  --world_.counts[world_.states[person]];
  ++world_.counts[state];
  world_.states[person] = static_cast<std::uint8_t>(state);
  is_settled_ = false;

  Person& record = world_.people[person];
  ++record.spell;
  const std::optional<Draws>& lasts = courses_[state].lasts;
  record.until = lasts ? world_.end_after((*lasts)(person, record.spell)) : forever;
  if (lasts) world_.calendar.add(record.until, {Due::What::end_of_spell, person});
  if (after.spreads) contacts_.begin_spell(person);
}

Index Outbreak::next_state(Index person) const {
  const std::vector<Branch>& branches = world_.state_of(person).next;
  if (branches.size() == 1) return branches.front().state;
  const std::uint64_t key = std::uint64_t{world_.people[person].spell} << 32U | person;
  double rest = courses_[world_.states[person]].fork.uniform_at(key);
  Index chosen = none;
  for (const auto& [state, chance] : branches) {
    if (chance > 0) chosen = state;
    rest -= chance;
    if (rest < 0) break;
  }
  return chosen;
}

void Outbreak::measure(std::span<std::optional<double>> values) const {
  gauges_.measure(values, world_, tallies_);
}

std::vector<Warning> Outbreak::finish() {
  observer_.finish();
  const double open = tallies_.open_cases();
  const bool is_undecided = tallies_.later_cases() < world_.plan.died_out_below;
  if (open == 0 || world_.plan.endless) return {};
  if (!is_undecided && open <= max_open_share * tallies_.later_cases()) return {};
  return {{"unfinished", "outbreak",
           "The outbreak was still going on when the run ended, so its totals are not final, and "
           "it counts as not having died out. For final figures, lengthen the run."}};
}

std::unique_ptr<Run> start_outbreak(const Plan& plan, const Gauges& gauges,
                                    const Replication& replication, Camera* camera) {
  try {
    return std::make_unique<Outbreak>(plan, gauges, replication, camera);
  } catch (const InputError& error) {
    throw std::runtime_error(error.errors().front().summary() + " (at time 0)");
  }
}

}  // namespace saltus::epidemic
