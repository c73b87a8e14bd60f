#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "experiment/model_file/model_file.hpp"
#include "experiment/sensitivity/value.hpp"

namespace saltus::serve {

/// How the page offers a parameter. Its numbers are in the unit that the base is written in.
struct ParameterControl {
  enum class Kind {
    number,
    factor,  ///< It multiplies a distribution.
    bars,    ///< A timetable, or a list of numbers.
    choice,
  };

  /// A value that the model file itself gives.
  struct Choice {
    std::string yaml;
    std::string label;            ///< As for --set.
    std::vector<double> numbers;  ///< Where it puts the slider or the bars; empty if it cannot.
    std::vector<bool> follows;    ///< For each of those, whether other parameters decide it.
    std::size_t rank = 0;         ///< Its place among those that are stated, from 1.
  };

  struct Bar {
    std::string key;  ///< Empty for an item of a list.
    std::string yaml;
  };

  std::string name;
  std::string label;
  std::string hint;  ///< The comment beside it in the file.
  Kind kind = Kind::choice;
  /// The base scenario's comes first; then come those of the others, and those that are stated.
  std::vector<Choice> choices;
  std::string default_yaml;  ///< Its value under `parameters`.
  sensitivity::Amount amount;
  double from = 0;
  double to = 1;
  double step = 1;
  std::vector<Bar> bars;
  std::string repeat;  ///< The timetable's, as YAML; may be empty.

  /// The value with these numbers, of which there must be as many as the base has. A bar that is
  /// given none stays as the base has it.
  [[nodiscard]] std::string yaml_of(const std::vector<std::optional<double>>& numbers) const;
  /// The reverse; empty if the value is not of the base's form.
  [[nodiscard]] std::vector<double> numbers_of(const Node& value,
                                               const expression::Scope& scope) const;
};

/// In the order of the file. It compiles the model a few times for each, to learn what it takes.
std::vector<ParameterControl> controls_of(const Study& study);

}  // namespace saltus::serve
