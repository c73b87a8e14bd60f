#pragma once

#include <string>

#include "experiment/model_file/document.hpp"
#include "experiment/sensitivity/value.hpp"

// What "a step down" and "a step up" mean for a parameter, which may be a count, a share, a time, a
// distribution or a timetable.
namespace saltus::sensitivity {

struct Step {
  double size = 0.1;
  bool is_relative = true;  ///< Otherwise it is in the model's unit.
};

struct Move {
  std::string setting;  ///< As for --set. Empty if the parameter is at its limit.
  std::string label;
};

struct Moves {
  std::string base;  ///< A label for the present value.
  Move down;
  Move up;
  std::string obstacle;  ///< If there are no moves, why: "it is a list".
};

/// For a parameter of the document's first scenario. It compiles the model a few times, to learn
/// which values it takes.
Moves moves_of(const ModelDocument& document, const std::string& name, Step step);

enum class Kind { measure, count, share, on_and_off };

/// What sort of number the parameter's `value` is, which must be neither random nor an obstacle.
/// This compiles the model too.
Kind kind_of(const ModelDocument& document, const std::string& name, const Value& value);

/// Whether the document's first scenario compiles with NAME=SETTING.
bool accepts(const ModelDocument& document, const std::string& name, const std::string& setting);

/// `Moves::base` alone.
std::string label_of(const Node& value);

}  // namespace saltus::sensitivity
