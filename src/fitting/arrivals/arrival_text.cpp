#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fitting/arrivals/arrival_model.hpp"
#include "fitting/arrivals/past_days.hpp"
#include "fitting/model/text.hpp"

namespace saltus::fitting {
namespace {

/// The model is open on as many days as the period was, so days that were closed by exception drop
/// out.
double open_length(const ArrivalModel& model, const Calendar& period) {
  const bool weekly = model.profile.cycle == Cycle::week;
  long last = period.open_days.front();
  for (std::size_t left = period.open_days.size() - 1; left > 0;) {
    ++last;
    if (!weekly || !model.calendar.closed_weekdays[weekday_of(last)]) --left;
  }
  return period.to - period.from -
         static_cast<double>(period.open_days.back() - last) * seconds_per_day;
}

std::string length_text(double length, Unit unit) {
  if (!unit) return amount_text(length, {}, 8);
  if (std::fmod(length, 900) != 0)
    return amount_text(convert(length, TimeUnit::seconds, *unit), unit, 8);
  const double days = std::floor(length / seconds_per_day);
  const double hours = (length - days * seconds_per_day) / 3600;
  if (days == 0) return fmt::format("{}h", hours);
  return hours == 0 ? fmt::format("{}d", days) : fmt::format("{}d {}h", days, hours);
}

std::string rate_lines(const ArrivalModel& model, double length, Unit unit) {
  std::string lines =
      "    arrivals:\n" + comment(model.guess.message, 6) + entry("rate", model.rates, 6);
  lines += fmt::format("      observations: {}\n", model.observations);
  if (!model.group.empty()) lines += entry("group", model.group, 6);
  if (model.day_sd > 0) {
    lines += entry("scale",
                   with_observations(
                       fmt::format("gamma(mean=1, sd={})", amount_text(model.day_sd, {}, 3)),
                       model.calendar.open_days.size()),
                   6) +
             "      scale_every: 1d\n";
  }
  return lines +
         comment("One replication is as long as the log, and goes on until all have left.", 6) +
         "      until: " + length_text(length, unit) + "\n";
}

void add_past_days(const ArrivalModel& model, double length, std::string_view flow,
                   const std::string& file, ArrivalText& text) {
  const Calendar& calendar = model.calendar;
  const bool weekly = model.profile.cycle == Cycle::week;
  PastDays past = list_past_days(
      calendar, weekly && (model.profile.by_weekday || calendar.open_days.size() >= 20));
  const auto choice = [&](std::size_t weekday) {
    const auto [first, last] = past.choices[weekday];
    if (weekly && calendar.closed_weekdays[weekday]) return std::string("0");
    return first == last ? std::to_string(first) : fmt::format("integer({}, {})", first, last);
  };
  text.tables =
      comment(fmt::format("The arrivals on {} days of the log. On day 0 nobody comes.", past.count),
              2) +
      fmt::format(
          "  past_days: {{file: {}, key: day, decimal: point, columns: {{gap: gap "
          "in s, count: count}}}}\n",
          yaml_quoted(file));
  if (weekly) {
    text.tables += comment("Which of them may stand for each day of a week, from the first.", 2) +
                   "  day_like:\n";
    for (long day = 0; day < 7; ++day)
      text.tables += "    - " + choice(weekday_of(calendar.day_of(text.origin) + day)) + "\n";
  }
  const double days = length / seconds_per_day;
  text.flows = comment(model.guess.message, 2) +
               fmt::format(
                   "  calendar:\n"
                   "    arrivals: {{at: [0]}}\n"
                   "    steps:\n"
                   "      - for_each: {}\n"
                   "        as: day_number\n"
                   "        steps:\n"
                   "          - set: {{past_day: \"{}\"}}\n"
                   "          - for_each: past_days[past_day]\n"
                   "            as: next_arrival\n"
                   "            steps:\n"
                   "              - delay: next_arrival.gap\n"
                   "              - {{spawn: {}, group: next_arrival.count}}\n",
                   std::max(1.0, calendar.closes ? std::ceil(days) : std::round(days)),
                   weekly ? "day_like[mod(day_number - 1, 7) + 1]" : choice(0), flow);
  text.files[file] = std::move(past.table);
}

}  // namespace

std::string start_line(const Calendar& calendar, double origin) {
  if (!calendar.repeats) return "";
  const double time = origin - std::floor(origin / seconds_per_week) * seconds_per_week;
  return fmt::format("  start: \"{}\"\n", ClockTime{time, true}.to_string());
}

ArrivalText write_arrivals(const ArrivalModel& model, const Calendar& period, std::string_view flow,
                           const std::filesystem::path& path, Unit unit) {
  const bool resamples = model.pattern == ArrivalModel::Pattern::days;
  ArrivalText text{.origin = period.from};
  if (resamples || model.day_sd > 0) {
    text.origin =
        static_cast<double>(period.open_days.front()) * seconds_per_day + model.calendar.edges[0];
  }
  text.start = start_line(period, text.origin);
  const double length = open_length(model, period);
  if (resamples) {
    add_past_days(model, length, flow, printable(path.stem().string()) + "_days.csv", text);
  } else {
    text.arrivals = rate_lines(model, length, unit);
  }
  return text;
}

}  // namespace saltus::fitting
