#pragma once

#include <atomic>
#include <map>
#include <string>
#include <vector>

#include "serve/json.hpp"
#include "serve/parameter_control.hpp"
#include "study/job.hpp"

namespace saltus::serve {

/// Parameters with their values, as YAML.
using Settings = std::map<std::string, std::string>;

struct NamedSettings {
  std::string name;
  Settings settings;  ///< Those that differ from the base's.
};

/// One version of a model that loads, with all that the page may say of it.
struct LiveModel {
  /// Throws as a `Job` does.
  explicit LiveModel(ModelFile model_file);

  ModelFile file;
  study::Job job;  ///< As the file stands.
  std::vector<ParameterControl> controls;
  /// The file's first few, of which the first is the base. A file with none has just "base".
  std::vector<NamedSettings> scenarios;
  /// What a search or a sensitivity can be about, the headlines first.
  std::vector<Metric> metrics;
  /// What a replication of a scenario took lately, with its share of the page; 0 if not known.
  mutable std::atomic<double> seconds_each = 0;
};

/// The same, for the page.
Json describe(const LiveModel& model);

}  // namespace saltus::serve
