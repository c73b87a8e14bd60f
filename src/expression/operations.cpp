// The computations of operators and functions: a class for each, so that none looks up what to do.
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <utility>

#include "expression/computations.hpp"

namespace saltus::expression {
namespace {

using Operands = std::array<Operand, 3>;

template <Operation operation>
class Calculation final : public Computation {
 public:
  explicit Calculation(Operands operands) : operands_(std::move(operands)) {}

  [[gnu::flatten]] double value(const Reader& reader) override {
    const auto& [first, second, third] = operands_;
    const double left = first(reader);
    if constexpr (operation == Operation::choose) {
      return (left != 0 ? second : third)(reader);
    } else if constexpr (operation == Operation::logical_and) {
      return left != 0 && second(reader) != 0 ? 1 : 0;
    } else if constexpr (operation == Operation::logical_or) {
      return left != 0 || second(reader) != 0 ? 1 : 0;
    } else if constexpr (operand_count(operation) == 2) {
      return apply(operation, left, second(reader));
    } else {
      return apply(operation, left, left);
    }
  }

 private:
  Operands operands_;
};

template <Operation operation>
class CalculationOnClock final : public Computation {
 public:
  explicit CalculationOnClock(Operands operands) : operands_(std::move(operands)) {}

  [[gnu::flatten]] double value(const Reader& reader) override {
    const auto& [first, second, now] = operands_;
    const double left = first(reader);
    const double right = second(reader);
    const double cancelling = operation == Operation::add ? -right : right;
    const bool ties = std::abs(left - cancelling) <= rounding_tolerance * now(reader);
    return apply(operation, ties ? cancelling : left, right);
  }

 private:
  Operands operands_;
};

// Makes the `Kind` for the operation, which is one of those from `first` to `last`.
template <template <Operation> class Kind, Operation first, Operation last>
Operand make_calculation(Operation operation, Operands& operands) {
  if constexpr (first < last) {
    constexpr auto next = static_cast<Operation>(static_cast<int>(first) + 1);
    if (operation != first) return make_calculation<Kind, next, last>(operation, operands);
  }
  return Operand(std::make_unique<Kind<first>>(std::move(operands)));
}

}  // namespace

Operand operation_on(Operation operation, std::array<Operand, 3> operands) {
  return make_calculation<Calculation, Operation::negate, Operation::choose>(operation, operands);
}

Operand operation_on_clock(Operation operation, Operand left, Operand right, Operand now) {
  using enum Operation;
  Operands operands{std::move(left), std::move(right), std::move(now)};
  return is_comparison(operation)
             ? make_calculation<CalculationOnClock, less, not_equal>(operation, operands)
             : make_calculation<CalculationOnClock, add, subtract>(operation, operands);
}

}  // namespace saltus::expression
