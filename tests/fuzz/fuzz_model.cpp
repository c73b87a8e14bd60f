// Reads a whole model file, with its scenarios, and asks of it what `saltus check` does.
#include <cstdint>

#include "checks.hpp"
#include "experiment/model_file/model_file.hpp"
#include "input/yaml/yaml.hpp"
#include "models/kinds.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace saltus;
  const std::string text(data, data + size);
  Diagnostics diagnostics;
  const auto root = input::parse_yaml("m", text, diagnostics);
  if (!root || input::names_file(*root)) return 0;
  try {
    const Study study = load_study({"m", text}, {}, models::kinds());
    for (const Scenario& scenario : study.experiment.scenarios) {
      input::require(!scenario.model->metrics().empty());
      scenario.model->warnings();
      scenario.model->summary();
    }
  } catch (const InputError& error) {
    for (const Diagnostic& each : error.errors()) diagnostics.add(each);
    input::check_messages(diagnostics, false);
  }
  return 0;
}
