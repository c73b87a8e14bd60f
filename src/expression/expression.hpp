#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "expression/scope.hpp"

namespace saltus {
class Distribution;
}

namespace saltus::expression {

struct Program;

inline constexpr std::size_t max_expression_depth = 400;
/// Counted with each parameter written out in full.
inline constexpr std::size_t max_expression_terms = 100'000;

/// What an expression is for. Plain numbers pass for any of them.
enum class Want {
  any,        ///< A number of any dimension, or a text: the value in `set`.
  quantity,   ///< A number of any dimension: a priority, a metric, an objective.
  number,     ///< Not a time or a rate: a count, an amount.
  level,      ///< A number for which a condition, as 1 or 0, is natural: a wire's value.
  time,       ///< Not a rate.
  duration,   ///< A time that must not be negative.
  rate,       ///< Not a time, and not negative.
  chance,     ///< A number that, if it is constant, is from 0 to 1.
  condition,  ///< 0 is false, and any other number true.
};

/// A checked, compiled expression. Immutable, cheap to copy and safe to share among threads.
/// Run it with an Evaluator. Times and rates are in the model's time unit; true is 1.
class Expression {
 public:
  /// The constant 0.
  Expression();
  explicit Expression(double constant, Location location = {});
  explicit Expression(std::shared_ptr<const Program> program);

  /// False if compiling failed, which has been reported. It then tells nothing: it is not constant,
  /// not random, and reads no slots.
  [[nodiscard]] bool valid() const;
  /// For a parameter's name alone, that of its value, as used there.
  [[nodiscard]] const Location& location() const;
  [[nodiscard]] ValueType type() const;

  /// Its value, if that never varies. Always finite.
  [[nodiscard]] std::optional<double> constant() const;
  /// If it is exactly one draw with fixed arguments, the distribution; otherwise null.
  [[nodiscard]] const Distribution* distribution() const;
  [[nodiscard]] bool is_random() const;
  /// The slots it may read, each once, in rising order.
  [[nodiscard]] std::span<const Slot> slots() const;

  /// Known exactly for constants, draws, and sums and products of those. They may be infinite.
  [[nodiscard]] std::optional<double> mean() const;
  [[nodiscard]] std::optional<double> variance() const;
  /// Whether it is known to be negative with a chance above 1e-9. False if that depends on slots,
  /// so a caller must still check each value (for NaN too: `!(value >= 0)`).
  [[nodiscard]] bool can_be_negative() const;

  [[nodiscard]] const std::shared_ptr<const Program>& program() const { return program_; }

 private:
  std::shared_ptr<const Program> program_;
};

/// Compiles a scalar. On an error the result is not `valid()`.
Expression compile(const Node& node, const Scope& scope, Diagnostics& diagnostics,
                   Want want = Want::any);

/// Compiles `NAME[keys]` to where it is, and not to its value: a member's position in its family,
/// or the `RowIndex::group` of a table's rows.
Expression compile_place(const Node& node, const Scope& scope, Diagnostics& diagnostics);

}  // namespace saltus::expression
