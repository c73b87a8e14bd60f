#pragma once

#include <string>
#include <string_view>

#include "serve/live_model.hpp"

// What the page asks, turned into what a command line would. Every word in it comes from the model
// file, but for numbers and the names of pins.
namespace saltus::serve {

enum class View { answer, scenarios, animation, search, sensitivity };

struct Question {
  View view = View::answer;
  Overrides overrides;
  std::size_t present = 0;  ///< The place of the present settings among the scenarios that are run.
};

/// Throws std::invalid_argument unless the JSON is a question about this model, within the limits.
Question read_question(std::string_view json, const LiveModel& model);

/// The model's text, with the pins and the settings of that question as further scenarios.
std::string model_with_scenarios(std::string_view json, const LiveModel& model);

}  // namespace saltus::serve
