#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "saltus/experiment/experiment.hpp"

// A replay output is a file that a kind of model writes about one replication, such as a circuit's
// waveforms. The replication is run again for it, so it costs nothing unless it is asked for, and
// does not depend on threads, journals or a log.
namespace saltus {

using ByteSink = std::function<void(std::string_view)>;

/// The values that were given for an output's options, by keyword. No list is empty.
using ReplayOptions = std::map<std::string, std::vector<std::string>>;

/// What is to be written. It outlives the writer.
struct ReplaySource {
  const Experiment& experiment;
  const Scenario& scenario;   ///< Its model was compiled by the kind that lists the output.
  std::uint64_t replication;  ///< Its number in the results.
  const RunLength& length;    ///< With nothing left to choose.
  const ReplayOptions& options;
  const ByteSink& sink;  ///< It buffers, so pieces may be small. What it throws must pass through.
};

/// Writes one replication as it runs.
class ReplayWriter {
 public:
  virtual ~ReplayWriter() = default;

  /// Stands for `Model::start`. The run is driven like any other, and destroyed before `finish`.
  virtual std::unique_ptr<Run> start(Replication replication) = 0;
  /// `end` is the time at which the run ended, or nothing if it or `start` failed. It is not called
  /// after an interruption.
  virtual void finish(std::optional<double> end) = 0;
};

struct ReplayOutput {
  struct Option {
    std::string keyword;  ///< Such as "trace_entity", whose flag is --trace-entity.
    std::string value;    ///< What the help calls its value, such as "NAME".
    std::string help;
    bool repeats = false;
  };

  std::string keyword;  ///< Python's keyword, and the command's flag without its dashes.
  std::string help;
  std::string noun;  ///< For messages, after "the": "waveforms".
  bool noun_is_plural = false;
  std::string refusal;  ///< The error for a model of a kind that lacks it.
  std::vector<Option> options;
  /// If set, it is called for each scenario before anything runs. It throws an InputError or a
  /// std::invalid_argument if the options do not suit the model.
  std::function<void(const Experiment&, const Scenario&, const ReplayOptions&)> check;
  std::function<std::unique_ptr<ReplayWriter>(const ReplaySource&)> open;
};

}  // namespace saltus
