#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "expression/evaluator.hpp"
#include "models/flow/recurrence/context.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::flow::recurrence {

/// A formula's values, for many entities at once. They are those that events would draw. What
/// events would refuse throws `NeedsEvents`.
class Values {
 public:
  /// With no formula, all are 0.
  Values(const Context& context, Index formula);

  bool is_constant() const { return distribution_ == nullptr && !evaluator_; }

  /// For the last rows of `entities`, which may hold `values` as a column. Nothing is checked.
  void fill(const Block& entities, std::span<double> values);
  void fill_durations(const Block& entities, std::span<double> values);
  /// They are finite and, unless they `may_be_text`, numbers.
  void fill_finite(const Block& entities, std::span<double> values, bool may_be_text = false);

  /// For one row, or at one time for a formula that reads no attributes. Both are finite numbers.
  double number_for(const Block& entities, std::size_t row);
  double number_at(double time);

 private:
  double evaluate(const Block* entities, std::size_t row, double time);

  const Context& context_;
  double constant_ = 0;
  bool is_always_a_duration_ = false;
  const Distribution* distribution_ = nullptr;
  std::optional<Stream> stream_;
  std::unique_ptr<expression::Evaluator> evaluator_;
  std::vector<double> attributes_;  // Of the entity in hand.
};

}  // namespace saltus::flow::recurrence
