#include "models/epidemic/draws.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "expression/distributions.hpp"
#include "expression/program.hpp"

namespace saltus::epidemic {

Draws::Draws(const Formula& formula, const Replication& replication)
    : formula_(&formula), constant_(formula.expression.constant()) {
  for (const expression::Draw& draw : formula.expression.program()->draws) {
    streams_.push_back(replication.stream(formula.stream).substream(draw.ordinal));
  }
}

double Draws::compute(const Key& key) const {
  const expression::Program& program = *formula_->expression.program();
  const double value = term(static_cast<std::uint32_t>(program.terms.size() - 1), key);
  if (!std::isfinite(value) || (value < 0 && !formula_->may_be_negative)) {
    throw InputError(program.location,
                     fmt::format("this came out as {}, but must be a finite number{}", value,
                                 formula_->may_be_negative ? "" : " of 0 or more"));
  }
  return value;
}

double Draws::term(std::uint32_t index, const Key& key) const {
  using enum expression::Operation;
  const auto& [operation, operands, value] = formula_->expression.program()->terms[index];
  if (operation == constant) return value;
  if (operation == slot) return key.slots[operands[0]];
  if (operation == expression::Operation::draw) return this->draw(operands[0], key);
  const double first = term(operands[0], key);
  if (operation == choose) return term(operands[first != 0 ? 1 : 2], key);
  const bool is_binary = expression::operand_count(operation) == 2;
  return expression::apply(operation, first, is_binary ? term(operands[1], key) : 0);
}

double Draws::draw(std::uint32_t index, const Key& key) const {
  const expression::Draw& call = formula_->expression.program()->draws[index];
  Stream stream = streams_[index].substream(key.owner);
  stream.seek(key.position);
  if (call.fixed) return call.fixed->draw(stream);
  std::vector<double> arguments;
  arguments.reserve(call.arguments.size());
  for (const std::uint32_t argument : call.arguments) arguments.push_back(term(argument, key));
  try {
    return expression::make_distribution(*call.form, arguments).draw(stream);
  } catch (const std::invalid_argument& error) {
    throw InputError(call.location, error.what());
  }
}

Draws::Sequence::Sequence(const Draws& draws, std::uint64_t owner) : draws_(&draws), owner_(owner) {
  const Distribution* lone = draws.formula_->expression.distribution();
  if (lone != nullptr && lone->lowest() >= 0) {
    sampler_.emplace(*lone, draws.streams_[0].substream(owner));
  }
}

std::vector<Index> shuffled(Index first, Index count, Stream stream) {
  std::vector<Index> values(count);
  std::iota(values.begin(), values.end(), first);
  shuffle(values, stream);
  return values;
}

// Fisher and Yates's method, with the random numbers made in blocks.
void shuffle(std::span<Index> values, Stream stream) {
  std::array<double, 256> block;
  while (values.size() > 1) {
    const std::span<double> uniforms(block.data(), std::min(block.size(), values.size() - 1));
    stream.fill(uniforms);
    for (const double uniform : uniforms) {
      std::swap(values.front(), values[pick(uniform, static_cast<Index>(values.size()))]);
      values = values.subspan(1);
    }
  }
}

}  // namespace saltus::epidemic
