#include <unistd.h>

#include "cli/options.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "models/kinds.hpp"
#include "report/inspection.hpp"

namespace saltus::cli {
namespace {

Exit check_model(const Arguments& arguments) {
  const Study study =
      load_study({*arguments.one("MODEL")}, read_overrides(arguments), models::kinds());
  Outputs outputs(arguments, {"--json"}, study.inputs);
  const std::vector<Inspection> scenarios = inspect(study.experiment);
  if (OutputFile* json = outputs.find("--json")) {
    json->write(report::inspection_to_json(study.experiment, scenarios));
    json->commit();
  }
  TextStyle style = style_for(STDOUT_FILENO);
  style.all_metrics = arguments.has("--all");
  if (!outputs.take_standard_output())
    print(report::inspection_to_text(study.experiment, scenarios, style));
  tell(report::inspection_warnings(scenarios, style_for(STDERR_FILENO)));
  return Exit::done;
}

}  // namespace

Command check_command() {
  const Options outputs{
      {"--all", "", "List every metric", "Output"},
      {"--json", "FILE", "Write the same as JSON; - is standard output", "Output"}};
  return {"check", "Find a model's errors, loads and exact values, without running it",
          join({model_options(), {sweep_option()}, length_options(), outputs}),
          R"(Examples:
  saltus check bank.yaml
  saltus check bank.yaml --set tellers=2 --all)",
          check_model};
}

}  // namespace saltus::cli
