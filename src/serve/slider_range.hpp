#pragma once

#include <chrono>

#include "experiment/model_file/controls.hpp"
#include "serve/parameter_control.hpp"

namespace saltus::serve {

/// To twelve digits, which hides the error of binary fractions.
double tidy(double number);

/// Gives a control that has its choices its `from`, `to` and `step`. What is not stated is chosen
/// to hold the file's own values, with room on both sides as far as the model takes it. To learn
/// that, the model is compiled a few times, but not after the `deadline`.
void choose_range(ParameterControl& control, const StatedControl& stated,
                  const ModelDocument& document, std::chrono::steady_clock::time_point deadline);

}  // namespace saltus::serve
