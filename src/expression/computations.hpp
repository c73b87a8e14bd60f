#pragma once

#include <vector>

#include "expression/operand.hpp"
#include "expression/program.hpp"
#include "saltus/random/stream.hpp"

// Makes the computation for each kind of term. A `Draw` or a `Lookup` must outlive its own.
namespace saltus::expression {

/// For any operation from `negate` on. `and`, `or` and `if` work out only what they need.
Operand operation_on(Operation operation, std::array<Operand, 3> operands);
/// For a sum, a difference or a comparison that is to forgive the rounding of the clock.
Operand operation_on_clock(Operation operation, Operand left, Operand right, Operand now);

/// There are `arguments` unless the draw is fixed.
Operand draw_of(const Draw& draw, Stream stream, std::vector<Operand> arguments);

Operand lookup_of(const Lookup& lookup, std::vector<Operand> keys, std::vector<Operand> formulas);

}  // namespace saltus::expression
