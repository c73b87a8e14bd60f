#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {

void read_label(StepText& text) {
  if (!input::read_text(text.value, "a label", text.diagnostics)) return;
  text.linker.add_label(text.value, text.add<Jump>(), text.branch());
}

void read_goto(StepText& text) {
  if (!input::read_text(text.value, "a label", text.diagnostics)) return;
  text.flow.has_gotos = true;
  text.linker.add_goto(text.value, text.add<Jump>(), text.branch());
}

}  // namespace saltus::flow
