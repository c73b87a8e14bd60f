#include "cli/simulate.hpp"

namespace saltus::cli {
namespace {

Exit run_model(const Arguments& arguments) {
  return simulate({ModelFile{*arguments.one("MODEL")}, read_overrides(arguments)}, arguments);
}

}  // namespace

Command run_command() {
  return {"run", "Simulate a model, and compare its scenarios",
          join({model_options(),
                {sweep_option()},
                length_options(),
                sampling_options(),
                estimation_options(),
                output_options()}),
          R"(Examples:
  saltus run bank.yaml
  saltus run bank.yaml --set tellers=4 --json results.json
  saltus run bank.yaml --sweep tellers=2:6 --metric teller.wait.mean
  saltus run bank.yaml --precision teller.wait.mean=2% --journal bank.journal)",
          run_model};
}

}  // namespace saltus::cli
