#include "cli/simulate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

#include "base/text.hpp"
#include "cli/cluster.hpp"
#include "cli/outputs.hpp"
#include "cli/replay.hpp"
#include "cli/terminal.hpp"
#include "experiment/limits.hpp"
#include "host/signals.hpp"
#include "models/kinds.hpp"
#include "report/metric_tables.hpp"
#include "report/vcd.hpp"

namespace saltus::cli {
namespace {

struct ResultFormat {
  const char* flag;
  const char* help;
  std::string (*render)(const Results&);
};

constexpr std::array result_formats{
    ResultFormat{"--json", "Write all the results; - is standard output", to_json},
    ResultFormat{"--csv", "Write a row for each scenario and metric", to_csv},
    ResultFormat{"--report", "Write a report with charts, as one HTML file", to_html},
};

std::vector<std::string> output_flags() {
  std::vector<std::string> flags{"--log", "--vcd"};
  for (const ResultFormat& format : result_formats) flags.emplace_back(format.flag);
  return flags;
}

std::size_t read_threads(const Arguments& arguments) {
  const auto text = arguments.one("--threads");
  if (!text) return 0;
  std::size_t threads = 0;
  const char* end = text->data() + text->size();
  if (std::from_chars(text->data(), end, threads).ptr != end || threads < 1 ||
      threads > limits::threads) {
    throw std::invalid_argument(fmt::format("--threads needs a whole number from 1 to {}, not {}",
                                            limits::threads, quote(*text)));
  }
  return threads;
}

TextStyle read_style(const Arguments& arguments, const Experiment& experiment) {
  TextStyle style = style_for(host::Channel::output);
  style.all_metrics = arguments.has("--all");
  style.metrics = arguments.all("--metric");
  for (const std::string& pattern : style.metrics) {
    std::vector<std::string> names;
    for (const Metric& metric : experiment.scenarios.front().model->metrics())
      names.push_back(metric.name);
    const auto fits = [&](const std::string& name) { return report::matches(pattern, name); };
    if (std::ranges::any_of(names, fits)) continue;
    throw std::invalid_argument(fmt::format("--metric: there is no metric {}; {}", quote(pattern),
                                            suggest(pattern, names)));
  }
  return style;
}

Results run_watched(const Study& study, const Arguments& arguments, host::OutputFile* log_file,
                    const std::unique_ptr<detail::Cluster>& cluster) {
  CsvLog log([&](std::string_view bytes) { log_file->write(bytes); });
  ProgressBar bar;
  Control control{.threads = read_threads(arguments),
                  .interrupt = &host::defer_interruption(),
                  .journal = arguments.one("--journal").value_or(""),
                  .log = log_file != nullptr ? &log : nullptr,
                  .cluster = cluster.get()};
  if (log_file == nullptr || !log_file->is_standard_output()) {
    control.progress = [&](const Progress& progress) { bar.show(progress); };
  }
  return run_study(study, control);
}

/// Whatever becomes of the charts, the results stay as they are.
Exit chart_watched(Results& results, const Study& study, const Arguments& arguments) {
  const std::atomic<bool>& interrupted = host::defer_interruption();
  try {
    ProgressBar bar;
    add_charts(results, study.experiment,
               {.threads = read_threads(arguments),
                .progress = [&](const Progress& progress) { bar.show(progress); },
                .interrupt = &interrupted});
  } catch (const std::exception& error) {
    for (ScenarioResults& scenario : results.scenarios) scenario.charts.reset();
    tell_error(fmt::format("the results have no charts: {}", error.what()));
    return Exit::failed;
  }
  if (!interrupted) return Exit::done;
  if (!results.partial) tell("Interrupted: the results are whole, but the charts are not.\n");
  return Exit::interrupted;
}

/// `ending` is the results, or a failure.
Exit deliver_vcd(const Study& study, const auto& ending, Outputs& outputs) {
  host::OutputFile* file = outputs.find("--vcd");
  if (file == nullptr) return Exit::done;
  const auto sink = [&](std::string_view bytes) { file->write(bytes); };
  bool is_whole = false;
  const bool sound = attempt([&] {
    is_whole = report::write_vcd(study.experiment, ending, sink, &host::defer_interruption());
    if (is_whole) file->commit();
  });
  if (sound && !is_whole) tell("Interrupted: the waveforms were not written.\n");
  return !sound ? Exit::failed : is_whole ? Exit::done : Exit::interrupted;
}

/// Files come first: a reader that closes standard output ends the process.
bool deliver(const Results& results, Outputs& outputs, const TextStyle& style) {
  bool sound = true;
  if (host::OutputFile* log = outputs.find("--log")) sound = attempt([&] { log->commit(); });
  std::vector<Outputs::Maker> makers;
  makers.reserve(result_formats.size());
  for (const ResultFormat& format : result_formats)
    makers.emplace_back(format.flag, [&] { return format.render(results); });
  sound &= outputs.deliver(makers);
  if (!outputs.take_standard_output()) sound &= attempt([&] { print(to_text(results, style)); });
  tell(warnings_to_text(results, style_for(host::Channel::error)));
  return sound;
}

}  // namespace

Options output_options() {
  const std::string group = "Output";
  Options options{{"--all", "", "Show every metric, by its full name", group},
                  {"--metric", "NAME", "Show this metric, or all that start with it", group, true}};
  for (const ResultFormat& format : result_formats) {
    options.push_back({format.flag, "FILE", format.help, group});
  }
  options.push_back({"--charts", "", "Put the charts' data in --json, for 'saltus report'", group});
  options.push_back({"--log", "FILE", "Write what happened in each replication, as CSV", group});
  options.push_back(
      {"--vcd", "FILE", "Write the first replication's waveforms, for GTKWave", group});
  return options;
}

Exit simulate(const ModelFile& file, const Overrides& overrides, const Arguments& arguments,
              const std::vector<std::string>& replay_start) {
  if (arguments.has("--charts") && !arguments.has("--json") && !arguments.has("--report"))
    throw std::invalid_argument("--charts adds to --json, so give that too, or use --report");
  const Study study = load_study(file, overrides, models::kinds());
  const TextStyle style = read_style(arguments, study.experiment);
  if (arguments.has("--vcd")) report::expect_waveforms(study.experiment);
  Outputs outputs(arguments, output_flags(), study.inputs);
  host::OutputFile* log = outputs.find("--log");
  try {
    // The connection is closed with this statement, which frees the workers before any writing.
    Results results =
        run_watched(study, arguments, log, connect_cluster(arguments, file, overrides, study));
    results.command = arguments.command();
    const Exit dumped = deliver_vcd(study, results, outputs);
    const bool wants_charts = arguments.has("--report") || arguments.has("--charts");
    const Exit charted = wants_charts ? chart_watched(results, study, arguments) : Exit::done;
    if (!deliver(results, outputs, style) || dumped == Exit::failed) return Exit::failed;
    return results.partial || dumped == Exit::interrupted ? Exit::interrupted : charted;
  } catch (const RunFailure& failure) {
    tell_error(fmt::format("{}\nTo replay it: {}", failure.what(),
                           replay_command(replay_start, overrides, study, failure)));
    // What led up to the failure is the best clue to it.
    if (log != nullptr) log->commit();
    deliver_vcd(study, failure, outputs);
    return Exit::failed;
  }
}

}  // namespace saltus::cli
