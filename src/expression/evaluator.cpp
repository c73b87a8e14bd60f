#include "expression/evaluator.hpp"

#include <array>
#include <string>
#include <utility>
#include <vector>

#include "expression/computations.hpp"
#include "expression/program.hpp"

namespace saltus::expression {
namespace {

/// Turns the terms of a program into operands, for one replication.
struct Assembler {
  [[nodiscard]] Stream stream_of(const Draw& draw) const {
    return {seed, replication, stream_name_of(draw, stream_name), antithetic};
  }

  [[nodiscard]] Operand slot(Slot number) const {
    using enum Operand::Place;
    return {number, number < layout.own_count ? own : number == layout.now ? now : nowhere};
  }

  [[nodiscard]] std::vector<Operand> all(const std::vector<std::uint32_t>& terms) const {
    std::vector<Operand> operands;
    operands.reserve(terms.size());
    for (const std::uint32_t index : terms) operands.push_back(term(index));
    return operands;
  }

  [[nodiscard]] Operand term(std::uint32_t index) const {
    const auto& [operation, operands, value] = program.terms[index];
    if (operation == Operation::constant) return Operand(value);
    if (operation == Operation::slot) return slot(operands[0]);
    if (operation == Operation::draw) {
      const Draw& draw = program.draws[operands[0]];
      return draw_of(draw, stream_of(draw), all(draw.arguments));
    }
    if (operation == Operation::lookup) {
      const Lookup& lookup = program.lookups[operands[0]];
      return lookup_of(lookup, all(lookup.keys), all(lookup.formulas));
    }
    std::array<Operand, 3> parts;
    for (std::size_t i = 0; i < operand_count(operation); ++i) parts[i] = term(operands[i]);
    const bool can_cancel =
        operation == Operation::add || operation == Operation::subtract || is_comparison(operation);
    if (can_cancel && !is_from_clock.empty() &&
        (is_from_clock[operands[0]] || is_from_clock[operands[1]])) {
      return operation_on_clock(operation, std::move(parts[0]), std::move(parts[1]),
                                slot(layout.now.value()));
    }
    return operation_on(operation, std::move(parts));
  }

  const Program& program;
  const SlotLayout& layout;
  std::uint64_t seed;
  std::uint64_t replication;
  bool antithetic;
  std::string_view stream_name;
  std::vector<bool> is_from_clock;  ///< For each term, or empty.
};

}  // namespace

Evaluator::Evaluator(const Expression& expression, std::uint64_t seed, std::uint64_t replication,
                     bool antithetic, std::string_view stream_name, const SlotLayout& layout) {
  if (!expression.valid())
    throw std::logic_error("an expression that failed to compile cannot be run");
  const Program& program = *expression.program();
  Assembler assembler{program, layout, seed, replication, antithetic, stream_name, {}};
  if (const Distribution* distribution = expression.distribution()) {
    lone_.emplace(*distribution, assembler.stream_of(program.draws[0]));
    is_lone_draw_ = true;
    return;
  }
  if (program.terms.size() > 1) {
    program_ = expression.program();
    if (!layout.from_clock.empty())
      assembler.is_from_clock = terms_made_of(program, layout.from_clock);
  }
  root_ = assembler.term(static_cast<std::uint32_t>(program.terms.size() - 1));
}

}  // namespace saltus::expression
