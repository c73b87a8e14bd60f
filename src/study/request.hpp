#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "experiment/model_file/model_file.hpp"
#include "models/queue_model.hpp"

// What a front end asks for. A setting is known by its keyword, such as "max_events", which is
// Python's name for it. Messages call it by the command's flag.
namespace saltus::study {

/// "--max-events" for "max_events".
std::string flag_of(std::string keyword);

/// All that decides the results.
struct Request {
  std::variant<ModelFile, models::QueueRequest> model;
  Overrides overrides;
  /// If set, the file is of this kind, which the front end supplies.
  std::optional<ModelKind> kind;
};

/// Of one or two objectives, those to minimize coming first. Throws std::invalid_argument
/// otherwise.
GoalText make_goal(const std::vector<std::string>& to_minimize,
                   const std::vector<std::string>& to_maximize,
                   std::vector<std::string> requirements, std::string budget);

/// Where the results go. None of it changes them.
struct Destinations {
  /// By the `destination_keywords`. "-" is standard output, but not for a journal.
  std::map<std::string, std::string> paths;
  /// For all the replay outputs together.
  ReplayOptions replay_options;
  bool charts = false;  ///< Gives the results their charts, as a report does too.
};

/// The keys of `Overrides::run`.
inline constexpr std::array run_keywords{
    "duration",   "warmup", "max_events", "replications",      "max_replications", "confidence",
    "antithetic", "seed",   "batches",    "input_uncertainty", "replay",           "method"};

/// A setting, with what the command's help says of it.
struct Setting {
  const char* keyword;
  const char* value;  ///< What the help calls its value; empty for a switch.
  const char* help;
  const char* group = "Options";
};

struct QueueSetting {
  Setting setting;
  std::optional<std::string> models::QueueRequest::* field;
};

std::vector<QueueSetting> queue_settings();

/// The options of a `fitting::Request`, whose keywords have dashes for underscores.
std::vector<Setting> fit_settings();

}  // namespace saltus::study
