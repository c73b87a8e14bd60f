#pragma once

#include <optional>
#include <span>
#include <vector>

#include "models/flow/analysis/amount.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow::analysis {

/// Follows a `seize` to its `release`.
class Holdings {
 public:
  struct Holding {
    /// Known if only delays come before the release. Together they are then one service.
    std::optional<Amount> time;
    double least = 0;            ///< Otherwise, the mean time of the steps that surely come first.
    const Step* next = nullptr;  ///< After that service, or else after the `seize`.
  };

  explicit Holdings(const Plan& plan);

  /// `taken` has what serves each of the step's needs: a resource, or a number beyond them.
  Holding follow(const Step& seize, std::span<const Index> taken,
                 std::span<const Attribute> attributes) const;

  /// Whether some who reach the step may balk, renege or be dropped there.
  bool can_lose(const Step& step) const { return can_lose_[step.number]; }
  /// Whether it seizes what can be taken away, which pauses all the entity's branches.
  bool can_pause(const Step& step) const { return can_pause_[step.number]; }

 private:
  bool gives_back(const effect::Need& release, const effect::Need& need, Index taken,
                  std::span<const Attribute> attributes) const;
  double least_holding(const Step& seize, std::span<const Attribute> attributes) const;

  const Plan* plan_;
  std::vector<bool> can_lose_;
  std::vector<bool> can_pause_;
};

}  // namespace saltus::flow::analysis
