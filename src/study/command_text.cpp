#include "study/command_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "experiment/replication/failure.hpp"
#include "experiment/replication/replicate.hpp"
#include "host/shell.hpp"

namespace saltus::study {
namespace {

void add_each(Keywords& keywords, const char* keyword, const std::vector<std::string>& values) {
  for (const std::string& value : values) keywords.emplace_back(keyword, value);
}

void add_if_given(Keywords& keywords, const char* keyword,
                  const std::map<std::string, std::string>& given) {
  if (given.contains(keyword)) keywords.emplace_back(keyword, given.at(keyword));
}

std::string flag_words(const std::string& keyword, const std::string& value) {
  const bool is_switch =
      keyword == "antithetic" || keyword == "input_uncertainty" || keyword == "gaps";
  if (is_switch && value == "true") return flag_of(keyword);
  const char* joint = is_switch || value.starts_with('-') ? "=" : " ";
  return flag_of(keyword) + joint + host::shell_word(value);
}

std::string command_line(const std::string& name, const std::string& subject,
                         const Keywords& keywords) {
  std::string line = "saltus " + name + " " +
                     host::shell_word(subject.starts_with('-') ? "./" + subject : subject);
  for (const auto& [keyword, value] : keywords) line += " " + flag_words(keyword, value);
  return line;
}

std::string queue_line(const models::QueueRequest& queue, const Keywords& others) {
  Keywords keywords;
  for (const auto& [setting, field] : queue_settings()) {
    if (const auto& value = queue.*field) keywords.emplace_back(setting.keyword, *value);
  }
  keywords.insert(keywords.end(), others.begin(), others.end());
  return command_line("queue", queue.notation, keywords);
}

/// In the order of the command's help.
Keywords keywords_of(const Overrides& overrides) {
  Keywords keywords;
  if (const auto& goal = overrides.goal) {
    add_each(keywords, "vary", overrides.sweeps);
    keywords.emplace_back(goal->maximize ? "maximize" : "minimize", goal->objective);
    if (!goal->second_objective.empty()) {
      keywords.emplace_back(goal->maximize_second ? "maximize" : "minimize",
                            goal->second_objective);
    }
    add_each(keywords, "require", goal->requirements);
    if (!goal->budget.empty()) keywords.emplace_back("budget", goal->budget);
  }
  if (const auto& sensitivity = overrides.sensitivity) {
    add_each(keywords, "vary", sensitivity->parameters);
    if (!sensitivity->step.empty()) keywords.emplace_back("step", sensitivity->step);
    add_each(keywords, "metric", sensitivity->metrics);
  }
  add_each(keywords, "set", overrides.sets);
  add_each(keywords, "add_scenario", overrides.added_scenarios);
  add_each(keywords, "scenario", overrides.scenarios);
  if (!overrides.goal) add_each(keywords, "sweep", overrides.sweeps);
  for (const char* keyword : run_keywords) {
    if (keyword == std::string_view("batches"))
      add_each(keywords, "precision", overrides.precision);
    add_if_given(keywords, keyword, overrides.run);
  }
  return keywords;
}

/// Whether two texts of the form NAME=VALUE have one name.
bool sets_alike(std::string_view one, std::string_view other) {
  return one.substr(0, one.find('=')) == other.substr(0, other.find('='));
}

/// NAME=VALUE for each parameter that was swept, or that a recipe changed.
std::vector<std::string> settings_of(const ScenarioOrigin& origin, const RunFailure& failure) {
  std::vector<std::string> settings = origin.swept;
  const auto* const compiled = compiled_scenario_of(failure);
  if (compiled == nullptr) return settings;
  for (const std::string& setting : compiled->recipe.settings) {
    std::erase_if(settings, [&](const std::string& other) { return sets_alike(setting, other); });
    settings.push_back(setting);
  }
  return settings;
}

/// What was asked, and what pilots chose, since they chose it with the other scenarios in view.
std::map<std::string, std::string> replay_length(const Overrides& overrides, const Study& study,
                                                 const RunFailure& failure) {
  std::map<std::string, std::string> length;
  for (const char* keyword : {"duration", "warmup", "max_events", "method"}) {
    if (overrides.run.contains(keyword)) length[keyword] = overrides.run.at(keyword);
  }
  const RunLength& asked = *study.experiment.scenarios[failure.scenario()].length;
  const RunLength& used = failure.length();
  // The first pilot has no duration, which no flag can ask for; but it will fail again by itself.
  if (!used.duration && failure.replication() >= first_pilot) return length;
  if (used.duration && used.duration != asked.duration) {
    length["duration"] = fmt::format("{}", *used.duration);
  }
  if (used.warmup != asked.warmup || asked.choose_warmup) {
    length["warmup"] = fmt::format("{}", used.warmup);
  }
  return length;
}

}  // namespace

std::string repeat_command(const Request& request) {
  const Keywords keywords = keywords_of(request.overrides);
  if (const auto* queue = std::get_if<models::QueueRequest>(&request.model)) {
    return queue->data.empty() ? queue_line(*queue, keywords) : "";
  }
  const auto& file = std::get<ModelFile>(request.model);
  if (file.text || !file.data.empty()) return "";
  if (request.overrides.sensitivity)
    return command_line("sensitivity", file.path.string(), keywords);
  return command_line(request.overrides.goal ? "optimize" : "run", file.path.string(), keywords);
}

std::string repeat_command(const fitting::Request& request, const std::string& model_path) {
  if (request.bytes) return "";
  Keywords keywords;
  if (!model_path.empty()) keywords.emplace_back("model", model_path);
  for (const Setting& setting : fit_settings()) {
    add_if_given(keywords, setting.keyword, request.options);
  }
  return command_line("fit", request.file, keywords);
}

Keywords replay_keywords(const Overrides& overrides, const Study& study,
                         const RunFailure& failure) {
  Keywords keywords;
  const ScenarioOrigin& origin = study.origins[failure.scenario()];
  add_each(keywords, "add_scenario", overrides.added_scenarios);
  if (origin.scenario) keywords.emplace_back("scenario", *origin.scenario);
  const std::vector<std::string> settings = settings_of(origin, failure);
  for (const std::string& set : overrides.sets) {
    const auto overrules = [&](const std::string& setting) { return sets_alike(set, setting); };
    if (std::ranges::none_of(settings, overrules)) keywords.emplace_back("set", set);
  }
  for (const std::string& swept : settings) {
    keywords.emplace_back("sweep", swept.find(':') == std::string::npos ? swept : swept + ",");
  }
  for (const auto& setting : replay_length(overrides, study, failure)) {
    keywords.emplace_back(setting);
  }
  add_if_given(keywords, "antithetic", overrides.run);
  keywords.emplace_back("seed", std::to_string(study.experiment.sampling.seed));
  keywords.emplace_back("replay", std::to_string(failure.replication()));
  return keywords;
}

std::string replay_command(const Request& request, const Keywords& replay) {
  if (const auto* file = std::get_if<ModelFile>(&request.model)) {
    return command_line("run", file->path.string(), replay);
  }
  auto queue = std::get<models::QueueRequest>(request.model);
  // Several loads make one more sweep, which names the one that failed.
  const auto sweeps = std::ranges::count(replay, "sweep", &Keywords::value_type::first);
  if (sweeps > std::ssize(request.overrides.sweeps)) queue.load.reset();
  return queue_line(queue, replay);
}

}  // namespace saltus::study
