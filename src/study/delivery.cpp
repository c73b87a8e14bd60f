#include "study/delivery.hpp"

#include <fmt/format.h>

#include <array>
#include <utility>

#include "experiment/replication/failure.hpp"
#include "experiment/replication/recipe.hpp"
#include "saltus/report/report.hpp"
#include "study/animation.hpp"
#include "study/output_files.hpp"
#include "study/replay.hpp"
#include "study/replay_choice.hpp"

namespace saltus::study {
namespace {

std::string journal_of(const Destinations& destinations) {
  return destinations.paths.contains("journal") ? destinations.paths.at("journal") : "";
}

OutputFiles::Paths output_paths(const Destinations& destinations) {
  OutputFiles::Paths paths;
  for (const std::string& keyword : destination_keywords()) {
    if (keyword == "journal" || !destinations.paths.contains(keyword)) continue;
    paths.emplace_back(flag_of(keyword), destinations.paths.at(keyword));
  }
  return paths;
}

class Delivery {
 public:
  Delivery(const Job& job, const Destinations& destinations, FrontEnd& front_end)
      : job_(job),
        experiment_(job.study().experiment),
        destinations_(destinations),
        front_end_(front_end),
        complain_([this](const std::string& message) { complain(message); }),
        replay_outputs_(choose_replay_outputs(job.study(), destinations)),
        files_(output_paths(destinations), job.study().inputs, journal_of(destinations)),
        log_(files_.find("--log")) {}

  Delivered carry_out() && {
    run();
    const Results& results = delivered_.results;
    delivered_.interrupted = results.partial;
    commit_log();
    for (const ChosenOutput& chosen : replay_outputs_) {
      if (results.partial) {
        note_unwritten(*chosen.output);
      } else {
        write_replay_output(chosen, replay_of(results, experiment_));
      }
    }
    if (destinations_.charts || files_.find("--report") != nullptr) chart();
    write_results();
    delivered_.took_standard_output = files_.take_standard_output();
    return std::move(delivered_);
  }

 private:
  void run() {
    CsvLog log([&](std::string_view bytes) { log_->write(bytes); });
    const Stage stage{Stage::Kind::replications, log_ != nullptr && log_->is_standard_output()};
    try {
      front_end_.supervise(stage, [&](Control control) {
        control.journal = journal_of(destinations_);
        control.log = log_ != nullptr ? &log : nullptr;
        delivered_.results = run_study(job_.study(), control);
      });
    } catch (const RunFailure& failure) {
      front_end_.run_failed(failure);
      // What led up to the failure is the best clue to it.
      commit_log();
      if (const auto* compiled = compiled_scenario_of(failure)) {
        experiment_.scenarios[failure.scenario()] = compiled->scenario;
      }
      for (const ChosenOutput& chosen : replay_outputs_) {
        write_replay_output(chosen, replay_of(failure));
      }
      throw;
    }
    experiment_ = experiment_behind(delivered_.results, job_.study());
    delivered_.results.command = job_.repeat_command();
  }

  void commit_log() {
    if (log_ != nullptr) attempt([&] { log_->commit(); }, complain_);
  }

  void write_replay_output(const ChosenOutput& chosen, const Replay& replay) {
    host::OutputFile& file = *files_.find(flag_of(chosen.output->keyword));
    const ByteSink sink = [&](std::string_view bytes) { file.write(bytes); };
    const auto write = [&](const Control& control) {
      if (chosen.output == &animation_output()
              ? write_animation(chosen.options, replay, sink, control)
              : write_replay(*chosen.output, chosen.options, experiment_, replay, sink, control)) {
        file.commit();
      } else {
        note_unwritten(*chosen.output);
      }
    };
    const Stage stage{Stage::Kind::replay_output, file.is_standard_output()};
    attempt([&] { front_end_.supervise(stage, write); }, complain_);
  }

  /// The second scenario plays beside the first, unless that is shown for its failure.
  bool write_animation(const ReplayOptions& options, const Replay& replay, const ByteSink& sink,
                       const Control& control) const {
    const Results& results = delivered_.results;
    std::vector<Take> takes{{&experiment_, replay, experiment_.scenarios[replay.scenario].name}};
    if (results.scenarios.size() > 1 && !results.sensitivity)
      takes.push_back(take_of(results, experiment_, 1));
    const std::optional<std::string> page = animate(takes, span_of(options), control);
    if (page) sink(*page);
    return page.has_value();
  }

  void note_unwritten(const ReplayOutput& output) {
    delivered_.interrupted = true;
    front_end_.output_interrupted(fmt::format("Interrupted: the {} {} not written.", output.noun,
                                              output.noun_is_plural ? "were" : "was"));
  }

  /// Whatever becomes of the charts, the results stay as they are.
  void chart() {
    Results& results = delivered_.results;
    bool is_cut_short = false;
    try {
      front_end_.supervise({Stage::Kind::charts}, [&](const Control& control) {
        add_charts(results, experiment_, control);
        is_cut_short = control.interrupt != nullptr && *control.interrupt;
      });
    } catch (const std::exception& error) {
      for (ScenarioResults& scenario : results.scenarios) scenario.charts.reset();
      complain(fmt::format("the results have no charts: {}", error.what()));
    }
    if (!is_cut_short || results.partial) return;
    delivered_.interrupted = true;
    front_end_.output_interrupted("Interrupted: the results are whole, but the charts are not.");
  }

  void write_results() {
    std::vector<OutputFiles::Maker> makers;
    for (const ResultFormat& format : result_formats()) {
      makers.emplace_back(flag_of(format.keyword),
                          [&] { return format.render(delivered_.results); });
    }
    files_.write(makers, complain_);
  }

  void complain(const std::string& message) {
    delivered_.sound = false;
    front_end_.output_failed(message);
  }

  const Job& job_;
  Experiment experiment_;  // With the scenarios that are to be run again.
  const Destinations& destinations_;
  FrontEnd& front_end_;
  Complaint complain_;
  std::vector<ChosenOutput> replay_outputs_;
  OutputFiles files_;
  host::OutputFile* log_;
  Delivered delivered_;
};

}  // namespace

std::span<const ResultFormat> result_formats() {
  static constexpr std::array formats{
      ResultFormat{"json", "Write all the results; - is standard output", to_json},
      ResultFormat{"csv", "Write a row for each scenario and metric", to_csv},
      ResultFormat{"report", "Write a report with charts, as one HTML file", to_html},
  };
  return formats;
}

std::vector<std::string> destination_keywords() {
  std::vector<std::string> keywords{"journal", "log"};
  for (const ReplayOutput& output : all_replay_outputs()) keywords.push_back(output.keyword);
  for (const ResultFormat& format : result_formats()) keywords.emplace_back(format.keyword);
  return keywords;
}

Delivered run_and_deliver(const Job& job, const Destinations& destinations, FrontEnd& front_end) {
  return Delivery(job, destinations, front_end).carry_out();
}

}  // namespace saltus::study
