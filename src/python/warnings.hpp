#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "report/warning_lines.hpp"

namespace saltus::python {

/// Each code among the scenarios' warnings, with the lines that the command would print for it.
/// A scenario is anything with a `name` and `warnings`.
template <class Scenarios>
std::vector<std::pair<std::string, std::string>> warnings_by_code(const Scenarios& scenarios) {
  std::vector<std::pair<std::string, std::string>> found;
  for (const auto& scenario : scenarios) {
    for (const Warning& warning : scenario.warnings) {
      const auto is_same = [&](const auto& one) { return one.first == warning.code; };
      if (std::ranges::none_of(found, is_same)) found.emplace_back(warning.code, "");
    }
  }
  for (auto& one : found) {
    report::WarningLines lines(scenarios.size());
    for (const auto& scenario : scenarios) {
      std::vector<Warning> own = scenario.warnings;
      std::erase_if(own, [&](const Warning& warning) { return warning.code != one.first; });
      lines.add(scenario.name, own);
    }
    one.second = lines.to_string(false);
  }
  return found;
}

}  // namespace saltus::python
