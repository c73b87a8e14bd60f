#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <type_traits>

#include "expression/expression.hpp"
#include "expression/operand.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::expression {

/// A distribution was given impossible arguments at run time, or a key is not there. `what()` has
/// the place and the cause.
class EvaluationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What a kind of model can tell of its slots.
struct SlotLayout {
  /// The slots below this are positions in the `own` values that each evaluation is given.
  Slot own_count = 0;
  std::optional<Slot> now;
  /// Slots whose values come from the clock. They carry its rounding however small they are, as
  /// `now - came` does, so their sums and comparisons forgive that. It needs `now`.
  std::span<const Slot> from_clock;
};

/// Runs an expression within one replication. Movable. After its first draws it allocates nothing,
/// unless the lists of a `discrete` or `hyperexponential` keep changing.
class Evaluator {
 public:
  /// The constant 0.
  Evaluator() = default;
  /// Each distribution call gets the stream named `stream_name`, "#" and its ordinal, from 0.
  Evaluator(const Expression& expression, std::uint64_t seed, std::uint64_t replication,
            bool antithetic, std::string_view stream_name, const SlotLayout& layout = {});
  /// For an expression that is not random.
  explicit Evaluator(const Expression& expression) : Evaluator(expression, 0, 0, false, {}) {}

  /// The next value. `read` is any callable `double(Slot)`. If the model has families, it can also
  /// be called with a slot and its keys. It is not asked for what `own` and `now` hold, unless that
  /// is `not_at_hand`.
  template <class Read>
  double operator()(const double* own, double now, const Read& read) {
    const double value = at_hand(own, now);
    return value == value ? value : work_out(own, now, read);
  }

  /// For a layout with no `own` values.
  template <class Read>
  double operator()(const Read& read) {
    return (*this)(nullptr, not_at_hand, read);
  }

  /// For an expression that reads no slots.
  double operator()() {
    return (*this)([](Slot) -> double {
      throw std::logic_error("an expression read a slot, but none was given");
    });
  }

  // The parts of that, for a caller that inlines the quick ones only.

  [[nodiscard]] bool is_lone_draw() const { return is_lone_draw_; }
  [[gnu::always_inline]] double lone_draw() { return (*lone_)(); }

  /// The next value of a lone draw, a constant, `now` or an `own` value; or else `not_at_hand`.
  [[gnu::always_inline]] double at_hand(const double* own, double now) {
    return is_lone_draw_ ? lone_draw() : root_.at_hand(own, now);
  }

  /// The next value of anything but a lone draw.
  template <class Read>
  [[gnu::always_inline]] double work_out(const double* own, double now, const Read& read) {
    return root_(ReaderOf<Read>(own, now, read));
  }

 private:
  template <class Read>
  class ReaderOf final : public Reader {
   public:
    ReaderOf(const double* own_values, double time, const Read& callable)
        : Reader(own_values, time), read_(callable) {}

    [[nodiscard]] double read(Slot slot) const override { return read_(slot); }
    [[nodiscard]] double read_by_keys(
        [[maybe_unused]] Slot slot, [[maybe_unused]] std::span<const double> keys) const override {
      if constexpr (std::is_invocable_v<Read, Slot, std::span<const double>>) {
        return read_(slot, keys);
      } else {
        throw std::logic_error("an expression read a family, but none was given");
      }
    }

   private:
    const Read& read_;
  };

  Operand root_;
  bool is_lone_draw_ = false;  // The optional's own flag is a few cache lines on.
  std::optional<Sampler> lone_;
  std::shared_ptr<const Program> program_;  // Computations refer to it.
};

}  // namespace saltus::expression
