#pragma once

#include <map>
#include <optional>
#include <string>

#include "experiment/model_file/model_file.hpp"

namespace saltus::models {

/// A queue in Kendall's notation. The values are expressions, as the flags of `saltus queue` are.
struct QueueRequest {
  std::string notation;
  std::optional<std::string> arrival_rate;
  std::optional<std::string> service_rate;
  std::optional<std::string> load;          ///< One value, or several as in a sweep.
  std::optional<std::string> arrival_gap;   ///< For G.
  std::optional<std::string> service_time;  ///< For G.
  std::optional<std::string> target;
  std::optional<std::string> quantum;
  std::optional<std::string> classes;
  std::optional<std::string> states;
  std::optional<std::string> time_unit;
  std::map<std::string, std::string> data;  ///< As for a ModelFile.
};

/// A flow model with one resource, `server`, and one flow, `customer`, and how to run it.
struct QueueModel {
  ModelFile file;
  Overrides overrides;
  bool turns_away = false;  ///< Whether the system can be full.
};

/// Throws std::invalid_argument or InputError if the request makes no sense.
QueueModel make_queue_model(const QueueRequest& request, Overrides overrides = {});

/// The text of a model file that gives the same results with no overrides. Throws as `load_study`.
std::string standalone_text(const QueueModel& model);

}  // namespace saltus::models
