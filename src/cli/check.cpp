#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"
#include "cli/options.hpp"
#include "cli/terminal.hpp"
#include "experiment/built_tables.hpp"
#include "models/kinds.hpp"
#include "report/inspection.hpp"

namespace saltus::cli {
namespace {

constexpr std::string_view table_flag = "--table ";

/// Turns each `--table NAME=FILE` into an output flag of its own, "--table NAME".
std::vector<std::string> split_tables(const Model& model, Arguments& arguments) {
  std::vector<std::string> flags;
  for (const std::string& text : arguments.all("--table")) {
    const std::size_t equals = std::min(text.find('='), text.size());
    const std::string name = find_built_table(model, text.substr(0, equals)).name;
    if (equals + 1 >= text.size()) {
      throw std::invalid_argument(fmt::format("--table needs NAME=FILE, as in {0}={0}.csv", name));
    }
    flags.push_back(std::string(table_flag) + name);
    if (arguments.has(flags.back())) {
      throw std::invalid_argument("--table names " + quote(name) + " twice");
    }
    arguments.set(flags.back(), {text.substr(equals + 1)});
  }
  return flags;
}

Exit check_model(const Arguments& arguments) {
  const Study study =
      load_study({*arguments.one("MODEL")}, read_overrides(arguments), models::kinds());
  Arguments files = arguments;
  const std::vector<std::string> tables =
      split_tables(*study.experiment.scenarios.front().model, files);
  std::vector<std::string> flags = tables;
  flags.emplace_back("--json");
  study::OutputFiles outputs(read_paths(files, flags), study.inputs);
  std::vector<Inspection> scenarios = inspect(study.experiment);
  if (host::OutputFile* json = outputs.find("--json")) {
    json->write(report::inspection_to_json(study.experiment, scenarios));
    json->commit();
  }
  for (const std::string& flag : tables) {
    host::OutputFile& file = *outputs.find(flag);
    CsvLog csv([&](std::string_view bytes) { file.write(bytes); });
    write_built_table(study.experiment, flag.substr(table_flag.size()), csv);
    file.commit();
  }
  TextStyle style = style_for(host::Channel::output);
  style.all_metrics = arguments.has("--all");
  if (!style.all_metrics) scenarios = without_members(std::move(scenarios));
  if (!outputs.take_standard_output())
    print(report::inspection_to_text(study.experiment, scenarios, style));
  tell(report::inspection_warnings(scenarios, style_for(host::Channel::error)));
  return Exit::done;
}

}  // namespace

Command check_command() {
  const Options outputs{
      {"--all", "", "List every metric", "Output"},
      {"--json", "FILE", "Write the same as JSON; - is standard output", "Output"},
      {"--table", "NAME=FILE", "Write a table that the model builds, such as people, as CSV",
       "Output", true}};
  const Options building{{"--seed", "N", "Picks the random numbers for what the model builds (1)"},
                         {"--replay", "N", "Show what it builds for replication N (1)"}};
  return {"check", "Find a model's errors, loads and exact values, without running it",
          join({model_options(), {sweep_option()}, length_options(), building, outputs}),
          R"(Examples:
  saltus check bank.yaml
  saltus check bank.yaml --set tellers=2 --all
  saltus check school_closure.yaml --table people=people.csv)",
          check_model};
}

}  // namespace saltus::cli
