#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "models/flow/events/engine.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::flow {

class ChooseStep final : public Step {
 public:
  explicit ChooseStep(effect::Choice choice) : Step(std::move(choice)) {}

  void prepare(const Plan& plan) override;
  std::shared_ptr<void> start(Engine& engine, const Replication& replication) const override;
  Next perform(Engine& engine, Token& token) const override;

  /// With fixed chances: the way that was drawn ahead, so that in a large model the entity need
  /// not wait for a random number to come from memory.
  const Step* take_known_way(Engine& engine) const {
    return draw_ahead(engine.state<Draws>(*this));
  }
  /// The same, and observers are told.
  const Step* take_known_way(Engine& engine, const Token& token) const;

 private:
  /// It is taken by draws below `limit` that no earlier way takes.
  struct Way {
    double limit;
    const Step* first;
  };

  struct alignas(64) Draws {
    const Step* ahead;
    std::size_t branch_ahead;
    Sampler draw;
  };

  const std::string& stream() const { return as<effect::Choice>()->stream; }

  // Counting the ways that are passed has no branch to mispredict.
  const Step* draw_ahead(Draws& draws) const {
    const double drawn = draws.draw();
    std::size_t passed = 0;
    for (const Way& way : ways_) passed += drawn >= way.limit ? 1 : 0;
    draws.branch_ahead = passed;
    return std::exchange(draws.ahead, ways_[passed].first);
  }

  // These give the number of branches if none is taken.
  std::size_t first_that_holds(World& world, const Token& token) const;
  std::size_t draw_branch(Engine& engine, const Token& token) const;
  void tell_of_choice(const World& world, const Token& token, std::size_t branch) const;

  std::vector<Way> ways_;  // Empty unless the chances are fixed. The last takes all draws.
};

}  // namespace saltus::flow
