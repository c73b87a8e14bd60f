#include "models/epidemic/run/forecast.hpp"

#include <algorithm>
#include <array>

#include "expression/program.hpp"
#include "models/epidemic/plan.hpp"

namespace saltus::epidemic {
namespace {

using expression::apply;
using expression::Operation;

/// The least and the greatest value. Rounding never reverses an order, so they need no margin.
struct Bounds {
  double low;
  double high;

  [[nodiscard]] bool is_single() const { return !(low < high); }
  /// An endless range stands for any value at all, even one that is not a number.
  [[nodiscard]] bool is_unknown() const { return !is_single() && std::isinf(high - low); }
  [[nodiscard]] bool has_zero() const { return low <= 0 && high >= 0; }
  [[nodiscard]] Bounds truth() const {
    return {has_zero() || is_unknown() ? 0.0 : 1.0, low == 0 && high == 0 ? 0.0 : 1.0};
  }
};

constexpr Bounds anything{-forever, forever};

/// For an operation that only rises or only falls in each operand.
Bounds by_corners(Operation operation, Bounds left, Bounds right) {
  const std::array corners{
      apply(operation, left.low, right.low), apply(operation, left.low, right.high),
      apply(operation, left.high, right.low), apply(operation, left.high, right.high)};
  const auto undefined =
      std::ranges::count_if(corners, [](double value) { return std::isnan(value); });
  if (undefined == 4) return {corners[0], corners[0]};
  if (undefined > 0) return anything;
  return {std::ranges::min(corners), std::ranges::max(corners)};
}

Bounds remainder_bounds(Bounds left, Bounds right) {
  if (!right.is_single()) return anything;
  const Bounds ends{apply(Operation::mod, left.low, right.low),
                    apply(Operation::mod, left.high, right.low)};
  if (std::isnan(ends.low)) return ends;
  if (left.high - left.low < std::abs(right.low) / 2 && ends.low <= ends.high) return ends;
  return {std::min(0.0, right.low), std::max(0.0, right.low)};
}

Bounds combine_bounds(Operation operation, Bounds left, Bounds right) {
  using enum Operation;
  if (operation == logical_not || operation == logical_and || operation == logical_or) {
    return by_corners(operation, left.truth(), right.truth());
  }
  if (left.is_unknown() || right.is_unknown()) return operation >= less ? Bounds{0, 1} : anything;
  switch (operation) {
    case equal:
    case not_equal:
      return left.low <= right.high && right.low <= left.high ? Bounds{0, 1}
                                                              : by_corners(operation, left, right);
    case abs:
      return left.has_zero() ? Bounds{0, std::max(-left.low, left.high)}
                             : by_corners(operation, left, right);
    case divide:
      return right.has_zero() && !right.is_single() ? anything : by_corners(operation, left, right);
    case power:
      return !(left.low >= 0) && (left.high >= 0 || !right.is_single())
                 ? anything
                 : by_corners(operation, left, right);
    case mod:
      return remainder_bounds(left, right);
    default:
      return by_corners(operation, left, right);
  }
}

/// `range` is that of an operation over one blurred instant. If it jumps there, this is its value
/// at the very jump.
Bounds at_the_jump(Operation operation, Bounds range, Bounds right) {
  using enum Operation;
  const auto only = [](double value) { return Bounds{value, value}; };
  switch (operation) {
    case less_equal:
    case greater_equal:
    case equal:
    case floor:
      return only(range.high);
    case less:
    case greater:
    case not_equal:
    case ceil:
      return only(range.low);
    case round:
      return only(range.low >= 0 ? range.high : range.low);
    case mod:
      return range.high - range.low == std::abs(right.low) ? only(0) : range;
    default:
      return range;
  }
}

/// What a condition reads.
struct Reading {
  Bounds now;
  std::span<const double> counts;
  bool is_one_instant = false;  // `now` is wide only by rounding.
};

Bounds bounds_of(const expression::Program& program, std::uint32_t index, const Reading& reading) {
  const auto& [operation, operands, value] = program.terms[index];
  if (operation == Operation::constant) return {value, value};
  if (operation == Operation::slot) {
    if (operands[0] == now_slot) return reading.now;
    return {reading.counts[operands[0]], reading.counts[operands[0]]};
  }
  const Bounds left = bounds_of(program, operands[0], reading);
  const Bounds right = expression::operand_count(operation) > 1
                           ? bounds_of(program, operands[1], reading)
                           : Bounds{0, 0};
  if (operation == Operation::choose) {
    const Bounds other = bounds_of(program, operands[2], reading);
    if (left.truth().is_single()) return left.truth().low != 0 ? right : other;
    if (std::isnan(right.low) || std::isnan(other.low)) return anything;
    return {std::min(right.low, other.low), std::max(right.high, other.high)};
  }
  if (left.is_single() && right.is_single()) {
    const double result = apply(operation, left.low, right.low);
    return {result, result};
  }
  const Bounds range = combine_bounds(operation, left, right);
  const bool can_be_told = reading.is_one_instant && !left.is_unknown() && !right.is_unknown();
  return can_be_told ? at_the_jump(operation, range, right) : range;
}

Outlook outlook_of(const expression::Expression& condition, const Reading& reading) {
  const expression::Program& program = *condition.program();
  const auto root = static_cast<std::uint32_t>(program.terms.size() - 1);
  const Bounds truth = bounds_of(program, root, reading).truth();
  return {truth.high != 0, truth.low == 0};
}

}  // namespace

Outlook forecast(const expression::Expression& condition, double from, double to,
                 std::span<const double> counts) {
  return outlook_of(condition, {{from, to}, counts});
}

bool holds_at(const expression::Expression& condition, double time, double blur,
              std::span<const double> counts) {
  const Outlook blurred = outlook_of(condition, {{time - blur, time + blur}, counts, true});
  if (blurred.may_hold != blurred.may_fail) return blurred.may_hold;
  return forecast(condition, time, time, counts).may_hold;
}

}  // namespace saltus::epidemic
