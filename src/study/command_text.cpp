#include "cli/replay.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "experiment/replication/replicate.hpp"
#include "host/shell.hpp"

namespace saltus::cli {
namespace {

/// What was typed, and what pilots chose, since they chose it with the other scenarios in view.
std::map<std::string, std::string> length_flags(const Overrides& overrides, const Study& study,
                                                const RunFailure& failure) {
  std::map<std::string, std::string> flags;
  for (const auto& [key, flag] : {std::pair{"duration", "--duration"},
                                  {"warmup", "--warmup"},
                                  {"max_events", "--max-events"}}) {
    if (overrides.run.contains(key)) flags[flag] = overrides.run.at(key);
  }
  const RunLength& asked = *study.experiment.scenarios[failure.scenario()].length;
  const RunLength& used = failure.length();
  // The first pilot has no duration, which no flag can ask for; but it will fail again by itself.
  if (!used.duration && failure.replication() >= first_pilot) return flags;
  if (used.duration && used.duration != asked.duration) {
    flags["--duration"] = fmt::format("{}", *used.duration);
  }
  if (used.warmup != asked.warmup || asked.choose_warmup) {
    flags["--warmup"] = fmt::format("{}", used.warmup);
  }
  return flags;
}

bool changes_no_result(const Option& option) {
  return option.group == "Output" || option.name == "--threads" || option.name == "--journal" ||
         option.name == "--cluster";
}

std::string option_words(const Option& option, const std::string& value) {
  std::string name = option.long_name();
  if (!name.starts_with('-'))
    return host::shell_word(value.starts_with('-') ? "./" + value : value);
  const bool is_switch = option.value.empty();
  if (is_switch && value == "true") return name;
  return name + (is_switch || value.starts_with('-') ? "=" : " ") + host::shell_word(value);
}

}  // namespace

std::string repeat_command(const Command& command, const Arguments& arguments) {
  std::string positions;
  std::string flags;
  for (const Option& option : command.options) {
    if (changes_no_result(option)) continue;
    for (const std::string& value : arguments.all(option.long_name()))
      (option.name.starts_with('-') ? flags : positions) += " " + option_words(option, value);
  }
  return "saltus " + command.name + positions + flags;
}

std::string replay_command(const std::vector<std::string>& start, const Overrides& overrides,
                           const Study& study, const RunFailure& failure) {
  std::string command = "saltus";
  for (const std::string& word : start) command += " " + host::shell_word(word);
  const auto add = [&](std::string_view flag, std::string_view value) {
    command += fmt::format(" {} {}", flag, host::shell_word(value));
  };
  const ScenarioOrigin& origin = study.origins[failure.scenario()];
  if (origin.scenario) add("--scenario", *origin.scenario);
  for (const std::string& set : overrides.sets) add("--set", set);
  for (const std::string& swept : origin.swept) {
    add("--sweep", swept.find(':') == std::string::npos ? swept : swept + ",");
  }

  for (const auto& [flag, value] : length_flags(overrides, study, failure)) add(flag, value);
  if (overrides.run.contains("antithetic")) command += " --antithetic";
  add("--seed", std::to_string(study.experiment.sampling.seed));
  add("--replay", std::to_string(failure.replication()));
  return command;
}

}  // namespace saltus::cli
