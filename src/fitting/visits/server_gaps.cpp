#include "fitting/visits/server_gaps.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "random/special.hpp"

namespace saltus::fitting {
namespace {

/// From the end of one service to the start of the same server's next.
struct ServerGap {
  const Visit* job = nullptr;
  double length = HUGE_VAL;
  double least = 0;  ///< For so long it did not serve though someone waited, so it was not free.

  bool is_slack = false;  ///< At its hour, the gaps are longer than work explains.

  [[nodiscard]] bool is_exact() const { return least >= length; }
};

std::vector<ServerGap> list_gaps(Visits visits, const Occupancy& occupancy) {
  std::vector<ServerGap> gaps;
  for (const Visit& visit : visits) {
    if (visit.is_served()) gaps.push_back({&visit});
  }
  std::ranges::stable_sort(gaps, {}, [](const ServerGap& gap) { return gap.job->start; });
  std::map<std::int32_t, ServerGap*> latest;
  for (ServerGap& gap : gaps) {
    if (gap.job->server < 0) continue;
    ServerGap*& before = latest[gap.job->server];
    if (before != nullptr) {
      const double end = before->job->end;
      before->length = gap.job->start - end;
      before->least = std::max(occupancy.waiting.last_covered(gap.job->start) - end, 0.0);
    }
    before = &gap;
  }
  return gaps;
}

/// Turnbull's self-consistent estimate (1976), from values that are exact, which rise, and others
/// that are known only to lie in a range. Gives as many values as are exact. Among several servers
/// the one that is ready soonest is called first, which makes the ranges misleading and the exact
/// values a fair sample by themselves; so the estimate has a share of only one in `servers`.
std::vector<double> reweigh(const std::vector<double>& exact,
                            const std::vector<std::pair<double, double>>& ranges, double servers) {
  const std::size_t bins = std::min<std::size_t>(exact.size(), 100);
  std::vector<double> middles(bins);
  for (std::size_t bin = 0; bin < bins; ++bin)
    middles[bin] = exact[(2 * bin + 1) * exact.size() / (2 * bins)];
  std::map<std::pair<std::ptrdiff_t, std::ptrdiff_t>, double> counts;
  for (const auto& [low, high] : ranges) {
    const auto first =
        std::ranges::lower_bound(middles, low > 0 ? low : -HUGE_VAL) - middles.begin();
    const auto last = std::ranges::upper_bound(middles, high) - middles.begin();
    if (first < last) ++counts[{first, last}];
  }
  const double share = static_cast<double>(exact.size()) / static_cast<double>(bins);
  std::vector<double> weights(bins, share);
  for (int round = 0; round < 40; ++round) {
    std::vector<double> next(bins, share);
    for (const auto& [range, count] : counts) {
      const double within =
          std::accumulate(weights.begin() + range.first, weights.begin() + range.second, 0.0);
      for (auto bin = static_cast<std::size_t>(range.first);
           bin < static_cast<std::size_t>(range.second); ++bin)
        next[bin] += count * weights[bin] / within;
    }
    weights = std::move(next);
  }
  const double mean =
      std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(bins);
  std::vector<double> values;
  double owed = 0.5;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    owed += std::lerp(1.0, weights[i * bins / exact.size()] / mean, 1 / servers);
    values.insert(values.end(), static_cast<std::size_t>(owed), exact[i]);
    owed -= std::floor(owed);
  }
  return values;
}

/// Any longer and it is a break.
double longest_wrap_up(const std::vector<ServerGap>& gaps, const Occupancy& occupancy) {
  std::vector<double> lengths;
  for (const ServerGap& gap : gaps) {
    if (gap.is_exact()) lengths.push_back(gap.length);
  }
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::ranges::nth_element(lengths, middle);
  const double median = lengths.size() < 10 ? 0 : *middle;
  return std::max({std::min(occupancy.service, 300.0), std::min(10 * median, 1200.0), 4 * median,
                   3 * occupancy.step});
}

struct GapTotals {
  double count = 0;
  double sum = 0;
  double squares = 0;
  double serving = 0;

  [[nodiscard]] double mean() const { return sum / count; }
  void add(const GapTotals& more) {
    *this = {count + more.count, sum + more.sum, squares + more.squares, serving + more.serving};
  }
};

/// Marks the gaps of the groups in which they are so much longer than in the briskest that it
/// comes to a good part of a server. False if there are none.
template <class Group>
bool mark_slack(std::vector<ServerGap>& gaps, double longest, const Occupancy& occupancy,
                Group group_of) {
  std::map<long, GapTotals> groups;
  double count = 0;
  for (std::size_t i = 0; i < gaps.size(); i += gaps.size() / 200'000 + 1) {
    const ServerGap& gap = gaps[i];
    if (!gap.is_exact() || gap.length > longest || gap.is_slack) continue;
    const double time = gap.job->end + gap.length;
    groups[group_of(time)].add(
        {1, gap.length, gap.length * gap.length, static_cast<double>(occupancy.serving.at(time))});
    ++count;
  }
  std::vector<std::pair<long, GapTotals>> sorted(groups.begin(), groups.end());
  std::ranges::sort(sorted, {}, [](const auto& group) { return group.second.mean(); });
  GapTotals brisk;
  std::set<long> slack;
  for (const auto& [key, group] : sorted) {
    if (brisk.count >= std::max(30.0, 0.15 * count)) {
      const double excess = group.mean() - brisk.mean();
      const double sd =
          std::sqrt(std::max(brisk.squares / brisk.count - portable::square(brisk.mean()), 0.0));
      const double servers = excess / occupancy.service * group.serving / group.count;
      if (group.count >= 5 && servers > 0.3 &&
          excess > 0.25 * brisk.mean() + 4 * sd / std::sqrt(group.count)) {
        slack.insert(key);
        continue;
      }
    }
    brisk.add(group);
  }
  for (ServerGap& gap : gaps) {
    if (slack.empty() || !std::isfinite(gap.length)) continue;
    gap.is_slack = gap.is_slack || slack.contains(group_of(gap.job->end + gap.length));
  }
  return count - brisk.count > 0.01 * count;
}

bool find_turns(std::vector<ServerGap>& gaps, double longest, const Occupancy& occupancy,
                const Slots& slots) {
  const Calendar& calendar = slots.calendar();
  const bool daily = mark_slack(gaps, longest, occupancy, [&](double time) {
    const std::optional<Slots::Place> place = slots.place_of(time);
    return place ? static_cast<long>(place->slot) : -1;
  });
  const bool weekly = mark_slack(gaps, longest, occupancy, [&](double time) {
    return static_cast<long>(7 * calendar.part_of(time).value_or(calendar.parts()) +
                             weekday_of(calendar.day_of(time)));
  });
  return daily || weekly;
}

/// The last hour, or else half or quarter, that comes after `from`; failing those, `to`.
double roundest_time(double from, double to) {
  for (const double grid : {3600, 1800, 900}) {
    if (const double time = std::floor(to / grid) * grid; time > from) return time;
  }
  return to;
}

}  // namespace

ServerGaps measure_gaps(Visits visits, const Occupancy& occupancy, const Slots& slots) {
  std::vector<ServerGap> gaps = list_gaps(visits, occupancy);
  const double longest = longest_wrap_up(gaps, occupancy);
  const double off_duty = std::max({5400.0, 3 * longest, 4 * occupancy.service});
  ServerGaps found;
  found.take_turns = find_turns(gaps, longest, occupancy, slots);
  double serving = 0;
  std::vector<double> exact;
  std::vector<std::pair<double, double>> ranges;
  for (const ServerGap& gap : gaps) {
    if (gap.is_slack || gap.length >= off_duty || gap.least > longest ||
        gap.length < -2 * occupancy.step)
      continue;
    if (gap.is_exact()) {
      exact.push_back(gap.length);
      serving += static_cast<double>(occupancy.serving.at(gap.job->end + gap.length));
    } else {
      ranges.emplace_back(gap.least, gap.length);
    }
  }
  std::ranges::sort(exact);
  if (exact.size() >= 10)
    found.wrap_ups =
        reweigh(exact, ranges, std::max(1.0, serving / static_cast<double>(exact.size())));
  const double mean = std::accumulate(found.wrap_ups.begin(), found.wrap_ups.end(), 0.0) /
                      std::max(1.0, static_cast<double>(found.wrap_ups.size()));
  for (const ServerGap& gap : gaps) {
    const Visit& job = *gap.job;
    const bool goes_home = gap.length >= off_duty;
    const bool rests = !goes_home && gap.least > longest;
    const double work = goes_home || rests ? mean : std::min(std::max(mean, gap.least), gap.length);
    double ready = job.end + work;
    // It may only have finished a job after its shift.
    if ((goes_home || rests) && slots.calendar().repeats) ready = roundest_time(job.start, ready);
    found.busy.add(job.start, std::max(ready, job.start));
    found.present.add(job.start, goes_home ? job.end : std::max(job.end + gap.length, job.start));
    if (rests) found.away.add(job.end + work, job.end + gap.length);
    if (rests && gap.is_exact()) found.breaks.push_back(gap.length - mean);
  }
  for (Spans* spans : {&found.busy, &found.away, &found.present}) spans->sort();
  return found;
}

}  // namespace saltus::fitting
