#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/rounding.hpp"
#include "expression/finder.hpp"
#include "expression/scope.hpp"
#include "random/portable_math.hpp"
#include "saltus/random/distribution.hpp"

// The compiled form of an expression: a tree in an array. No part is shared, so draws are
// independent.
namespace saltus::expression {

struct DistributionForm;

// clang-format off
enum class Operation : std::uint8_t {
  constant, slot, draw, lookup,
  negate, logical_not, abs, round, floor, ceil, sqrt, exp, log,
  add, subtract, multiply, divide, power, mod, min, max,
  less, less_equal, greater, greater_equal, equal, not_equal, logical_and, logical_or,
  choose,
};
// clang-format on

constexpr std::size_t operand_count(Operation operation) {
  if (operation < Operation::negate) return 0;
  if (operation < Operation::add) return 1;
  return operation < Operation::choose ? 2 : 3;
}

struct Term {
  Operation operation = Operation::constant;
  /// Positions of earlier terms. For a slot, the first is the slot; for a draw or a lookup, its
  /// position.
  std::array<std::uint32_t, 3> operands{};
  double value = 0;
};

struct Draw {
  std::uint32_t ordinal = 0;  ///< Among the distribution calls as written; it names the stream.
  std::optional<Distribution> fixed;
  /// Otherwise: the terms for `make_distribution`'s arguments.
  const DistributionForm* form = nullptr;
  std::vector<std::uint32_t> arguments;
  Location location;
};

/// The name of a draw's random numbers, given that of its expression's.
inline std::string stream_name_of(const Draw& draw, std::string_view name) {
  return std::string(name) + "#" + std::to_string(draw.ordinal);
}

/// A value that is found by keys.
struct Lookup {
  std::shared_ptr<const Finder> finder;  ///< If it is null, the keys go with `slot` to the model.
  Slot slot = 0;
  std::vector<std::uint32_t> keys;      ///< Terms.
  std::vector<std::uint32_t> formulas;  ///< Terms, of which only the one that is found is run.
  Location location;
  std::shared_ptr<const Texts> texts;
};

struct Program {
  std::vector<Term> terms;  ///< The last is the root. Empty if compiling failed.
  std::vector<Draw> draws;
  std::vector<Slot> slots;
  ValueType type = ValueType::unknown;
  Location location;
  std::vector<Lookup> lookups;
};

struct Function {
  std::string_view name;
  Operation operation;
};

const Function* find_function(std::string_view name);
std::vector<std::string> function_names();

/// The result of an operation with one or two operands. Rounding errors decide nothing.
[[gnu::always_inline]] inline double apply(Operation operation, double left, double right) {
  const auto truth = [](bool holds) { return holds ? 1.0 : 0.0; };
  // clang-format off
  switch (operation) {
    case Operation::negate: return 0 - left;
    case Operation::logical_not: return truth(left == 0);
    case Operation::abs: return std::abs(left);
    case Operation::round: return std::copysign(tidy_floor(std::abs(left) + (std::abs(left) < 0x1p52 ? 0.5 : 0)), left);
    case Operation::floor: return tidy_floor(left);
    case Operation::ceil: return -tidy_floor(-left);
    case Operation::sqrt: return std::sqrt(left);
    case Operation::exp: return portable::exp(left);
    case Operation::log: return portable::log(left);
    case Operation::add: return tidy_sum(left, right);
    case Operation::subtract: return tidy_sum(left, -right);
    case Operation::multiply: return tidy(left * right);
    case Operation::divide: return tidy(left / right);
    case Operation::power: return portable::pow(left, right);
    case Operation::mod: {
      const double rest = std::fmod(left, right);
      if (rest == 0 || is_tie(left, left - rest) || is_tie(left, left - rest + std::copysign(right, rest))) return 0;
      return tidy((rest < 0) != (right < 0) ? rest + right : rest, std::abs(left));
    }
    // A NaN must get through, for the caller to see.
    case Operation::min: return std::isnan(right) ? right : std::min(left, right);
    case Operation::max: return std::isnan(right) ? right : std::max(left, right);
    case Operation::less: return truth(left < right && !is_tie(left, right));
    case Operation::less_equal: return truth(left < right || is_tie(left, right));
    case Operation::greater: return truth(left > right && !is_tie(left, right));
    case Operation::greater_equal: return truth(left > right || is_tie(left, right));
    case Operation::equal: return truth(is_tie(left, right));
    case Operation::not_equal: return truth(!is_tie(left, right));
    case Operation::logical_and: return truth(left != 0 && right != 0);
    case Operation::logical_or: return truth(left != 0 || right != 0);
    default: return left;
  }
  // clang-format on
}

constexpr bool is_comparison(Operation operation) {
  return operation >= Operation::less && operation <= Operation::not_equal;
}

/// For each term, whether it is one of these slots or a sum, difference or pick of which one is a
/// part.
std::vector<bool> terms_made_of(const Program& program, std::span<const Slot> slots);

/// The part of `program` that the term at `root` needs, with its slots listed.
Program pruned(const Program& program, std::uint32_t root);

}  // namespace saltus::expression
