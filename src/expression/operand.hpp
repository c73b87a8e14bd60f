#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>

#include "expression/scope.hpp"

// An expression as it is run: a tree of objects, each made for its one operation, whose leaves are
// read in place.
namespace saltus::expression {

/// Stands for a value that is not at hand, and must be asked for.
inline constexpr double not_at_hand = std::numeric_limits<double>::quiet_NaN();

/// Gives the values of slots during one evaluation.
class Reader {
 public:
  Reader(const double* own_values, double time) : own(own_values), now(time) {}

  [[nodiscard]] virtual double read(Slot slot) const = 0;
  [[nodiscard]] virtual double read_by_keys(Slot slot, std::span<const double> keys) const = 0;

  const double* own;  ///< By slot: those of whoever the expression is about.
  double now;

 protected:
  ~Reader() = default;
};

/// An operation, a draw or a lookup.
class Computation {
 public:
  virtual ~Computation() = default;
  virtual double value(const Reader& reader) = 0;
};

/// A constant, a slot or a computation.
class Operand {
 public:
  /// Where the value of a slot is first looked for.
  enum class Place : std::uint8_t { nowhere, own, now };

  explicit Operand(double constant = 0) : constant_(constant) {}
  Operand(Slot slot, Place place) : slot_(slot), place_(place) {}
  explicit Operand(std::unique_ptr<Computation> computation)
      : computation_(std::move(computation)) {}

  /// Its value if that never varies, or else `not_at_hand`.
  [[nodiscard]] double constant() const { return constant_; }

  /// Its value if that takes no more than a load, or else `not_at_hand`.
  [[nodiscard, gnu::always_inline]] double at_hand(const double* own, double now) const {
    if (place_ == Place::own) return own[slot_];
    return place_ == Place::now ? now : constant_;
  }

  [[gnu::always_inline]] double operator()(const Reader& reader) const {
    if (computation_) return computation_->value(reader);
    const double value = at_hand(reader.own, reader.now);
    return value == value ? value : reader.read(slot_);
  }

 private:
  double constant_ = not_at_hand;
  Slot slot_ = 0;
  Place place_ = Place::nowhere;
  std::unique_ptr<Computation> computation_;
};

}  // namespace saltus::expression
