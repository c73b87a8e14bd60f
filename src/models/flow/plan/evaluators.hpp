#pragma once

#include "expression/evaluator.hpp"
#include "models/flow/plan/plan.hpp"
#include "models/flow/plan/reading.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::flow {

/// Runs the formula in this replication. Its `own` values are an entity's attributes.
inline expression::Evaluator evaluator_of(const Formula& formula, const Replication& replication) {
  static_assert(Reading::Kind::attribute == Reading::Kind{0});
  const expression::SlotLayout layout{.own_count = Reading{Reading::Kind{1}}.slot(),
                                      .now = Reading{Reading::Kind::now}.slot(),
                                      .from_clock = formula.clock_slots};
  return {formula.expression,     replication.seed, replication.number,
          replication.antithetic, formula.stream,   layout};
}

}  // namespace saltus::flow
