#pragma once

#include <string>

#include "models/epidemic/plan.hpp"

// Figures as they stand in a summary or a diagram.
namespace saltus::epidemic {

/// Three digits, or the whole part with commas between thousands.
std::string figure(double value);
std::string percent(double share);
/// In the unit that suits its length: "20 min", "4.5 d".
std::string time_text(const Plan& plan, double time);

}  // namespace saltus::epidemic
