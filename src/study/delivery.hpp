#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "study/job.hpp"

// The one way in which front ends simulate: load a `Job`, then `run_and_deliver` it.
namespace saltus::study {

/// A form in which all the results can be written.
struct ResultFormat {
  const char* keyword;
  const char* help;
  std::string (*render)(const Results&);
};

std::span<const ResultFormat> result_formats();

/// The keys of `Destinations::paths`: "journal", "log", the replay outputs and the result formats.
std::vector<std::string> destination_keywords();

/// A part of the work that may take long.
struct Stage {
  enum class Kind { replications, replay_output, charts };

  Kind kind;
  bool writes_standard_output = false;
};

/// What the command, Python and the like each do in their own way.
class FrontEnd {
 public:
  virtual ~FrontEnd() = default;

  /// Calls `work` with the threads, the progress and the interrupt for the stage, and for the
  /// replications with any cluster. The journal and the log are not the front end's to set.
  virtual void supervise(const Stage& stage, const std::function<void(Control)>& work) = 0;
  /// An output could not be made, and its exception is being handled. If this returns, the others
  /// are still made.
  virtual void output_failed(const std::string& message) = 0;
  /// A sentence on what an interruption has cost.
  virtual void output_interrupted(const std::string& /*message*/) {}
  /// A replication failed. What led up to that is yet to be written.
  virtual void run_failed(const RunFailure& /*failure*/) {}
};

struct Delivered {
  Results results;
  bool sound = true;                  ///< No output failed.
  bool interrupted = false;           ///< The results are partial, or an output was cut short.
  bool took_standard_output = false;  ///< Then it must hold nothing else.
};

/// Runs the job, and writes all that is asked for. Before anything runs, it throws as `OutputFiles`
/// does for paths that will not do, and as a `Job` does for replay outputs or options that do not
/// suit the model. A RunFailure passes through, once the log and the replay outputs have been
/// written up to it.
Delivered run_and_deliver(const Job& job, const Destinations& destinations, FrontEnd& front_end);

}  // namespace saltus::study
