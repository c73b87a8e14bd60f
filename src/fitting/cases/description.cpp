#include "fitting/cases/description.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "fitting/cases/testing/reasons.hpp"
#include "fitting/cases/writing/chances.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr std::size_t listed_paths = 5;

Guess guess_paths(const Calibrated& calibrated, double rare) {
  const ProcessModel& model = calibrated.model;
  std::vector<std::string> left_out;
  for (std::size_t activity = 0; activity < model.activities.size(); ++activity) {
    if (!model.tree.has_activity[activity]) left_out.push_back(quote(model.activities[activity]));
  }
  const double covered = 1 - real(model.strays) / calibrated.observed.cases;
  std::string words = rare > 0
                          ? fmt::format("What is seen in at most {} of the cases was left out. ",
                                        percent_text(rare))
                          : "";
  words += fmt::format("The model can take the paths of {} of the cases.",
                       percent_text(std::floor(1000 * covered) / 1000));
  if (!left_out.empty()) words += fmt::format(" It lacks {}.", list_words(left_out, "and"));
  return {"rare_paths", words, "--rare SHARE", covered};
}

/// Of all the time from enabling to the end of activities, in the model.
double share_of_delays(const std::vector<Measures>& runs) {
  Totals all;
  for (const Measures& run : runs) {
    for (const Totals& block : run.blocks) {
      all.delay += block.delay;
      all.lag += block.lag;
    }
  }
  return all.lag > 0 ? all.delay / all.lag : 0;
}

void guess_times(std::vector<Guess>& guesses, const Calibrated& calibrated, const EventLog& log,
                 Unit unit) {
  const ProcessModel& model = calibrated.model;
  if (!log.has_starts && !roles_in_use(model).empty()) {
    guesses.push_back(
        {"starts",
         fmt::format(
             "The log has no starts. {} the working time since an activity could begin, and its "
             "person had ended the one before, was taken as work. So durations and utilization are "
             "rough, and more likely too high than too low.",
             model.work_share == 1 ? "All" : percent_text(model.work_share) + " of"),
         "--start NAME", model.work_share});
  }
  const auto opens_cases = [](const Totals& block) {
    return block.firsts > 0 && hides_its_wait(block);
  };
  if (log.has_starts && std::ranges::any_of(calibrated.observed.blocks, opens_cases)) {
    guesses.push_back({"first_wait",
                       "A case is taken to arrive as its first activity starts. Any wait before "
                       "that is not in the log.",
                       "--arrival NAME"});
  }
  if (!model.delays.empty()) {
    const double share = share_of_delays(calibrated.runs);
    guesses.push_back(
        {"delays",
         fmt::format(
             "Where work waited although someone was free and on duty, it was taken to wait for "
             "something else. Such delays are {} of all the time, and more staff do not shorten "
             "them.",
             percent_text(share, 2)),
         "", share});
  }
  if (model.cases[1] > 0) {
    const double share = model.cases[1] / (model.cases[0] + model.cases[1]);
    guesses.push_back({"slow_cases",
                       fmt::format("{} of the cases are held up far longer than the rest, and have "
                                   "delays and chances of their own.",
                                   percent_text(share, 2)),
                       "", share});
  }
  if (std::ranges::any_of(model.delays,
                          [](const DelayModel& delay) { return delay.factor != 1; })) {
    guesses.push_back({"calibration",
                       fmt::format("Delays were scaled to bring the waits to the log's. Before "
                                   "that, the mean cycle time was {}.",
                                   time_text(calibrated.uncalibrated_mean, unit)),
                       "", calibrated.uncalibrated_mean});
  }
}

void guess_first_work(std::vector<Guess>& guesses, const ProcessModel& model) {
  for (std::size_t number = 0; number < model.blocks.size(); ++number) {
    if (!model.blocks[number].is_unmeasured) continue;
    const Block& block = model.tree.blocks[number];
    guesses.push_back(
        {"first_work",
         fmt::format("Nothing in the log comes before the end of {}, so it was taken to last no "
                     "time. If it is work, {} is busier than the model has it: put its duration in "
                     "the model before you change that staff.",
                     quote(model.activities[block.activity]), quote(model.roles[block.role].name)),
         "--start NAME, --arrival NAME"});
  }
}

void guess_staff(std::vector<Guess>& guesses, const ProcessModel& model, Unit unit) {
  const ProcessNames names(model);
  if (!roles_in_use(model).empty()) {
    guesses.push_back(
        {"hours",
         "Working hours are those in which work was started. If a role is on duty for longer, "
         "change its timetable in the model before you try fewer staff."});
  }
  for (const Index number : roles_in_use(model)) {
    const Role& role = model.roles[number];
    const std::string flag = fmt::format("saltus run --set {}=N", names.roles[number].staff);
    if (role.people != static_cast<std::size_t>(role.staff)) {
      guesses.push_back({"staff",
                         role.people == 0
                             ? fmt::format("{} has a staff of {}, from the jobs in hand at once.",
                                           quote(role.name), role.staff)
                             : fmt::format("{} has a staff of {}: the most on duty, of {} people.",
                                           quote(role.name), role.staff, role.people),
                         flag, role.staff});
    }
    if (role.at_once > 1) {
      guesses.push_back(
          {"jobs_at_once",
           fmt::format(
               "Each of {} has up to {} jobs in hand at once, so its durations are not all work.",
               quote(role.name), role.at_once),
           "", role.at_once});
    }
    if (const Law& gap = model.wrap_ups[number]; gap.count > 0) {
      guesses.push_back({"wrap_up",
                         fmt::format("{} takes {} between jobs even when work is waiting. That was "
                                     "taken as work that is not logged.",
                                     quote(role.name), time_text(gap.mean, unit)),
                         "", gap.mean});
    }
  }
}

Listing list_activities(const Calibrated& calibrated, Unit unit) {
  const ProcessModel& model = calibrated.model;
  Listing listing{"Activities",
                  {"activity", "role", "in a case", "work", "wait", "of which delay"}};
  for (std::size_t number = 0; number < model.blocks.size(); ++number) {
    const Block& block = model.tree.blocks[number];
    if (block.kind != Block::Kind::activity) continue;
    const Totals& seen = calibrated.observed.blocks[number];
    const double wait = std::max(0.0, seen.mean(seen.lag - seen.work));
    const Spread delay(calibrated.runs, [&](const Measures& run) {
      return run.blocks[number].mean(run.blocks[number].delay);
    });
    listing.rows.push_back({model.activities[block.activity],
                            block.role == no_index ? "-" : model.roles[block.role].name,
                            fmt::format("{:.2f}", seen.count / calibrated.observed.cases),
                            time_text(seen.mean(seen.work), unit), time_text(wait, unit),
                            delay.mean > 0 ? time_text(std::min(delay.mean, wait), unit) : "-"});
  }
  return listing;
}

Listing list_roles(const Calibrated& calibrated, const EventLog& log,
                   const DiscoverySettings& settings) {
  const ProcessModel& model = calibrated.model;
  const ProcessNames names(model);
  Listing listing{"Roles", {"role", "parameter", "utilization", "hours"}};
  for (const Index number : roles_in_use(model)) {
    const Role& role = model.roles[number];
    const double duty =
        settings.in_unit(role.rota.staff_time(log.cases.front().arrival, log.cases.back().arrival));
    const double work = total_work(calibrated.observed, model, number) * real(log.cases.size()) /
                        calibrated.observed.cases;
    listing.rows.push_back({role.name, fmt::format("{}={}", names.roles[number].staff, role.staff),
                            duty > 0 ? fmt::format("{:.0f}%", 100 * work / duty) : "-",
                            role.rota.hours_text()});
  }
  return listing;
}

/// Each is told by how it differs from the first.
Listing list_common_paths(const EventLog& log, double cases) {
  const std::vector<Path> paths = list_paths(log);
  Listing listing{"The commonest paths", {"path", "cases", "activities", ""}};
  for (std::size_t i = 0; i < std::min(paths.size(), listed_paths); ++i) {
    std::vector<Index> missing = paths[0].activities;
    std::vector<std::string> more;
    for (const Index activity : paths[i].activities) {
      const auto same = std::ranges::find(missing, activity);
      if (same == missing.end()) {
        more.push_back(log.activities[activity]);
      } else {
        missing.erase(same);
      }
    }
    const auto name_some = [](std::vector<std::string> words) {
      const std::size_t rest = words.size() > 3 ? words.size() - 2 : 0;
      words.resize(words.size() - rest);
      if (rest > 0) words.push_back(fmt::format("{} more", rest));
      return list_words(words, "and");
    };
    std::vector<std::string> fewer;
    fewer.reserve(missing.size());
    for (const Index activity : missing) fewer.push_back(log.activities[activity]);
    std::string words = more.empty() ? "" : "with " + name_some(more);
    if (!fewer.empty()) words += (more.empty() ? "without " : "; without ") + name_some(fewer);
    if (i == 0)
      words = fmt::format("from {} to {}", log.activities[paths[0].activities.front()],
                          log.activities[paths[0].activities.back()]);
    listing.rows.push_back({std::to_string(i + 1),
                            fmt::format("{:.0f}%", 100 * paths[i].count / cases),
                            std::to_string(paths[i].activities.size()), words});
  }
  return listing;
}

}  // namespace

void describe(FirstModel& result, const Calibrated& calibrated, const EventLog& log,
              const DiscoverySettings& settings) {
  result.guesses.push_back(guess_paths(calibrated, settings.rare));
  guess_staff(result.guesses, calibrated.model, settings.unit());
  guess_times(result.guesses, calibrated, log, settings.unit());
  guess_first_work(result.guesses, calibrated.model);
  result.listings = {list_activities(calibrated, settings.unit()),
                     list_roles(calibrated, log, settings),
                     list_common_paths(log, calibrated.observed.cases)};
  std::erase_if(result.listings, [](const Listing& listing) { return listing.rows.empty(); });
  result.servers = 0;
  for (const Index role : roles_in_use(calibrated.model))
    result.servers += calibrated.model.roles[role].staff;
  result.staffing = {{"", std::to_string(result.servers)}};
}

}  // namespace saltus::fitting::cases
