#include "fitting/visits/staffing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

namespace saltus::fitting {
namespace {

/// How many were seen busy, in some part of the day.
class Sightings {
 public:
  void add_start(int busy, bool all_were_busy) {
    ++starts_[busy];
    if (all_were_busy) ++full_[busy];
  }
  void add_arrival(int busy) { unserved_ += busy == 0 ? 1 : 0; }

  [[nodiscard]] int most() const { return starts_.empty() ? 0 : starts_.rbegin()->first; }

  /// The usual number while someone waited, if at least `share` of a few sightings agree on it.
  [[nodiscard]] std::optional<int> usual(double share) const {
    std::pair<double, int> best;
    for (const auto& [busy, times] : full_) best = std::max(best, {times, busy});
    if (best.first < 3 || best.first < share * total(full_)) return std::nullopt;
    return best.second;
  }

  /// The number on duty, if it is plain. `otherwise` is the number at most times.
  [[nodiscard]] std::optional<int> plain(int otherwise) const {
    if (starts_.empty() && unserved_ >= 3) return 0;
    if (const auto number = usual(0.7)) return number;
    const double beyond = total({starts_.upper_bound(otherwise), starts_.end()});
    if (beyond >= 3 && beyond >= 0.05 * total(starts_)) return usual(0).value_or(most());
    return std::nullopt;
  }

 private:
  static double total(const std::map<int, double>& counts) {
    double sum = 0;
    for (const auto& [busy, times] : counts) sum += times;
    return sum;
  }

  std::map<int, double> starts_;
  std::map<int, double> full_;
  double unserved_ = 0;
};

struct Survey {
  Sightings all;
  std::vector<Sightings> daily;
  std::array<std::vector<Sightings>, 7> weekly;
};

/// What happens at one instant.
struct Changes {
  double time = 0;
  int joined = 0;  ///< The queue.
  int called = 0;  ///< From the queue.
  int started = 0;
  int ended = 0;
};

std::vector<Changes> list_changes(const std::vector<Visit>& visits) {
  // A wait much shorter than a service may be just the walk to a free server.
  double service = 0;
  for (const Visit& visit : visits) service += visit.end - visit.start;
  const double walk = 0.25 * service / static_cast<double>(visits.size());
  std::vector<Changes> changes;
  for (const Visit& visit : visits) {
    const int waited = visit.start - visit.arrival > walk ? 1 : 0;
    if (waited == 1) changes.push_back({.time = visit.arrival, .joined = 1});
    changes.push_back({.time = visit.start, .called = waited, .started = 1});
    changes.push_back({.time = visit.end, .ended = 1});
  }
  std::ranges::sort(changes, {}, &Changes::time);
  return changes;
}

Survey survey_overlap(const std::vector<Visit>& visits, const Calendar& calendar) {
  Survey survey{{}, std::vector<Sightings>(calendar.parts())};
  survey.weekly.fill(survey.daily);
  const std::vector<Changes> changes = list_changes(visits);
  int busy = 0;
  int waiting = 0;
  for (auto next = changes.begin(); next != changes.end();) {
    Changes now{next->time};
    for (; next != changes.end() && next->time == now.time; ++next) {
      now = {now.time, now.joined + next->joined, now.called + next->called,
             now.started + next->started, now.ended + next->ended};
    }
    busy += now.started - now.ended;
    waiting += now.joined - now.called;
    // With rounded times a queue can empty, and more services end, within one instant.
    const bool all_busy = busy > 0 && now.called > 0 && (waiting > 0 || now.called >= now.ended);
    const auto record = [&](Sightings& sightings) {
      if (now.started > 0) sightings.add_start(std::max(busy, 1), all_busy);
      if (now.joined > 0) sightings.add_arrival(busy);
    };
    record(survey.all);
    if (const auto part = calendar.part_of(now.time)) {
      record(survey.daily[*part]);
      record(survey.weekly[weekday_of(calendar.day_of(now.time))][*part]);
    }
  }
  return survey;
}

/// A part with no plain number keeps the one before, unless more were seen busy in it.
std::vector<int> daily_numbers(const std::vector<Sightings>& parts, int usual) {
  std::vector<int> numbers;
  const auto known =
      std::ranges::find_if(parts, [&](const Sightings& part) { return part.plain(usual) > 0; });
  int last = known == parts.end() ? usual : *known->plain(usual);
  for (const Sightings& part : parts) {
    numbers.push_back(part.plain(usual).value_or(std::max(last, std::min(part.most(), usual))));
    if (numbers.back() > 0) last = numbers.back();
  }
  if (numbers.back() == 0) numbers.back() = last;
  return numbers;
}

std::vector<Staffing::Shift> list_shifts(const Survey& survey, int usual, const Calendar& calendar,
                                         Cycle cycle) {
  const std::vector<int> daily = daily_numbers(survey.daily, usual);
  std::vector<Staffing::Shift> by_day;
  std::vector<Staffing::Shift> by_week;
  const auto add = [](std::vector<Staffing::Shift>& shifts, Staffing::Shift shift) {
    if (shifts.empty() || shifts.back().servers != shift.servers)
      shifts.push_back(std::move(shift));
  };
  for (std::size_t part = 0; part < daily.size(); ++part)
    add(by_day, {calendar.key(std::min(cycle, Cycle::day), 0, part), daily[part]});
  bool days_differ = false;
  for (std::size_t day = 0; day < 7 && cycle == Cycle::week; ++day) {
    for (std::size_t part = 0; part < daily.size() && !calendar.closed_weekdays[day]; ++part) {
      const int number = survey.weekly[day][part].usual(0.7).value_or(daily[part]);
      days_differ = days_differ || number != daily[part];
      add(by_week, {calendar.key(cycle, day, part), number});
    }
  }
  return days_differ ? by_week : by_day;
}

/// The median, over the days, of the number of different servers.
int count_named(const std::vector<Visit>& visits, const Calendar& calendar) {
  std::map<long, std::set<double>> days;
  for (const Visit& visit : visits) days[calendar.day_of(visit.arrival)].insert(visit.server);
  std::vector<int> counts;
  counts.reserve(days.size());
  for (const auto& [day, servers] : days) counts.push_back(static_cast<int>(servers.size()));
  std::ranges::sort(counts);
  return counts[counts.size() / 2];
}

}  // namespace

Staffing infer_staffing(const std::vector<Visit>& visits, bool has_servers,
                        const Calendar& calendar, Cycle cycle) {
  const Survey survey = survey_overlap(visits, calendar);
  const std::optional<int> usual = survey.all.usual(0);
  const int overlap = survey.all.most();
  Staffing staffing{1, list_shifts(survey, usual.value_or(overlap), calendar, cycle)};
  for (const Staffing::Shift& shift : staffing.shifts)
    staffing.most = std::max(staffing.most, shift.servers);
  const int named = has_servers ? count_named(visits, calendar) : 0;
  if (staffing.shifts.size() > 1) {
    staffing.reason = fmt::format(
        "The number of servers varies by the hour, up to {}, by how many "
        "services overlap while someone waits.",
        staffing.most);
  } else if (has_servers && (!usual || overlap >= named)) {
    staffing = {
        named, {{"", named}}, fmt::format("Servers: {}, the number named on a usual day.", named)};
  } else if (usual) {
    staffing.reason = fmt::format(
        "Servers: {}, the number of services that overlap while someone waits.", staffing.most);
  } else {
    staffing.reason = fmt::format(
        "Servers: {}, the most services that overlap. Hardly anyone waited for over a quarter of a "
        "service, so "
        "there may have been more; give the number with --servers.",
        staffing.most);
  }
  if (named > staffing.most)
    staffing.reason +=
        fmt::format(" A usual day names {}, but they do not all work at once.", named);
  if (overlap > staffing.most)
    staffing.reason += fmt::format(" At times as many as {} overlap.", overlap);
  return staffing;
}

}  // namespace saltus::fitting
