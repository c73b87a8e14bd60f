#include "models/epidemic/run/observer.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "models/epidemic/charts.hpp"

namespace saltus::epidemic {

std::vector<std::string> Observer::log_columns() {
  return {"time", "event", "person",       "role",       "state",
          "by",   "place", "place_number", "generation", "policy"};
}

Observer::Observer(const World& world, const Replication& replication, Camera* camera)
    : world_(world),
      log_(replication.log),
      recorder_(replication.recorder),
      camera_(camera),
      recorded_counts_(world.counts.size()),
      marked_from_(world.plan.policies.size()),
      cohort_of_(recorder_ != nullptr ? world.plan.population : 0) {
  if (camera_ != nullptr) camera_->begin(world);
}

void Observer::note_infection(Index person, Index source, Index place) {
  if (log_ != nullptr) log_person("infected", person, source, place);
  if (camera_ != nullptr) camera_->note_infection(world_, person, source, place);
  if (recorder_ == nullptr) return;
  recorder_->record(infections_series, world_.now, 1);
  Cohort& cohort = cohorts_[static_cast<std::int64_t>(world_.now / cohort_length(world_.plan))];
  cohort_of_[person] = &cohort;
  ++cohort.cases;
  if (world_.state_of(person).is_case) ++cohort.open;
  if (source != none) ++cohort_of_[source]->offspring;
}

// People, and the places of each kind, are numbered from 1.
void Observer::log_person(std::string_view event, Index person, Index source, Index place) {
  const Plan& plan = world_.plan;
  const Community& community = world_.community;
  Log::Cell by;
  Log::Cell kind_name;
  Log::Cell place_number;
  if (source != none) {
    const Index kind = community.kind_of(place);
    by = source + 1.0;
    kind_name = plan.kinds[kind].name;
    place_number = place - community.places_of(kind).first + 1.0;
  }
  const Log::Cell generation =
      event == "infected" ? Log::Cell(static_cast<double>(world_.people[person].generation))
                          : Log::Cell();
  log_->add({world_.now,
             event,
             person + 1.0,
             plan.roles[community.routine_of(person).role].name,
             world_.state_of(person).name,
             by,
             kind_name,
             place_number,
             generation,
             {}});
}

void Observer::note_policy(Index policy, bool starts) {
  if (log_ != nullptr) {
    log_->add({world_.now,
               std::string_view(starts ? "started" : "ended"),
               {},
               {},
               {},
               {},
               {},
               {},
               {},
               world_.plan.policies[policy].label});
  }
  if (camera_ != nullptr) camera_->note_policy(world_.now, policy, starts);
  mark_until(policy, world_.now);
  if (starts) marked_from_[policy] = world_.now;
}

// A round that takes no time is marked on its day.
void Observer::note_last_dose(Index policy) {
  if (camera_ != nullptr) camera_->note_policy(world_.now, policy, false);
  mark_until(policy,
             std::max(world_.now, marked_from_[policy].value_or(0) + world_.plan.clock.day));
}

void Observer::mark_until(Index policy, double end) {
  const std::optional<double> from = std::exchange(marked_from_[policy], std::nullopt);
  if (recorder_ != nullptr && from && *from < end) {
    recorder_->mark(world_.plan.policies[policy].label, *from, end);
  }
}

void Observer::record_counts() {
  for (std::size_t state = 0; state < recorded_counts_.size(); ++state) {
    if (recorded_counts_[state] == world_.counts[state]) continue;
    recorded_counts_[state] = world_.counts[state];
    recorder_->record(state_series(world_.plan, state), world_.now, world_.counts[state]);
  }
}

// It stops at the first cohort with a case that may yet infect someone, as all that follows would
// be too low. Each case is one observation, so that cohorts weigh rightly when they are merged.
void Observer::record_reproduction() {
  const double length = cohort_length(world_.plan);
  for (const auto& [number, cohort] : cohorts_) {
    if (cohort.open > 0) return;
    const double start = static_cast<double>(number) * length;
    const double middle = std::midpoint(start, std::min(start + length, world_.now));
    for (auto left = static_cast<std::uint64_t>(cohort.cases); left > 0; --left) {
      recorder_->record(reproduction_series(world_.plan), middle, cohort.offspring / cohort.cases);
    }
  }
}

void Observer::finish() {
  if (recorder_ == nullptr) return;
  record_counts();
  record_reproduction();
  for (Index policy = 0; policy < marked_from_.size(); ++policy) mark_until(policy, forever);
}

}  // namespace saltus::epidemic
