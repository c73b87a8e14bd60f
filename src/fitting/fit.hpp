#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "experiment/model_file/model_source.hpp"
#include "fitting/results.hpp"

// From a table to fitted distributions, or to a first model.
namespace saltus::fitting {

struct Request {
  std::string file;
  std::optional<std::string> bytes;  ///< If set, they stand for what is in `file`.
  /// Named as the command's flags are, without the dashes: the table options, "column", "by",
  /// "gaps" (with any value), "distribution", "cycle", "time-unit" and "seed"; and for a model
  /// "arrival", "start", "end", "server" and "servers".
  std::map<std::string, std::string> options;
};

/// Throws an InputError for anything wrong with the table or the options.
FitResults fit_table(const Request& request);

/// Makes a model of a log of visits, runs it, and compares its waits with the log's. The model is
/// meant to be saved at `path`, but nothing is written. Throws as `fit_table` does.
FitResults fit_model(const Request& request, const std::filesystem::path& path,
                     const ModelKinds& kinds);

}  // namespace saltus::fitting
