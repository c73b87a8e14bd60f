#include "models/epidemic/run/policies.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "models/epidemic/draws.hpp"
#include "models/epidemic/run/forecast.hpp"

namespace saltus::epidemic {
namespace {

/// For finding when a condition comes true within one week. A crossing takes about a hundred.
constexpr int max_forecasts = 2'000'000;

constexpr std::uint64_t switches_in_a_lap = 10'000;

double just_after(double time) {
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(time) + 1);
}

}  // namespace

Policies::Policies(World& world, Observer& observer, const Replication& replication)
    : world_(world),
      observer_(observer),
      replication_(replication),
      response_(replication.stream("/efficacy")),
      pace_(world.plan, switches_in_a_lap) {
  for (const Policy& policy : world.plan.policies) {
    Progress& progress = progress_.emplace_back();
    for (const auto* condition : {&policy.when, &policy.until}) {
      if (!*condition) continue;
      for (const expression::Slot slot : (*condition)->slots()) {
        (slot == now_slot ? progress.reads_clock : progress.reads_counts) = true;
      }
    }
    watches_clock_ = watches_clock_ || progress.reads_clock;
  }
}

// While `until` holds, the policy is not in force, whatever `when` says.
template <class Judge>
bool Policies::may_change_by(Index policy, Judge outlook) const {
  const Policy& plan = world_.plan.policies[policy];
  if (plan.share == 0) return false;
  if (progress_[policy].in_force) return plan.until && outlook(*plan.until).may_hold;
  if (plan.when ? !outlook(*plan.when).may_hold : has_begun_) return false;
  return !plan.until || outlook(*plan.until).may_fail;
}

bool Policies::may_change(Index policy, double from, double to) const {
  return may_change_by(policy, [&](const expression::Expression& condition) {
    return forecast(condition, from, to, world_.counts);
  });
}

bool Policies::changes_now(Index policy) const {
  const double blur = progress_[policy].reads_clock ? blur_of_now() : 0;
  return may_change_by(policy, [&](const expression::Expression& condition) {
    const bool holds = holds_at(condition, world_.now, blur, world_.counts);
    return Outlook{holds, !holds};
  });
}

// A round time stands for all that differ from it by rounding. Any other stands only for itself.
double Policies::blur_of_now() const {
  const Clock& clock = world_.plan.clock;
  return clock.round_time_near(world_.now) == world_.now ? clock.blur(world_.now) : 0;
}

bool Policies::review() {
  bool has_changed = false;
  for (Index policy = 0; policy < progress_.size(); ++policy) {
    Progress& progress = progress_[policy];
    if (world_.now < progress.quiet_until || !changes_now(policy)) continue;
    if (progress.reads_clock && pace_.is_absurd_at(world_.now)) {
      throw InputError(
          world_.plan.policies[policy].location,
          "this policy starts and ends so often that the run would practically never end",
          "see that the times in its conditions are in the unit that you meant");
    }
    has_changed = true;
    progress.in_force = !progress.in_force;
    observer_.note_policy(policy, progress.in_force);
    if (progress.in_force && world_.plan.policies[policy].action == Policy::Action::vaccinate) {
      begin_round(policy);
    }
  }
  has_begun_ = true;
  if (has_changed) apply_measures();
  return has_changed;
}

void Policies::apply_measures() {
  std::ranges::fill(world_.closed, 0);
  std::ranges::fill(world_.compliance, 0);
  for (Index index = 0; index < progress_.size(); ++index) {
    if (!progress_[index].in_force) continue;
    const Policy& policy = world_.plan.policies[index];
    for (const Index subject : policy.subjects) {
      if (policy.action == Policy::Action::close) world_.closed[subject] = 1;
      if (policy.action == Policy::Action::stay_home) {
        world_.compliance[subject] = std::max(world_.compliance[subject], policy.share);
      }
    }
  }
}

double Policies::search_all(double limit) {
  const Clock& clock = world_.plan.clock;
  const double from = just_after(world_.now + blur_of_now());
  const auto through = [&](double time) { return time + clock.blur(time); };
  const double week_on = through(world_.now + clock.week());
  double earliest = forever;
  for (Index policy = 0; policy < progress_.size(); ++policy) {
    Progress& progress = progress_[policy];
    if (!progress.reads_clock) continue;
    double next = progress.quiet_until;
    if (next <= world_.now) {
      const double wanted =
          progress.reads_counts ? through(limit) : std::max(through(limit), week_on);
      int budget = max_forecasts;
      next = just_after(wanted);
      if (may_change(policy, from, wanted)) {
        const double to = std::min(wanted, week_on);
        next = std::min(search(policy, from, to, budget), just_after(to));
      }
      if (!progress.reads_counts) progress.quiet_until = next;
    }
    if (next <= limit) earliest = std::min(earliest, next);
  }
  return earliest;
}

// Bisection among the numbers that a double can hold, so it ends on the very first that will do,
// or on a round time that is the same but for rounding.
double Policies::search(Index policy, double from, double to, int& budget) const {
  if (--budget < 0) {
    throw InputError(world_.plan.policies[policy].location,
                     "there is no telling when this policy's condition comes true",
                     "write it with 'now' on only one side of each comparison");
  }
  // Two sides can pass each other between one double and the next, so the halves must touch.
  if (!may_change(policy, from, from == to ? to : just_after(to))) return forever;
  const Clock& clock = world_.plan.clock;
  if (to - from <= clock.blur(from)) {
    const double round = clock.round_time_near(from).value_or(world_.now);
    if (round > world_.now) return round;
  }
  if (from == to) return from;
  const auto middle = std::bit_cast<double>(
      std::midpoint(std::bit_cast<std::uint64_t>(from), std::bit_cast<std::uint64_t>(to)));
  const double early = search(policy, from, middle, budget);
  return early < forever ? early : search(policy, just_after(middle), to, budget);
}

bool Policies::may_vaccinate_later() const {
  const double end = longest_run_in_days * world_.plan.clock.day;
  for (Index policy = 0; policy < progress_.size(); ++policy) {
    const bool vaccinates = world_.plan.policies[policy].action == Policy::Action::vaccinate;
    if (vaccinates && progress_[policy].reads_clock && may_change(policy, world_.now, end))
      return true;
  }
  return false;
}

// Each role has one order, so a larger share takes in all of a smaller one.
void Policies::begin_round(Index policy) {
  const Policy& plan = world_.plan.policies[policy];
  Progress& progress = progress_[policy];
  if (progress.round == 0) {
    for (const Index role : plan.subjects) {
      const Community::Range people = world_.community.people_of_role(role);
      const std::vector<Index> order =
          shuffled(people.first, people.count,
                   replication_.stream(world_.plan.roles[role].name + "/vaccinate"));
      progress.queue.insert(progress.queue.end(), order.begin(),
                            order.begin() + std::lround(plan.share * people.count));
    }
    if (plan.subjects.size() > 1) shuffle(progress.queue, replication_.stream("/vaccinate"));
  }
  // A round that was cut short goes on from where it stopped.
  if (progress.given == progress.queue.size()) progress.given = 0;
  progress.given_before = progress.given;
  progress.began = world_.now;
  progress.round = progress.round % max_people + 1;
  schedule_dose(policy);
}

void Policies::schedule_dose(Index policy) {
  const Progress& progress = progress_[policy];
  if (progress.given == progress.queue.size()) {
    observer_.note_last_dose(policy);
    return;
  }
  const double share = static_cast<double>(progress.given - progress.given_before) /
                       static_cast<double>(progress.queue.size());
  const double time = progress.began + share * world_.plan.policies[policy].over;
  world_.calendar.add(world_.next_on_grid(time), {Due::What::dose, 0, progress.round, policy});
}

std::optional<Index> Policies::give_dose(const Due& due) {
  Progress& progress = progress_[due.detail];
  if (!progress.in_force || due.other != progress.round) return std::nullopt;
  const Index person = progress.queue[progress.given++];
  schedule_dose(due.detail);
  const bool takes = response_.uniform_at(person) < world_.plan.policies[due.detail].efficacy;
  return takes && world_.states[person] == susceptible ? std::optional(person) : std::nullopt;
}

}  // namespace saltus::epidemic
