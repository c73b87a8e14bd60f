#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/units.hpp"
#include "experiment/replication/method.hpp"
#include "experiment/replication/replay_output.hpp"
#include "expression/names.hpp"
#include "expression/scope.hpp"
#include "input/yaml/map_reader.hpp"
#include "saltus/experiment/model.hpp"

// What a kind of model is given when a model file is read.
namespace saltus {

/// A setting, and where the file or the command line gave it.
template <class T>
struct Located {
  T value;
  Location location;
};

/// The settings under `run` that a kind of model may need, with the flags applied. The experiment
/// itself sees to the duration, the warm-up and `max_events`.
struct RunKeys {
  std::optional<Located<double>> duration;  ///< Absent too if pilot runs are to choose it.
  std::optional<Located<double>> warmup;    ///< Likewise.
  bool has_duration = false;                ///< Given, or to be chosen.
  bool has_warmup = false;                  ///< Above 0, or to be chosen.
  bool has_max_events = false;
  std::optional<Located<ClockTime>> start;
  std::optional<Located<double>> tick;       ///< Positive.
  std::optional<Located<double>> time_step;  ///< Positive.
  bool has_batches = false;
  Node section;       ///< As it is written, for `ModelKind::run_keys`.
  Replication first;  ///< The first to be run, for a model to describe what it builds at random.
  std::optional<Located<Method>> method;  ///< Absent if the model is to choose.
  std::string unheeded_duration;  ///< The parameter that gives the duration, if that is overridden.
};

/// One scenario of a model file. Nothing here outlives the call of `ModelKind::compile`.
struct ModelSource {
  /// The file's top level, for the kind's own keys. Unknown keys are reported afterwards.
  input::MapReader& root;
  /// Holds the scenario's parameters, the time unit and the files. It is finished afterwards.
  const expression::Scope& scope;
  /// The parameters have been declared, each as a "parameter".
  expression::Names& names;
  /// Warnings reported here reach the results.
  Diagnostics& diagnostics;
  RunKeys run;
};

struct ModelKind {
  /// Of a model that is a function. Its document has only parameters, which may have any names, and
  /// scenarios. Its times have no unit unless the document gives one.
  struct Code {
    std::string source;            ///< What the results show in place of the document.
    std::set<std::string> counts;  ///< The parameters that must stay whole.
  };

  std::string name;  ///< What the key `kind` calls it.
  /// Called once for each scenario, even after errors. May return null if any have been reported.
  std::function<std::shared_ptr<const Model>(ModelSource&)> compile;
  std::vector<ReplayOutput> replay_outputs;
  std::vector<std::string> run_keys;  ///< Those under `run` that it reads itself.
  std::optional<Code> code;
};

/// The first is the default.
using ModelKinds = std::vector<ModelKind>;

}  // namespace saltus
