#include "cli/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "base/text.hpp"
#include "cli/cluster.hpp"
#include "cli/terminal.hpp"
#include "experiment/limits.hpp"
#include "host/signals.hpp"
#include "report/metric_tables.hpp"
#include "study/delivery.hpp"
#include "study/replay_choice.hpp"

namespace saltus::cli {
namespace {

TextStyle read_style(const Arguments& arguments, const Experiment& experiment) {
  TextStyle style = style_for(host::Channel::output);
  style.all_metrics = arguments.has("--all");
  style.metrics = arguments.all("--metric");
  for (const std::string& pattern : style.metrics) {
    const auto has_it = [&](const Scenario& scenario) {
      return std::ranges::any_of(scenario.model->metrics(), [&](const Metric& metric) {
        return report::matches(pattern, metric.name);
      });
    };
    if (std::ranges::any_of(experiment.scenarios, has_it)) continue;
    std::vector<std::string> names;
    for (const Metric& metric : experiment.scenarios.front().model->metrics())
      names.push_back(metric.name);
    throw std::invalid_argument(fmt::format("--metric: there is no metric {}; {}", quote(pattern),
                                            suggest(pattern, names)));
  }
  return style;
}

study::Destinations read_destinations(const Arguments& arguments) {
  study::Destinations destinations{.charts = arguments.has("--charts")};
  for (const std::string& keyword : study::destination_keywords()) {
    if (const auto path = arguments.one(study::flag_of(keyword)))
      destinations.paths[keyword] = *path;
  }
  for (const ReplayOutput& output : study::all_replay_outputs()) {
    for (const ReplayOutput::Option& option : output.options) {
      const std::string flag = study::flag_of(option.keyword);
      if (arguments.has(flag)) destinations.replay_options[option.keyword] = arguments.all(flag);
    }
  }
  return destinations;
}

class CommandFrontEnd final : public study::FrontEnd {
 public:
  CommandFrontEnd(const study::Job& job, const Arguments& arguments)
      : job_(job), arguments_(arguments) {}

  void supervise(const study::Stage& stage, const std::function<void(Control)>& work) override {
    using enum study::Stage::Kind;
    // The connection ends with the stage, which frees the workers before any writing.
    const auto cluster = stage.kind == replications ? connect_cluster(arguments_, job_) : nullptr;
    ProgressBar bar;
    Control control{.threads = read_whole(arguments_, "--threads", 1, limits::threads),
                    .interrupt = &host::defer_interruption(),
                    .cluster = cluster.get()};
    if (stage.kind != replay_output && !stage.writes_standard_output) {
      control.progress = [&](const Progress& progress) { bar.show(progress); };
    }
    work(control);
  }

  void output_failed(const std::string& message) override { tell_error(message); }
  void output_interrupted(const std::string& message) override { tell(message + "\n"); }

  void run_failed(const RunFailure& failure) override {
    tell_error(fmt::format("{}\nTo replay it: {}", failure.what(), job_.replay_command(failure)));
  }

 private:
  const study::Job& job_;
  const Arguments& arguments_;
};

Exit show_results(const study::Delivered& delivered, const TextStyle& style) {
  const auto print_tables = [&] { print(to_text(delivered.results, style)); };
  const bool printed = delivered.took_standard_output || study::attempt(print_tables, tell_error);
  tell(warnings_to_text(delivered.results, style_for(host::Channel::error)));
  if (!delivered.sound || !printed) return Exit::failed;
  return delivered.interrupted ? Exit::interrupted : Exit::done;
}

}  // namespace

Options output_options() {
  const std::string group = "Output";
  Options options{{"--all", "", "Show every metric, by its full name", group},
                  {"--metric", "NAME", "Show this metric, or all that start with it", group, true}};
  for (const study::ResultFormat& format : study::result_formats()) {
    options.push_back({study::flag_of(format.keyword), "FILE", format.help, group});
  }
  options.push_back({"--charts", "", "Put the charts' data in --json, for 'saltus report'", group});
  options.push_back({"--log", "FILE", "Write what happened in each replication, as CSV", group});
  for (const ReplayOutput& output : study::all_replay_outputs()) {
    options.push_back({study::flag_of(output.keyword), "FILE", output.help, group});
    for (const auto& [keyword, value, help, repeats] : output.options) {
      options.push_back({study::flag_of(keyword), value, help, group, repeats});
    }
  }
  return options;
}

Exit simulate(study::Request request, const Arguments& arguments) {
  if (arguments.has("--charts") && !arguments.has("--json") && !arguments.has("--report"))
    throw std::invalid_argument("--charts adds to --json, so give that too, or use --report");
  const study::Job job(std::move(request));
  const TextStyle style = job.study().sensitivity ? style_for(host::Channel::output)
                                                  : read_style(arguments, job.study().experiment);
  CommandFrontEnd front_end(job, arguments);
  try {
    return show_results(study::run_and_deliver(job, read_destinations(arguments), front_end),
                        style);
  } catch (const RunFailure&) {
    return Exit::failed;  // The front end has told of it.
  }
}

}  // namespace saltus::cli
