#include "fitting/cases/testing/verdict.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "fitting/cases/testing/reasons.hpp"
#include "fitting/model/holdout.hpp"

namespace saltus::fitting::cases {
namespace {

constexpr std::size_t max_compared_roles = 8;
constexpr std::size_t cycle_measures = 3;
constexpr std::size_t compared_paths = 3;
constexpr std::size_t charted_times = 24;

template <class Measure>
Comparison compare_runs(Comparison row, const Measures& observed, const std::vector<Measures>& runs,
                        Measure measure) {
  row.observed = std::invoke(measure, observed);
  std::vector<double> values;
  values.reserve(runs.size());
  for (const Measures& run : runs) values.push_back(std::invoke(measure, run));
  return compare(std::move(row), std::move(values));
}

std::vector<Comparison> compare_cycles(const Measures& observed,
                                       const std::vector<Measures>& runs) {
  return {compare_runs({"case.time.mean", "mean cycle time"}, observed, runs, &Measures::mean),
          compare_runs({"case.time.p50", "median cycle time"}, observed, runs, &Measures::median),
          compare_runs({"case.time.p90", "90% done within"}, observed, runs, &Measures::p90)};
}

std::vector<Measures> replay_arrivals(const ProcessModel& model, const EventLog& log, Bench bench) {
  const double origin = std::floor(log.cases[0].arrival);
  std::string trace = "time\n";
  for (const Case& one : log.cases) trace += fmt::format("{:.3f}\n", one.arrival - origin);
  bench.arrivals = {
      .arrivals = "    arrivals: {file: arrivals.csv, time: time in s, decimal: point}\n",
      .start = fmt::format(
          "  start: \"{}\"\n",
          ClockTime{origin - std::floor(origin / seconds_per_week) * seconds_per_week, true}
              .to_string()),
      .files = {{"arrivals.csv", std::move(trace)}}};
  bench.heading.replications = std::max<std::size_t>(bench.heading.replications / 4, 1);
  bench.stage = "replays of the log";
  return bench.measure(model);
}

/// A clause that says why even a close match would prove little; empty if there is no such reason.
std::string find_doubt(const ProcessModel& model, const Measures& observed,
                       const std::vector<Measures>& replays) {
  if (observed.cases < 30) return "with so few cases, almost any model would pass";
  if (roles_in_use(model).empty())
    return "the model has no staff, and only repeats the log's delays";
  for (std::size_t number = 0; number < model.blocks.size(); ++number) {
    const Block& block = model.tree.blocks[number];
    // The queues that the missing work makes for the role's other jobs were taken as delays.
    if (model.blocks[number].is_unmeasured &&
        std::ranges::count(model.tree.blocks, block.role, &Block::role) > 1)
      return fmt::format("the log does not show how long {} takes, and so how busy {} is",
                         quote(model.activities[block.activity]),
                         quote(model.roles[block.role].name));
  }
  for (const Index role : roles_in_use(model)) {
    const auto wait = [&](const Measures& measures) {
      return mean_wait(measures, observed, model, role);
    };
    if (wait(observed) > 0.05 * observed.mean && Spread(replays, wait).mean < 0.1 * wait(observed))
      return fmt::format("work waits for {} in the log, but hardly at all in the replay",
                         quote(model.roles[role].name));
  }
  if (Spread(replays, &Measures::mean).excludes(observed.mean, 0.2))
    return "with the log's own arrivals, the model does not give its cycle times";
  return "";
}

/// The busiest first.
std::vector<Index> compared_roles(const ProcessModel& model, const Measures& observed) {
  std::vector<Index> roles = roles_in_use(model);
  std::ranges::stable_sort(roles, std::greater(),
                           [&](Index role) { return total_work(observed, model, role); });
  roles.resize(std::min(roles.size(), max_compared_roles));
  return roles;
}

class LaterTest {
 public:
  LaterTest(const ProcessModel& model, const EventLog& later, std::vector<Path> paths,
            const DiscoverySettings& settings)
      : model_(&model),
        later_(&later),
        settings_(&settings),
        observed_(measure_log(later, walk(model.tree, later), model, settings)),
        paths_(std::move(paths)) {
    paths_.resize(std::min(paths_.size(), compared_paths));
    const std::vector<Path> taken = list_paths(later);
    for (Path& path : paths_) {
      const auto same = std::ranges::find(taken, path.mark, &Path::mark);
      path.count = same == taken.end() ? 0 : same->count;
      probes_.paths.push_back(path.mark);
    }
    const double longest = settings.in_unit(quantile_of(later.cycle_times(), 0.98));
    for (std::size_t i = 1; i <= charted_times && longest > 0; ++i)
      probes_.times.push_back(longest * real(i) / charted_times);
  }

  void run(Holdout& holdout, const Bench& bench) {
    const ScenarioResults results = bench.run(*model_, probes_);
    runs_ = measure_runs(results, *model_);
    holdout.replications = runs_.size();
    holdout.comparisons = compare_cycles(observed_, runs_);
    holdout.charts.push_back(chart_cycles(results));
    if (later_->has_starts) compare_roles(holdout);
    compare_paths(holdout, results);
    mark_differences(holdout, 0.05 * observed_.mean);
    // Of so many further comparisons, one would often be out by chance.
    const double widening = 1.5 * std::sqrt(1 + real(holdout.later) / real(holdout.earlier));
    for (Comparison& row : std::span(holdout.comparisons).subspan(cycle_measures)) {
      const double mean = row.simulated.mean.value_or(0);
      row.off = row.off && std::abs(row.observed - mean) >
                               widening * std::max(row.high - mean, mean - row.low);
    }
    const auto paths = holdout.comparisons.end() - std::ssize(paths_);
    if (std::ranges::any_of(holdout.comparisons.begin(), paths, &Comparison::off)) {
      holdout.findings = find_reasons(*model_, observed_, runs_, settings_->unit());
    } else if (std::ranges::any_of(paths, holdout.comparisons.end(), &Comparison::off)) {
      holdout.findings = {{"paths", "",
                           "Its times and loads are right. Most likely some choices go together in "
                           "the log, which the model makes apart; or their chances have changed."}};
    }
    conclude(holdout, find_doubt(*model_, observed_, replay_arrivals(*model_, *later_, bench)));
  }

 private:
  [[nodiscard]] Overlay chart_cycles(const ScenarioResults& results) const {
    Overlay chart{
        "Cycle time", Overlay::Along::time, "Share done within this", Quantity::share, {0}, {}, {0},
        {0}};
    const std::vector<double> times = later_->cycle_times();
    for (std::size_t i = 0; i < probes_.times.size(); ++i) {
      const double reach = probes_.times[i] / settings_->in_unit(1);
      chart.at.push_back(probes_.times[i]);
      chart.observed.push_back(
          real(std::ranges::count_if(times, [&](double time) { return time <= reach; })) /
          real(times.size()));
      chart.simulated.push_back(results[Probes::within(i) + ".mean"].mean.value_or(0));
    }
    return chart;
  }

  static void add_row(Holdout& holdout, Overlay& chart, const std::string& label, Comparison row) {
    chart.labels.push_back(label);
    chart.observed.push_back(row.observed);
    chart.simulated.push_back(row.simulated.mean.value_or(0));
    holdout.comparisons.push_back(std::move(row));
  }

  void compare_roles(Holdout& holdout) const {
    const ProcessNames names(*model_);
    Overlay waits{"Waits, with delays and nights", Overlay::Along::label, "Mean wait"};
    Overlay loads{"Utilization", Overlay::Along::label, "Share of working time", Quantity::share};
    for (const Index role : compared_roles(*model_, observed_)) {
      const std::string& name = model_->roles[role].name;
      const std::string& resource = names.roles[role].resource;
      add_row(holdout, waits, name,
              compare_runs(
                  {resource + ".wait_from_enabling", "wait for " + name}, observed_, runs_,
                  [&](const Measures& each) { return mean_wait(each, observed_, *model_, role); }));
      const double duty = settings_->in_unit(model_->roles[role].rota.staff_time(
          later_->cases.front().arrival, later_->cases.back().arrival));
      if (duty <= 0) continue;
      add_row(holdout, loads, name,
              compare_runs({resource + ".utilization", "utilization of " + name, Quantity::share},
                           observed_, runs_, [&](const Measures& each) {
                             return total_work(each, *model_, role) / duty;
                           }));
    }
    for (Overlay* chart : {&waits, &loads}) {
      if (!chart->labels.empty()) holdout.charts.push_back(std::move(*chart));
    }
  }

  void compare_paths(Holdout& holdout, const ScenarioResults& results) const {
    Comparison length = compare_runs({"activities", "activities in a case", Quantity::number},
                                     observed_, runs_, [](const Measures& each) {
                                       double count = 0;
                                       for (const Totals& block : each.blocks) count += block.count;
                                       return count / each.cases;
                                     });
    // The log's own count includes the activities that the model lacks.
    length.observed = 0;
    for (const Case& one : later_->cases)
      length.observed += one.is_whole ? one.count / observed_.cases : 0;
    holdout.comparisons.push_back(std::move(length));
    Overlay chart{"The commonest paths", Overlay::Along::label, "Share of cases", Quantity::share};
    for (std::size_t i = 0; i < paths_.size(); ++i) {
      const std::string label = fmt::format("path {}", i + 1);
      Comparison row = compare({Probes::path(i) + ".mean", "cases on " + label, Quantity::share,
                                paths_[i].count / observed_.cases},
                               results);
      row.metric = fmt::format("path[{}]", i + 1);
      add_row(holdout, chart, label, std::move(row));
    }
    holdout.charts.push_back(std::move(chart));
  }

  const ProcessModel* model_;
  const EventLog* later_;
  const DiscoverySettings* settings_;
  Measures observed_;
  std::vector<Path> paths_;
  Probes probes_;
  std::vector<Measures> runs_;
};

}  // namespace

std::size_t runs_for(const EventLog& log) {
  return std::clamp<std::size_t>(1'000'000 / log.events.size(), 3, 40);
}

void judge_whole(FirstModel& result, const Calibrated& calibrated, const EventLog& log,
                 const Bench& bench, const DiscoverySettings& settings) {
  const ProcessModel& model = calibrated.model;
  const Measures& observed = calibrated.observed;
  const std::vector<Measures>& runs = calibrated.runs;
  const std::vector<Measures> replays = replay_arrivals(model, log, bench);
  result.replications = runs.size();
  result.comparisons = compare_cycles(observed, runs);
  std::vector<std::string> faults;
  for (std::size_t i = 0; i < cycle_measures; ++i) {
    const Comparison& row = result.comparisons[i];
    const double mean = row.simulated.mean.value_or(0);
    const double gap = std::abs(mean - row.observed);
    if ((row.observed < row.low || row.observed > row.high) &&
        gap > (i == 0 ? 0.1 : 0.2) * row.observed)
      faults.push_back(
          fmt::format("{} is too {}", quote(row.label), mean > row.observed ? "long" : "short"));
  }
  if (!faults.empty()) {
    result.agreement = Agreement::disagrees;
    result.conclusion =
        fmt::format("The model does not agree with the log: {}.", list_words(faults, "and"));
    for (const Warning& reason : find_reasons(model, observed, runs, settings.unit()))
      result.conclusion += " " + reason.message;
  } else if (const std::string doubt = find_doubt(model, observed, replays); !doubt.empty()) {
    result.conclusion = fmt::format("The check is inconclusive: {}.", doubt);
  } else {
    result.agreement = Agreement::agrees;
    result.conclusion =
        "The model agrees with the log that it was made from: the mean cycle time is within chance "
        "or 10%, "
        "and its spread within chance or 20%.";
  }
}

Holdout judge_later_part(const EventLog& log, const DataSource& source, const Bench& bench,
                         const DiscoverySettings& settings) {
  Holdout holdout{.conclusion =
                      "The log is too short to test a model of one part on the rest: that takes "
                      "100 finished cases, on two days or more."};
  Moments moments = log.arrivals();
  while (!log.cases[moments.times.size() - 1].is_whole) moments.times.pop_back();
  if (moments.times.front() == moments.times.back()) return holdout;
  const Stream stream(settings.laws.seed, 0, "calendar");
  const std::optional<double> cut = holdout_cut(Calendar(moments, stream));
  if (!cut) return holdout;
  const Moments before = moments_beside(moments, *cut, true);
  const Moments after = moments_beside(moments, *cut, false);
  if (before.times.size() < 2 || after.times.size() < 2 ||
      before.times.front() == before.times.back() || after.times.front() == after.times.back())
    return holdout;
  const auto split = log.cases.begin() + std::ssize(before.times);
  if (std::ranges::count(log.cases.begin(), split, true, &Case::is_whole) < 20 ||
      std::ranges::count(split, log.cases.end(), true, &Case::is_whole) < 20)
    return holdout;
  holdout.earlier = before.times.size();
  holdout.later = after.times.size();
  const ArrivalModel arrivals = model_arrivals(before, source);
  const auto bench_for = [&](const Calendar& period) {
    return Bench{bench.trials,
                 write_arrivals(arrivals, period, flow_name, bench.trials.path(), settings.unit()),
                 bench.heading, "runs of a model of the earlier part"};
  };
  const ProcessModel model = [&] {
    const EventLog earlier = log.part(0, holdout.earlier);
    const Bench own = bench_for(arrivals.calendar);
    return calibrate(earlier, settings, shorten(own, earlier, arrivals).value_or(own)).model;
  }();
  const EventLog later = log.part(holdout.earlier, moments.times.size());
  LaterTest(model, later, list_paths(log), settings)
      .run(holdout, bench_for(Calendar(after, stream)));
  return holdout;
}

}  // namespace saltus::fitting::cases
