#include "expression/program.hpp"

#include <utility>

namespace saltus::expression {
namespace {

constexpr std::array<Function, 11> built_in_functions{{
    {"min", Operation::min},
    {"max", Operation::max},
    {"abs", Operation::abs},
    {"round", Operation::round},
    {"floor", Operation::floor},
    {"ceil", Operation::ceil},
    {"sqrt", Operation::sqrt},
    {"exp", Operation::exp},
    {"log", Operation::log},
    {"mod", Operation::mod},
    {"if", Operation::choose},
}};

std::uint32_t copy_term(const Program& from, std::uint32_t index, Program& to) {
  Term term = from.terms[index];
  for (std::size_t i = 0; i < operand_count(term.operation); ++i) {
    term.operands[i] = copy_term(from, term.operands[i], to);
  }
  if (term.operation == Operation::slot) to.slots.push_back(term.operands[0]);
  if (term.operation == Operation::draw) {
    Draw draw = from.draws[term.operands[0]];
    for (std::uint32_t& argument : draw.arguments) argument = copy_term(from, argument, to);
    term.operands[0] = static_cast<std::uint32_t>(to.draws.size());
    to.draws.push_back(std::move(draw));
  }
  if (term.operation == Operation::lookup) {
    Lookup lookup = from.lookups[term.operands[0]];
    for (std::uint32_t& key : lookup.keys) key = copy_term(from, key, to);
    for (std::uint32_t& formula : lookup.formulas) formula = copy_term(from, formula, to);
    if (!lookup.finder) to.slots.push_back(lookup.slot);
    term.operands[0] = static_cast<std::uint32_t>(to.lookups.size());
    to.lookups.push_back(std::move(lookup));
  }
  to.terms.push_back(term);
  return static_cast<std::uint32_t>(to.terms.size() - 1);
}

}  // namespace

const Function* find_function(std::string_view name) {
  const auto* found = std::ranges::find(built_in_functions, name, &Function::name);
  return found == built_in_functions.end() ? nullptr : found;
}

std::vector<std::string> function_names() {
  std::vector<std::string> names;
  names.reserve(built_in_functions.size());
  for (const Function& function : built_in_functions) names.emplace_back(function.name);
  return names;
}

std::vector<bool> terms_made_of(const Program& program, std::span<const Slot> slots) {
  using enum Operation;
  std::vector<bool> made_of;
  for (const auto& [operation, operands, value] : program.terms) {
    bool is_made_of = operation == slot && std::ranges::count(slots, operands[0]) > 0;
    if (operation == negate || operation == abs) is_made_of = made_of[operands[0]];
    if (operation == add || operation == subtract || operation == min || operation == max ||
        operation == mod) {
      is_made_of = made_of[operands[0]] || made_of[operands[1]];
    }
    if (operation == choose) is_made_of = made_of[operands[1]] || made_of[operands[2]];
    if (operation == lookup && !program.lookups[operands[0]].finder)
      is_made_of = std::ranges::count(slots, program.lookups[operands[0]].slot) > 0;
    made_of.push_back(is_made_of);
  }
  return made_of;
}

Program pruned(const Program& program, std::uint32_t root) {
  Program needed;
  copy_term(program, root, needed);
  std::ranges::sort(needed.slots);
  needed.slots.erase(std::unique(needed.slots.begin(), needed.slots.end()), needed.slots.end());
  return needed;
}

}  // namespace saltus::expression
