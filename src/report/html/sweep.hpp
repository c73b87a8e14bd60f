#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "saltus/experiment/results.hpp"

namespace saltus::report::html {

/// A scenario, or a search's candidate.
struct Setting {
  const std::string* name;
  const std::vector<Parameter>* parameters;
};

/// Settings seen as points along one parameter.
struct Sweep {
  struct Point {
    double x = 0;
    std::size_t setting = 0;
  };

  /// Those that differ in that parameter alone, in order of it.
  struct Curve {
    std::string label;  ///< What sets it apart from the other curves.
    std::vector<Point> points;
  };

  std::string parameter;
  std::string unit;  ///< In which all its values were typed, such as "%" or "/h"; may be empty.
  bool is_spelled = false;  ///< In the settings' names.
  std::vector<Curve> curves;

  /// "load (%)"
  [[nodiscard]] std::string title() const;
  /// "80%"
  [[nodiscard]] std::string value_words(double x) const;
  [[nodiscard]] bool is_whole() const;
};

/// Along the parameter with the most values, if the settings form curves of at least three points.
/// A setting whose name spells out a parameter, as "tellers=3" does, was swept along it; other
/// parameters that vary may only follow from that one.
std::optional<Sweep> find_sweep(const std::vector<Setting>& settings);

template <class Named>
std::optional<Sweep> find_sweep_of(const std::vector<Named>& all) {
  std::vector<Setting> settings;
  settings.reserve(all.size());
  for (const Named& one : all) settings.push_back({&one.name, &one.parameters});
  return find_sweep(settings);
}

/// A number in plain digits, or the text.
std::string parameter_text(const Parameter& parameter);

}  // namespace saltus::report::html
