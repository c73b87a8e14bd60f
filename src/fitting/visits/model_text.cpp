#include "fitting/visits/model_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "fitting/arrivals/arrivals.hpp"
#include "fitting/model/text.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

double count_customers(const System& system) {
  double count = 0;
  for (const CustomerKind& kind : system.kinds) count += static_cast<double>(kind.count);
  return count;
}

bool has_own_patience(const System& system) {
  return std::ranges::any_of(system.kinds,
                             [](const CustomerKind& kind) { return kind.patience.has_value(); });
}

/// Each shift moves with the parameter, which is the number at the peak.
std::string server_lines(const System& system, Unit unit) {
  const Staffing& staffing = system.staffing;
  std::vector<TimetableEntry> entries;
  for (const auto& [key, servers] : staffing.shifts) {
    const int fewer = staffing.most - servers;
    const std::string number = fewer == 0 ? "servers" : fmt::format("max(1, servers - {})", fewer);
    entries.push_back({key, servers == 0 ? "0" : number});
  }
  std::string lines = entry("servers", entries, 4);
  if (system.has_priorities) lines += "    discipline: priority\n";
  if (!system.breaks) return lines;
  const double away = std::min(staffing.away * system.adjustment, 0.9);
  return lines +
         comment(
             "Breaks that keep to no timetable. " + describe_law(*system.breaks, unit, "breaks"),
             4) +
         "    breakdowns:\n" +
         entry("after",
               fmt::format("exponential(mean={})",
                           amount_text(system.breaks->mean * (1 - away) / away, unit, 3)),
               6) +
         entry("repair", system.breaks->expression, 6) + "      job: finish\n";
}

std::string kinds_table(const System& system, Unit unit) {
  if (system.kinds.size() < 2) return "";
  std::string lines = "  kinds:\n";
  for (const CustomerKind& kind : system.kinds) {
    lines +=
        comment(quote(kind.label) + ". " + describe_law(kind.service, unit, "service times"), 4) +
        fmt::format("    {}:\n      share: {}%\n", kind.name,
                    amount_text(100 * static_cast<double>(kind.count) / count_customers(system)));
    if (system.has_priorities) lines += fmt::format("      priority: {}\n", kind.priority);
    lines += entry("service", kind.service.expression, 6);
    if (has_own_patience(system))
      lines += entry("patience", (kind.patience ? kind.patience : system.patience)->expression, 6);
  }
  return lines;
}

/// What follows `for` in the step that uses the server.
std::string queueing_lines(const System& system) {
  std::string lines = system.has_priorities ? "        priority: kinds[kind].priority\n" : "";
  if (system.patience) {
    lines +=
        comment(system.patience_reason, 8) +
        entry("patience",
              has_own_patience(system) ? "kinds[kind].patience" : system.patience->expression, 8);
  }
  if (!system.wrap_up) return lines;
  const bool is_adjusted = !system.breaks && system.adjustment != 1;
  return lines +
         comment(system.wrap_up_reason +
                     (is_adjusted ? " The factor makes a replay of the log give its waits." : ""),
                 8) +
         entry("wrap_up",
               system.wrap_up->expression +
                   (is_adjusted ? " * " + amount_text(system.adjustment, {}, 3) : ""),
               8);
}

std::string steps_lines(const System& system, Unit unit) {
  const std::string pace = system.pace.empty() ? "" : " * pace";
  if (system.kinds.size() < 2) {
    const Law& service = system.kinds[0].service;
    return "    steps:\n      - use: server\n" +
           comment(describe_law(service, unit, "service times"), 8) +
           entry("for", service.expression + pace, 8) + queueing_lines(system);
  }
  return "    steps:\n      - set:\n" +
         entry("kind",
               with_observations("discrete(values=kinds, weights=kinds.share)",
                                 static_cast<std::size_t>(count_customers(system))),
               10) +
         entry("need", "kinds[kind].service" + pace, 10) +
         "          came: now\n      - use: server\n        for: need\n" + queueing_lines(system) +
         "      - record: {\"waited[kind]\": \"max(0, now - came - need)\"}\n";
}

std::string parameter_lines(const System& system, Unit unit) {
  double mean = 1e-9;
  for (const CustomerKind& kind : system.kinds)
    mean += kind.service.mean * static_cast<double>(kind.count) / count_customers(system);
  const double power = portable::pow(10, std::floor(std::log10(mean)));
  std::string lines =
      "parameters:\n" +
      comment(system.staffing.reason + (system.staffing.shifts.size() > 1
                                            ? " This is the peak, and the other hours move with it."
                                            : ""),
              2) +
      fmt::format("  servers: {}\n", system.staffing.most) +
      comment("The longest wait that is good enough. This is not from the log: put in your own.",
              2) +
      "  target: " + amount_text(std::round(mean / power) * power, unit) + "\n";
  if (system.pace.empty()) return lines;
  std::vector<TimetableEntry> pace;
  for (std::size_t part = 0; part < system.pace.size(); ++part)
    extend_timetable(
        pace, {system.arrivals.calendar.key(Cycle::day, 0, part), amount_text(system.pace[part])});
  return lines + comment("A factor on service times, by the hour of arrival.", 2) +
         entry("pace", pace, 2);
}

std::string heading_lines(const System& system, const std::string& log, const std::string& model) {
  const int most = system.staffing.most;
  return comment(
             fmt::format("A model of {}, written by 'saltus fit': one queue, {}, in which {}. "
                         "Change whatever you know better.",
                         log, system.has_priorities ? "with priorities" : "first come first served",
                         system.patience ? "some give up" : "nobody gives up"),
             0) +
         fmt::format(
             "#   saltus run {0} --sweep servers={1}:{2}\n"
             "#   saltus optimize {0} --vary servers=1:{3} --minimize servers --require "
             "\"server.within_target >= 90%\"\n",
             printable(model), most, most + 2, 2 * most + 3) +
         "name: " + yaml_quoted(log) + "\n";
}

std::string section(const char* key, const std::string& lines) {
  return lines.empty() ? "" : fmt::format("{}:\n{}", key, lines);
}

}  // namespace

std::optional<std::string> utilization_caveat(const Calendar& calendar) {
  if (!calendar.closes || calendar.open_days.size() < 2) return std::nullopt;
  const double closing =
      static_cast<double>(calendar.open_days.front()) * seconds_per_day + calendar.edges.back();
  return fmt::format(
      "Servers stay on duty after closing, to serve all who wait, so the model's utilization "
      "counts the closed hours too. For that of the first day alone, run it with --duration {}h.",
      amount_text((closing - calendar.from) / 3600));
}

VisitModel write_model(const System& system, const Calendar& period, const DataSource& source,
                       const std::filesystem::path& path) {
  const Unit unit = source.settings().unit;
  ArrivalText arrivals = write_arrivals(system.arrivals, period, "customer", path, unit);
  const std::string log = std::filesystem::path(source.request().file).filename().string();
  std::string text =
      heading_lines(system, log, path.filename().string()) + unit_line(unit) +
      parameter_lines(system, unit) +
      section("tables", kinds_table(system, unit) + arrivals.tables) + "resources:\n  server:\n" +
      comment(utilization_caveat(system.arrivals.calendar).value_or(""), 4) +
      server_lines(system, unit) + "    target: target\nflows:\n  customer:\n" + arrivals.arrivals +
      steps_lines(system, unit) + arrivals.flows +
      section("metrics",
              system.kinds.size() < 2
                  ? ""
                  : fmt::format("  waited: {{each: kinds, label: Wait, unit: {}, better: lower}}\n",
                                unit_name(unit.value_or(TimeUnit::minutes)))) +
      "run:\n" + arrivals.start +
      fmt::format("  replications: {}\n", replications_for(period.times.size()));
  return {{std::move(text), std::move(arrivals.files)}, arrivals.origin};
}

std::string write_replay(const System& system, const std::string& trace, Unit unit) {
  const Calendar& calendar = system.arrivals.calendar;
  const bool has_kinds = system.has_priorities || has_own_patience(system);
  return unit_line(unit) + fmt::format("parameters: {{servers: {}}}\n", system.staffing.most) +
         section("tables", has_kinds ? kinds_table(system, unit) : "") + "resources:\n  server:\n" +
         server_lines(system, unit) + "flows:\n  customer:\n    arrivals: {file: " + trace +
         ", time: time, decimal: point, attributes: {need: service" +
         (has_kinds ? ", kind: kind as text" : "") +
         "}}\n    steps:\n      - use: server\n        for: need\n" + queueing_lines(system) +
         section("run", start_line(calendar, calendar.from));
}

Listing list_kinds(const System& system, Unit unit) {
  Listing listing{"Kinds of customer", {"kind", "share", "mean service", "distribution"}};
  if (system.has_priorities) listing.headings.emplace_back("priority");
  if (has_own_patience(system)) listing.headings.emplace_back("median patience");
  for (const CustomerKind& kind : system.kinds) {
    auto& row = listing.rows.emplace_back(std::vector{
        kind.label,
        fmt::format("{:.1f}%", 100 * static_cast<double>(kind.count) / count_customers(system)),
        amount_text(kind.service.mean, unit, 3), kind.service.family});
    if (system.has_priorities) row.push_back(std::to_string(kind.priority));
    if (!has_own_patience(system)) continue;
    const double median = (kind.patience ? kind.patience : system.patience)->median;
    row.push_back(std::isfinite(median) ? amount_text(median, unit, 3) : "never gave up");
  }
  return listing;
}

}  // namespace saltus::fitting
