#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/files.hpp"
#include "experiment/model_file/model_source.hpp"
#include "experiment/search/large/space.hpp"
#include "expression/observed.hpp"
#include "saltus/experiment/experiment.hpp"

// From a model file, and what the user asks of it, to an experiment that is ready to run.
namespace saltus {

class ModelDocument;

struct ModelFile {
  /// Messages call the model by this, and its data files are found beside it.
  std::filesystem::path path;
  /// If set, it stands for what is at `path`.
  std::optional<std::string> text;
  /// Bytes that stand for the data files of these names.
  std::map<std::string, std::string> data;
};

/// A search, in expressions of parameters and metrics.
struct GoalText {
  std::string objective;
  bool maximize = false;
  std::vector<std::string> requirements;
  std::string second_objective;  ///< May be empty.
  bool maximize_second = false;
  std::string budget;  ///< As it was typed; may be empty.
};

/// A sensitivity analysis, spelled as on the command line.
struct SensitivityText {
  std::vector<std::string> parameters;  ///< NAME, NAME=LOW,HIGH or NAME=+-STEP; all if empty.
  std::string step;                     ///< May be empty.
  std::vector<std::string> metrics;     ///< To rank by; the model's headlines if empty.
};
struct SensitivityPlan;

/// What is asked beside the file, spelled as on the command line.
struct Overrides {
  std::vector<std::string> sets;       ///< NAME=VALUE
  std::vector<std::string> sweeps;     ///< NAME=A,B,C or NAME=FROM:TO[:STEP]; they make a grid.
  std::vector<std::string> scenarios;  ///< Those to run, in this order; all if empty.
  std::vector<std::string> precision;  ///< METRIC=2%; they replace the file's.
  /// Values for the keys under `run`, such as {"duration", "8h"}, and for "replay".
  std::map<std::string, std::string> run;
  /// With a goal, the sweeps of the first scenario are the candidates of a search.
  std::optional<GoalText> goal;
  std::optional<SensitivityText> sensitivity;
  /// "NAME: {PARAMETER: VALUE, ...}", as under `scenarios`. They follow the file's.
  std::vector<std::string> added_scenarios;
};

/// Where one of an experiment's scenarios came from.
struct ScenarioOrigin {
  std::optional<std::string> scenario;  ///< Its name in the file.
  std::vector<std::string> swept;       ///< NAME=VALUE for each sweep.
};

struct Study {
  Experiment experiment;
  std::string model_text;
  std::vector<ScenarioOrigin> origins;            ///< One for each scenario.
  std::vector<Entrant> entrants;                  ///< Likewise, in a search that screens them all.
  std::vector<std::filesystem::path> inputs;      ///< The files that were read.
  std::vector<FileRecord> files;                  ///< The same, and those that were given as bytes.
  std::vector<ReplayOutput> replay_outputs;       ///< Those of its kind of model.
  std::shared_ptr<const ModelDocument> document;  ///< It compiles further scenarios.
  std::shared_ptr<const SensitivityPlan> sensitivity;  ///< Null unless that was asked for.
  /// For each scenario, the inputs that rest on observations.
  std::vector<std::vector<expression::ObservedInput>> observed;
  bool input_uncertainty = false;              ///< The intervals are to allow for their error.
  std::shared_ptr<const search::Space> space;  ///< Of a search that has too many to screen.
  std::optional<std::uint64_t> budget;         ///< Of a search, if the user gave one.
};

/// Throws an InputError with all that is wrong, in every scenario.
Study load_study(const ModelFile& file, const Overrides& overrides, const ModelKinds& kinds);

/// Runs the search, if it is one, and otherwise the experiment.
Results run_study(const Study& study, const Control& control = {});

/// One that has the scenarios of the study's results, so that they can be run again.
Experiment experiment_behind(const Results& results, const Study& study);

}  // namespace saltus
