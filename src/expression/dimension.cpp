#include "expression/dimension.hpp"

#include <fmt/format.h>

#include <cmath>

namespace saltus::expression {
namespace {

constexpr Dimension unknown_dimension{Dimension::Kind::unknown};

bool is_text(Dimension dimension) { return dimension.kind == Dimension::Kind::text; }
bool is_unknown(Dimension dimension) { return dimension.kind == Dimension::Kind::unknown; }

Dimension with_power(double power, bool certain) {
  if (power != std::trunc(power) || std::abs(power) > 9) return unknown_dimension;
  return {Dimension::Kind::number, static_cast<int>(power), certain};
}

Dimension product_dimension(Dimension left, Dimension right) {
  if (is_unknown(left) || is_unknown(right)) return unknown_dimension;
  return with_power(left.power + right.power,
                    left.certain && right.certain && left.power != 0 && right.power != 0);
}

}  // namespace

Dimension Dimension::of(ValueType type) {
  if (type == ValueType::unknown) return unknown_dimension;
  if (type == ValueType::text) return {Kind::text};
  return {Kind::number, (type == ValueType::time ? 1 : 0) - (type == ValueType::rate ? 1 : 0)};
}

ValueType Dimension::type() const {
  if (kind == Kind::text) return ValueType::text;
  if (kind == Kind::unknown || std::abs(power) > 1) return ValueType::unknown;
  if (power == 0) return ValueType::number;
  return power == 1 ? ValueType::time : ValueType::rate;
}

std::string Dimension::describe() const {
  if (kind == Kind::text) return "text";
  if (power == 0) return "a number";
  if (std::abs(power) == 1) return power == 1 ? "a time" : "a rate";
  return fmt::format("a time to the power {}", power);
}

std::optional<Dimension> common_dimension(Dimension left, Dimension right) {
  if (is_unknown(left)) return is_text(right) || right.power != 0 ? right : left;
  if (is_unknown(right)) return is_text(left) || left.power != 0 ? left : right;
  if (is_text(left) != is_text(right)) return std::nullopt;
  if (left.power == 0) return right;
  if (right.power == 0) return left;
  if (left.power == right.power) return left.certain ? left : right;
  if (std::abs(left.power - right.power) == 1 && !(left.certain && right.certain))
    return unknown_dimension;
  return std::nullopt;
}

std::optional<Dimension> result_dimension(Operation operation, Dimension left, Dimension right,
                                          std::optional<double> exponent) {
  using enum Operation;
  const bool is_equality = operation == equal || operation == not_equal;
  if (!is_equality && (is_text(left) || is_text(right))) return std::nullopt;
  if (operation >= less && operation <= not_equal) {
    return common_dimension(left, right) ? std::optional(Dimension{}) : std::nullopt;
  }
  if (operation == multiply) return product_dimension(left, right);
  if (operation == divide) return product_dimension(left, right.inverse());
  if (operation == sqrt || operation == power) {
    if (operation == sqrt) exponent = 0.5;
    if (right.power != 0 && right.certain) return std::nullopt;
    if (left.power == 0) return left;
    return exponent ? with_power(left.power * *exponent, left.certain) : unknown_dimension;
  }
  if (operation == logical_not || operation == logical_and || operation == logical_or ||
      operation == exp || operation == log) {
    return Dimension{};
  }
  return operand_count(operation) == 1 ? left : common_dimension(left, right);
}

bool satisfies(Dimension dimension, Want want) {
  if (want == Want::any || is_unknown(dimension)) return true;
  if (is_text(dimension)) return false;
  if (want == Want::quantity || dimension.power == 0) return true;
  const bool wants_time = want == Want::time || want == Want::duration;
  const int wanted = (wants_time ? 1 : 0) - (want == Want::rate ? 1 : 0);
  return std::abs(dimension.power - wanted) <= (dimension.certain ? 0 : 1);
}

std::string describe(Want want) {
  if (want == Want::time || want == Want::duration) return "a time";
  if (want == Want::rate) return "a rate";
  if (want == Want::chance) return "a chance";
  if (want == Want::condition) return "a condition";
  return want == Want::any ? "a value" : "a number";
}

}  // namespace saltus::expression
