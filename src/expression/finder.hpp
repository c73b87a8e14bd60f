#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "base/diagnostics.hpp"
#include "expression/keys.hpp"

namespace saltus::expression {

/// What some keys lead to: a value, or one of the formulas that were compiled with the lookup.
struct Cell {
  [[nodiscard]] bool is_found() const { return value == value; }

  double value = std::numeric_limits<double>::quiet_NaN();
  std::uint32_t formula = absent;
};

/// The cells that one key picks from.
struct CellList {
  [[nodiscard]] Cell find(double key) const {
    const std::uint32_t position =
        keys != nullptr ? keys->find(key) : static_cast<std::uint32_t>(key);
    if (position == absent) return {};
    return cells != nullptr ? cells[position] : Cell{static_cast<double>(position)};
  }

  const Keys* keys = nullptr;   ///< If it is null, the key is a position.
  const Cell* cells = nullptr;  ///< If it is null, the value is the position.
};

/// Turns keys into a cell, without knowing anything of the run. Immutable.
class Finder {
 public:
  /// A cause and a fix, as in a Diagnostic.
  using Miss = std::pair<std::string, std::string>;
  /// `place` is empty if the value was not written anywhere.
  using Visit = std::function<void(double value, const std::function<Location()>& place)>;

  virtual ~Finder() = default;

  [[nodiscard]] virtual Cell find(std::span<const double> keys) const = 0;
  /// The same as `find`, in a form that can be inlined, if it is as simple as that.
  [[nodiscard]] virtual std::optional<CellList> as_list() const { return std::nullopt; }
  /// Why these keys lead to nothing.
  [[nodiscard]] virtual Miss explain(std::span<const double> keys, const Texts& texts) const = 0;
  /// What it is called in messages.
  [[nodiscard]] virtual std::string name() const { return ""; }
  /// All that can stand at this position among the keys; null if it makes no sense to say.
  [[nodiscard]] virtual const Keys* keys_at(std::size_t /*position*/) const { return nullptr; }
  /// Visits the fixed values that it can give, if they are a user's data.
  virtual void for_each_value(const Visit& /*visit*/) const {}

  /// For a key that is not among `keys_at(position)`, whatever the `count` - 1 others are.
  [[nodiscard]] Miss explain_one(std::size_t position, std::size_t count, double key,
                                 const Texts& texts) const;
};

/// Gives a member's position in its family.
class MemberFinder final : public Finder {
 public:
  MemberFinder(std::string family, Keys keys) : name_(std::move(family)), keys_(std::move(keys)) {}

  [[nodiscard]] Cell find(std::span<const double> keys) const override {
    return CellList{&keys_}.find(keys[0]);
  }
  [[nodiscard]] std::optional<CellList> as_list() const override { return CellList{&keys_}; }
  [[nodiscard]] Miss explain(std::span<const double> keys, const Texts& texts) const override {
    return explain_one(0, 1, keys[0], texts);
  }
  [[nodiscard]] std::string name() const override { return name_; }
  [[nodiscard]] const Keys* keys_at(std::size_t /*position*/) const override { return &keys_; }
  [[nodiscard]] const Keys& keys() const { return keys_; }

 private:
  std::string name_;
  Keys keys_;
};

/// Its one key is the number, from 0, of the formula to use.
class FormulaFinder final : public Finder {
 public:
  [[nodiscard]] Cell find(std::span<const double> keys) const override {
    return {0, static_cast<std::uint32_t>(keys[0])};
  }
  [[nodiscard]] Miss explain(std::span<const double> /*keys*/,
                             const Texts& /*texts*/) const override {
    return {};
  }
};

}  // namespace saltus::expression
