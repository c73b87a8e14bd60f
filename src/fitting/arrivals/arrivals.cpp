#include "fitting/arrivals/arrivals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "fitting/arrivals/poisson.hpp"
#include "fitting/wording.hpp"
#include "random/special.hpp"

namespace saltus::fitting {
namespace {

struct Total {
  double count = 0;
  double exposure = 0;

  [[nodiscard]] double rate_or(double other) const {
    return exposure > 0 ? count / exposure : other;
  }
};

/// Pearson's test of whether rates that were estimated apart differ from their pooled ones.
class Homogeneity {
 public:
  void add(const Total& total, double pooled_rate) {
    const double expected = total.exposure * pooled_rate;
    if (expected <= 0) return;
    statistic_ += portable::square(total.count - expected) / expected;
    ++freedom_;
  }
  void count_pooled(const Total& pool) { freedom_ -= pool.count > 0 ? 1 : 0; }
  [[nodiscard]] double p_value() const { return stats::chi_squared_p_value(statistic_, freedom_); }

 private:
  double statistic_ = 0;
  double freedom_ = 0;
};

class Profiler {
 public:
  explicit Profiler(const Calendar& calendar) : calendar_(&calendar), daily_(calendar.parts()) {
    weekly_.fill(daily_);
    for (const Calendar::Cell& cell : calendar.cells) {
      for (Total* total : {&all_, &daily_[cell.part], &weekly_[weekday_of(cell.day)][cell.part]}) {
        total->count += static_cast<double>(cell.count);
        total->exposure += cell.to - cell.from;
      }
    }
  }

  ArrivalProfile profile(std::optional<Cycle> asked, Stream stream, bool pools_weekdays) {
    const bool differ = !pools_weekdays && days_differ();
    const bool rests = std::ranges::count(calendar_->closed_weekdays, true) > 0 || has_short_days();
    ArrivalProfile result{asked.value_or(differ || rests ? Cycle::week : Cycle::day),
                          calendar_->has_unit, calendar_->open_days.size(), calendar_->closed_days,
                          all_.rate_or(0) * scale()};
    if (!calendar_->repeats) result.cycle = Cycle::none;
    by_weekday_ = result.cycle == Cycle::week && (differ || asked);
    is_weekly_ = result.cycle == Cycle::week;
    result.by_weekday = by_weekday_;
    result.varies = parts_differ() || (by_weekday_ && differ);
    for (std::size_t day = 0; day < (result.cycle == Cycle::week ? 7 : 1); ++day)
      add_day(day, result);
    judge_poisson(
        *calendar_,
        [&](const Calendar::Cell& cell) { return rate(weekday_of(cell.day), cell.part); },
        estimated_rates(), stream, result);
    result.conclusion = describe(result) + " " + result.conclusion;
    return result;
  }

 private:
  [[nodiscard]] double scale() const { return calendar_->has_unit ? 3600 : 1; }

  [[nodiscard]] bool parts_differ() const {
    Homogeneity test;
    test.count_pooled(all_);
    for (const Total& part : daily_) test.add(part, all_.rate_or(0));
    return test.p_value() < 0.01;
  }

  // Whole days are compared too, since a small difference is lost among their many parts.
  [[nodiscard]] bool days_differ() const {
    if (calendar_->open_days.size() + calendar_->closed_days < 7) return false;
    Homogeneity by_part;
    Homogeneity by_day;
    for (const Total& part : daily_) by_part.count_pooled(part);
    by_day.count_pooled(all_);
    for (const std::vector<Total>& day : weekly_) {
      Total whole;
      for (std::size_t part = 0; part < day.size(); ++part) {
        by_part.add(day[part], daily_[part].rate_or(0));
        whole.count += day[part].count;
        whole.exposure += day[part].exposure * daily_[part].rate_or(0);
      }
      by_day.add(whole, 1);
    }
    return std::min(by_part.p_value(), by_day.p_value()) < 0.001;
  }

  [[nodiscard]] bool pauses_on(std::size_t weekday, std::size_t part) const {
    return calendar_->paused_parts[weekday][part] && weekly_[weekday][part].exposure == 0;
  }

  /// Whether some day of the week always pauses when others do not.
  [[nodiscard]] bool has_short_days() const {
    if (calendar_->open_days.size() + calendar_->closed_days < 7) return false;
    for (std::size_t weekday = 0; weekday < 7; ++weekday) {
      for (std::size_t part = 0; part < daily_.size(); ++part) {
        if (pauses_on(weekday, part) && daily_[part].exposure > 0) return true;
      }
    }
    return false;
  }

  /// Whether the timetable is to have no arrivals then, as there was a pause and nothing else.
  [[nodiscard]] bool is_paused(std::size_t weekday, std::size_t part) const {
    if (daily_[part].exposure > 0) return is_weekly_ && pauses_on(weekday, part);
    return std::ranges::any_of(calendar_->paused_parts, [&](const auto& day) { return day[part]; });
  }

  /// Any other part that was never observed takes the rate of the nearest wider pool.
  [[nodiscard]] double rate(std::size_t weekday, std::size_t part) const {
    if (is_paused(weekday, part)) return 0;
    const double pooled = daily_[part].rate_or(all_.rate_or(0));
    return by_weekday_ ? weekly_[weekday][part].rate_or(pooled) : pooled;
  }

  [[nodiscard]] std::size_t estimated_rates() const {
    const auto used = [](const std::vector<Total>& day) {
      return static_cast<std::size_t>(
          std::ranges::count_if(day, [](const Total& part) { return part.count > 0; }));
    };
    std::size_t rates = 0;
    for (const std::vector<Total>& day : weekly_) rates += used(day);
    return by_weekday_ ? rates : used(daily_);
  }

  [[nodiscard]] std::string rate_text(double rate) const {
    return amount_text(rate) + (calendar_->has_unit && rate > 0 ? "/h" : "");
  }

  void add_day(std::size_t weekday, ArrivalProfile& result) const {
    const bool weekly = result.cycle == Cycle::week;
    const auto set = [&](std::size_t edge, double rate, double steady) {
      const std::string key = calendar_->key(result.cycle, weekday, edge);
      extend_timetable(result.timetable, {key, rate_text(rate)});
      extend_timetable(result.steady, {key, rate_text(steady)});
    };
    if (weekly && calendar_->closed_weekdays[weekday]) return set(0, 0, 0);
    const std::vector<double>& edges = calendar_->edges;
    const double offset =
        calendar_->repeats ? static_cast<double>(weekday) * seconds_per_day : -calendar_->from;
    for (std::size_t part = 0; part < calendar_->parts(); ++part) {
      const Total& total = weekly ? weekly_[weekday][part] : daily_[part];
      std::string label = calendar_->key(result.cycle, weekday, part);
      std::erase(label, '"');
      result.slots.push_back({label, (offset + edges[part]) / scale(),
                              (edges[part + 1] - edges[part]) / scale(), total.count,
                              total.exposure / scale(), rate(weekday, part) * scale()});
      set(part, result.slots.back().rate, is_paused(weekday, part) ? 0 : result.mean_rate);
    }
    if (calendar_->closes) set(calendar_->parts(), 0, 0);
  }

  [[nodiscard]] std::string describe(const ArrivalProfile& result) const {
    const std::string mean =
        rate_text(result.mean_rate) + (result.per_hour ? "" : " per unit of time");
    std::string text =
        result.varies
            ? fmt::format(
                  "The rate varies with the {}, around a mean of {}: use the timetable, and "
                  "not one distribution of gaps.",
                  by_weekday_ ? "day and the hour" : "time", mean)
            : fmt::format(
                  "The rate varies no more than chance would make it, so a steady {} will "
                  "do{}.",
                  mean, result.steady.size() > 1 ? " while it is open" : "");
    if (result.closed_days == 0) return text;
    return text + fmt::format(" {} with no arrivals {} taken as closed.",
                              result.closed_days == 1 ? "One day"
                                                      : fmt::format("{} days", result.closed_days),
                              result.closed_days == 1 ? "was" : "were");
  }

  const Calendar* calendar_;
  Total all_;
  std::vector<Total> daily_;
  std::array<std::vector<Total>, 7> weekly_;
  bool is_weekly_ = false;
  bool by_weekday_ = false;
};

}  // namespace

void note_clock(const Moments& moments, const Calendar& calendar, SampleFit& sample) {
  const auto note = [&](const char* code, std::string message) {
    sample.notes.push_back({code, sample.name, std::move(message)});
  };
  if (!moments.has_unit)
    note("no_unit", "The times have no unit. For rates by the hour, give one with --unit.");
  if (calendar.repeats && !moments.on_clock)
    note("no_clock",
         "The times are not on a clock, so time 0 was taken as Monday 00:00, as in a model.");
  if (calendar.has_only_dates)
    note("only_dates", "There are dates but no times, so nothing is known of the hours in a day.");
  if (!moments.clock_changes.empty())
    note("clock_change", "The clocks change in this log. Its hours are those of the local clock.");
  if (!calendar.pauses.empty()) {
    double hours = 0;
    for (const Calendar::Pause& pause : calendar.pauses) hours += (pause.to - pause.from) / 3600;
    note("unwatched",
         fmt::format("Lulls far too long for chance, of {} hours in all, were taken as times when "
                     "nobody watched or it was closed. If it was open and empty, the rates are too "
                     "high: replay the times as a trace.",
                     amount_text(hours, {}, 3)));
  }
  for (std::size_t i = 1; i < calendar.times.size() && calendar.times.size() >= 20; ++i) {
    const double lull = calendar.times[i] - calendar.times[i - 1];
    const bool is_rest = calendar.closed_between(calendar.times[i - 1], calendar.times[i]) &&
                         lull < seconds_per_week;
    if (is_rest || lull < (calendar.to - calendar.from) / 2) continue;
    note("long_gap",
         "Over half of the time is one gap with no arrivals. If a stray time made it, it distorts "
         "the rates: leave it out with --where.");
  }
}

double expected_count(const Calendar& calendar, const ArrivalProfile& profile,
                      const Calendar::Cell& cell) {
  std::size_t day = 0;
  for (std::size_t before = 0; profile.cycle == Cycle::week && before < weekday_of(cell.day);
       ++before)
    day += calendar.closed_weekdays[before] ? 0 : 1;
  const double rate =
      profile.varies ? profile.slots[day * calendar.parts() + cell.part].rate : profile.mean_rate;
  return rate * (cell.to - cell.from) / (profile.per_hour ? 3600 : 1);
}

void extend_timetable(std::vector<TimetableEntry>& timetable, TimetableEntry entry) {
  if (timetable.empty() || timetable.back().value != entry.value)
    timetable.push_back(std::move(entry));
}

ArrivalProfile profile_arrivals(const Calendar& calendar, std::optional<Cycle> cycle, Stream stream,
                                bool pools_weekdays) {
  return Profiler(calendar).profile(cycle, stream, pools_weekdays);
}

}  // namespace saltus::fitting
