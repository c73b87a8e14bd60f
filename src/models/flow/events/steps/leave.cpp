#include "models/flow/events/steps/leave.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "models/flow/read/steps/step_reader.hpp"

namespace saltus::flow {

void read_leave(StepText& text) {
  const Node& word = text.value;
  if (!input::read_text(word, "an outcome, such as 'completed'", text.diagnostics)) return;
  const std::string& name = word.text();
  if (name == "arrived" || name == "inside" || name == "time" || name == "present") {
    text.diagnostics.error(word.location(),
                           word.describe() + " is the name of another metric of a flow",
                           "choose another word for this outcome");
  } else if (identifier_length(name) != name.size() || name.empty()) {
    text.diagnostics.error(word.location(), "an outcome is one word of letters, digits and '_'");
  } else if (name != "completed" && (fold(name) == "completed" || name == "complete")) {
    text.diagnostics.error(word.location(),
                           word.describe() + " would be counted apart from 'completed'",
                           "did you mean 'completed'?");
  }
  std::vector<std::string>& outcomes = text.flow.outcomes;
  const auto outcome = static_cast<Index>(std::ranges::find(outcomes, name) - outcomes.begin());
  if (outcome == outcomes.size()) outcomes.push_back(name);
  text.add<LeaveStep>(outcome);
}

}  // namespace saltus::flow
