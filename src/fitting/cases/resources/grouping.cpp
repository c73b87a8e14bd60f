#include "fitting/cases/resources/grouping.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "base/text.hpp"
#include "base/units.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr std::size_t max_found_roles = 60;
/// The cosine from which two mixes of activities count as alike.
constexpr double least_likeness = 0.7;

/// How often each activity was done. Square roots are compared, so that it counts for more which
/// activities someone does than how often.
struct Mix {
  std::map<Index, double> counts;
  double total = 0;

  void add(Index activity, double count) {
    counts[activity] += count;
    total += count;
  }
  [[nodiscard]] double likeness(const Mix& other) const {
    double sum = 0;
    for (const auto& [activity, count] : counts) {
      if (const auto same = other.counts.find(activity); same != other.counts.end())
        sum += std::sqrt(count * same->second);
    }
    return sum / std::sqrt(total * other.total);
  }
  [[nodiscard]] bool is_within(const Mix& other) const {
    return std::ranges::all_of(counts,
                               [&](const auto& each) { return other.counts.contains(each.first); });
  }
};

/// The busiest people go first, each to the likest role so far or else to a new one.
void group_people(EventLog& log, const std::vector<Mix>& people, std::vector<Index>& role_of) {
  std::vector<Index> order(people.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](Index person) { return people[person].total; });
  std::vector<Mix> roles;
  for (const Index person : order) {
    const Mix& own = people[person];
    if (own.total == 0 || role_of[person] != no_index) continue;
    auto likest =
        std::ranges::max_element(roles, {}, [&](const Mix& role) { return own.likeness(role); });
    const bool fits = likest != roles.end() &&
                      (own.likeness(*likest) >= least_likeness || roles.size() == max_found_roles ||
                       (own.total < 10 && own.is_within(*likest)));
    if (!fits) likest = roles.emplace(roles.end());
    for (const auto& [activity, count] : own.counts) likest->add(activity, count);
    role_of[person] = static_cast<Index>(std::ssize(log.roles) + (likest - roles.begin()));
  }
  for (const Mix& role : roles) {
    const auto usual =
        std::ranges::max_element(role.counts, {}, [](const auto& each) { return each.second; });
    log.roles.push_back(log.activities[usual->first] + " team");
  }
}

}  // namespace

Guess assign_roles(EventLog& log) {
  const auto is_on_dates = [](const Event& event) {
    return std::fmod(event.start, seconds_per_day) == 0 &&
           std::fmod(event.end, seconds_per_day) == 0;
  };
  if (log.is_dated && std::ranges::all_of(log.events, is_on_dates)) {
    log.roles.clear();
    for (Event& event : log.events) event.role = event.person = no_index;
    return {"roles",
            "The log has dates but no times of day, so it does not show work, hours or queues. All "
            "time is taken as delay, and the model cannot say what more or fewer staff would do.",
            "--end 'DATE + TIME'"};
  }
  std::vector<Mix> people;
  std::vector<Index> role_of;
  for (const Event& event : log.events) {
    if (event.person == no_index) continue;
    people.resize(std::max<std::size_t>(people.size(), event.person + 1));
    role_of.resize(people.size(), no_index);
    if (event.role == no_index) people[event.person].add(event.activity, 1);
    if (role_of[event.person] == no_index) role_of[event.person] = event.role;
  }
  if (people.empty() && !log.has_starts) {
    log.roles.clear();
    for (Event& event : log.events) event.role = no_index;
    return {"roles",
            "The log has neither people nor starts, so nothing is known of the staff. All time is "
            "taken as delay, and the model cannot say what more or fewer staff would do.",
            "--resource NAME, --start NAME"};
  }
  if (people.empty() && log.roles.empty()) {
    log.roles = log.activities;
    for (Event& event : log.events)
      event.role = event.start < event.end ? event.activity : no_index;
    return {"roles", "The log names no people or roles, so each activity has staff of its own.",
            "--resource NAME, --role NAME"};
  }
  const std::size_t named = log.roles.size();
  group_people(log, people, role_of);
  for (Event& event : log.events) {
    if (event.role == no_index && event.person != no_index) event.role = role_of[event.person];
  }
  if (log.roles.size() == named) return {};
  return {"roles",
          fmt::format("People {}were grouped into {} by the activities that they do. Each is named "
                      "after what it does most.",
                      named > 0 ? "with no role " : "",
                      log.roles.size() == named + 1
                          ? "one role"
                          : fmt::format("{} roles", log.roles.size() - named)),
          "--role NAME"};
}

}  // namespace saltus::fitting::cases
