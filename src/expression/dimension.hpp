#pragma once

#include <optional>
#include <string>

#include "expression/expression.hpp"
#include "expression/program.hpp"

namespace saltus::expression {

/// What is known of a value's dimension. It is loose, because a plain number may be a time or a
/// rate in the model's unit: only what is surely wrong is refused.
struct Dimension {
  enum class Kind { unknown, number, text };

  Kind kind = Kind::number;
  int power = 0;  ///< Of time: 1 for a time, -1 for a rate.
  /// False if a plain number was multiplied in, which may itself have been a time or a rate.
  bool certain = true;

  static Dimension of(ValueType type);
  [[nodiscard]] ValueType type() const;
  [[nodiscard]] Dimension inverse() const { return {kind, -power, certain}; }
  /// "a time", "a rate", "text"
  [[nodiscard]] std::string describe() const;
};

/// The dimension that two values have in common, as in a sum or a comparison; nothing if none.
std::optional<Dimension> common_dimension(Dimension left, Dimension right);

/// The dimension of a result, or nothing if the operands do not go together.
/// `exponent` is the right operand's value, if it is constant.
std::optional<Dimension> result_dimension(Operation operation, Dimension left, Dimension right,
                                          std::optional<double> exponent);

bool satisfies(Dimension dimension, Want want);
/// "a time", "a condition"
std::string describe(Want want);

}  // namespace saltus::expression
