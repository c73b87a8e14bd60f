#include <stdexcept>

#include "cli/simulate.hpp"

namespace saltus::cli {
namespace {

Exit optimize_model(const Arguments& arguments) {
  const bool maximize = arguments.has("--maximize");
  if (maximize == arguments.has("--minimize")) {
    throw std::invalid_argument("say what to aim for, with one of --minimize and --maximize");
  }
  Overrides overrides = read_overrides(arguments);
  if (overrides.scenarios.size() > 1) {
    throw std::invalid_argument("a search starts from one scenario, so give --scenario once");
  }
  overrides.sweeps = arguments.all("--vary");
  overrides.goal = {*arguments.one(maximize ? "--maximize" : "--minimize"), maximize,
                    arguments.all("--require")};
  return simulate({ModelFile{*arguments.one("MODEL")}, overrides}, arguments);
}

}  // namespace

Command optimize_command() {
  const std::string group = "The search";
  const Options search{
      {"--vary", "NAME=VALUES", "Try FROM:TO[:STEP] or A,B,C; several make a grid", group, true,
       true},
      {"--minimize", "EXPR", "What to make least, of parameters and metrics", group},
      {"--maximize", "EXPR", "What to make greatest", group},
      {"--require", "CONDITION", "What must hold, such as \"teller.wait.p90 <= 5min\"", group,
       true}};
  return {"optimize", "Find the best setting that meets the requirements",
          join({search, model_options(), length_options(), sampling_options(), output_options()}),
          R"(Examples:
  saltus optimize bank.yaml --vary tellers=2:9 --minimize tellers \
      --require "teller.within_target >= 90%"
  saltus optimize bank.yaml --vary tellers=2:9 \
      --minimize "30 * tellers + 25 * teller.queue.mean")",
          optimize_model};
}

}  // namespace saltus::cli
