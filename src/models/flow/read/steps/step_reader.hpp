#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "models/flow/read/reader.hpp"
#include "models/flow/read/steps/linker.hpp"

namespace saltus::flow {

class StepReader;

/// One step as it is written, and the means to turn it into steps of the plan.
class StepText {
 public:
  StepText(StepReader& steps, const Node& item, const Node& its_value, input::MapReader& its_keys,
           Step& before);

  /// Adds a step after those that this text has added so far.
  template <class Kind, class... Arguments>
  Kind& add(Arguments&&... arguments) {
    Kind& step = add_apart<Kind>(std::forward<Arguments>(arguments)...);
    std::exchange(last_, &step)->next = &step;
    return step;
  }

  /// Adds a step that nothing leads to yet. It too leads to what follows this text.
  template <class Kind, class... Arguments>
  Kind& add_apart(Arguments&&... arguments) {
    auto step = std::make_unique<Kind>(std::forward<Arguments>(arguments)...);
    step->next = &following;
    return static_cast<Kind&>(linker.add(std::move(step), location));
  }

  /// Reads a list of steps that lead on to what follows this text, and gives the first.
  const Step* read_steps(const Node& list);
  /// The same for a parallel branch, whose steps lead to `end`.
  const Step* read_branch(const Node& list, const Step& end, bool is_raced);
  /// The same for the body of a loop, which has labels of its own.
  const Step* read_body(const Node& list, const Step& end);
  /// The parallel branch that this text is in, from 1; or 0.
  int branch() const;

  /// Reads `patience`, whose random numbers are named after `subject`, and `renege_if`.
  void read_patience(Step& step, const std::string& subject);
  /// Reads `on_renege`. The step must have been given those.
  void read_on_renege(Step& step);

  Reader& reader;
  Plan& plan;
  FlowPlan& flow;
  Diagnostics& diagnostics;
  Linker& linker;
  const Location location;
  const Node& value;       ///< What follows the step's word.
  input::MapReader& keys;  ///< Its other keys.
  const Step& following;

 private:
  StepReader& steps_;
  Step* last_;
};

struct StepKind {
  std::string word;
  void (*read)(StepText& text);
  std::vector<std::string> keys;  ///< Those that it may have beside its word.
};

/// See events/steps/list.cpp.
const std::vector<StepKind>& step_kinds();

void read_steps(Reader& reader, const Node& steps, Index flow);

}  // namespace saltus::flow
