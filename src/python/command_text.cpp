#include "python/command_text.hpp"

#include <algorithm>
#include <vector>

#include "cli/replay.hpp"

namespace saltus::python {
namespace {

void add_flags(cli::Arguments& typed, const std::map<std::string, std::string>& keywords) {
  for (const auto& [keyword, value] : keywords) {
    std::string flag = "--" + keyword;
    std::ranges::replace(flag, '_', '-');
    typed.set(flag, {value});
  }
}

}  // namespace

cli::Arguments flags_for(const std::map<std::string, std::string>& keywords) {
  cli::Arguments typed;
  add_flags(typed, keywords);
  return typed;
}

std::string command_for(const std::string& name, cli::Arguments typed, const Overrides& overrides) {
  add_flags(typed, overrides.run);
  typed.set("--set", overrides.sets);
  typed.set("--scenario", overrides.scenarios);
  typed.set("--precision", overrides.precision);
  typed.set(overrides.goal ? "--vary" : "--sweep", overrides.sweeps);
  if (const auto& goal = overrides.goal) {
    typed.set(goal->maximize ? "--maximize" : "--minimize", {goal->objective});
    typed.set("--require", goal->requirements);
  }
  const std::vector<cli::Command> commands = cli::commands();
  return cli::repeat_command(*std::ranges::find(commands, name, &cli::Command::name), typed);
}

}  // namespace saltus::python
