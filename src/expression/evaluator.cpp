#include "expression/evaluator.hpp"

#include <array>
#include <limits>
#include <string>

#include "expression/distributions.hpp"
#include "expression/program.hpp"

namespace saltus::expression {

Evaluator::Evaluator(const Expression& expression, std::uint64_t seed, std::uint64_t replication,
                     bool antithetic, std::string_view stream_name) {
  if (!expression.valid())
    throw std::logic_error("an expression that failed to compile cannot be run");
  const auto stream_of = [&](const Draw& draw) {
    return Stream(seed, replication, std::string(stream_name) + "#" + std::to_string(draw.ordinal),
                  antithetic);
  };
  if (const std::optional<double> value = expression.constant()) {
    constant_ = *value;
  } else if (const Distribution* distribution = expression.distribution()) {
    lone_.emplace(*distribution, stream_of(expression.program()->draws[0]));
  } else {
    program_ = expression.program();
    values_.resize(program_->terms.size() + 2);
    values_.back() = 1;
    lay_out(static_cast<std::uint32_t>(program_->terms.size() - 1));
    for (const Draw& draw : program_->draws) {
      const std::vector<double> none_yet(draw.arguments.size(),
                                         std::numeric_limits<double>::quiet_NaN());
      DrawState& state =
          draws_.emplace_back(DrawState{std::nullopt, stream_of(draw), none_yet, {}});
      if (draw.fixed) state.sampler.emplace(*draw.fixed, state.stream);
    }
  }
}

void Evaluator::lay_out(std::uint32_t index) {
  const auto& [operation, operands, value] = program_->terms[index];
  if (operation == Operation::constant) {
    values_[index] = value;
  } else if (operation == Operation::slot) {
    steps_.push_back({Step::Kind::read, operation, index, operands[0]});
  } else if (operation == Operation::draw) {
    for (const std::uint32_t argument : program_->draws[operands[0]].arguments) lay_out(argument);
    steps_.push_back({Step::Kind::draw, operation, index, operands[0]});
  } else if (operation == Operation::lookup) {
    lay_out_lookup(index);
  } else if (operation >= Operation::logical_and) {
    lay_out_branches(index);
  } else {
    for (std::size_t i = 0; i < operand_count(operation); ++i) lay_out(operands[i]);
    steps_.push_back({Step::Kind::compute, operation, index, operands[0],
                      operands[operand_count(operation) - 1]});
  }
}

// `a and b` is laid out as if(a, b != 0, 0), and `a or b` as if(a, 1, b != 0).
void Evaluator::lay_out_branches(std::uint32_t index) {
  const Term& term = program_->terms[index];
  const auto zero = static_cast<std::uint32_t>(program_->terms.size());
  const auto here = [&] { return static_cast<std::uint32_t>(steps_.size()); };
  const auto lay_out_branch = [&](bool holds) {
    std::uint32_t source = holds ? zero + 1 : zero;
    if (term.operation == Operation::choose) {
      source = term.operands[holds ? 1 : 2];
      lay_out(source);
    } else if (holds == (term.operation == Operation::logical_and)) {
      lay_out(term.operands[1]);
      steps_.push_back({Step::Kind::compute, Operation::not_equal, index, term.operands[1], zero});
      source = index;
    }
    steps_.push_back({Step::Kind::copy_and_jump, {}, index, source, here() + 1});
  };
  lay_out(term.operands[0]);
  const std::uint32_t test = here();
  steps_.push_back({Step::Kind::jump_unless, {}, index, term.operands[0]});
  lay_out_branch(true);
  const std::uint32_t end_of_first = here() - 1;
  steps_[test].second = here();
  lay_out_branch(false);
  steps_[end_of_first].second = here();
}

void Evaluator::lay_out_lookup(std::uint32_t index) {
  const std::uint32_t position = program_->terms[index].operands[0];
  const Lookup& lookup = program_->lookups[position];
  const auto here = [&] { return static_cast<std::uint32_t>(steps_.size()); };
  for (const std::uint32_t key : lookup.keys) lay_out(key);
  steps_.push_back({Step::Kind::look_up, Operation::lookup, index, position});
  if (lookup.formulas.empty()) return;
  std::vector<std::uint32_t> to_the_end{here()};
  std::uint32_t jump = here();
  steps_.resize(steps_.size() + 1 + lookup.formulas.size(),
                {Step::Kind::copy_and_jump, {}, index, index});
  for (const std::uint32_t formula : lookup.formulas) {
    steps_[++jump].second = here();
    lay_out(formula);
    to_the_end.push_back(here());
    steps_.push_back({Step::Kind::copy_and_jump, {}, index, formula});
  }
  for (const std::uint32_t step : to_the_end) steps_[step].second = here();
}

void Evaluator::forgive_clock(Slot now, std::span<const Slot> from_clock) {
  if (!program_ || from_clock.empty()) return;
  now_ = now;
  const std::vector<bool> is_from_clock = terms_made_of(*program_, from_clock);
  for (Step& step : steps_) {
    if (step.kind != Step::Kind::compute || step.second >= is_from_clock.size()) continue;
    const bool can_cancel = step.operation == Operation::add ||
                            step.operation == Operation::subtract || is_comparison(step.operation);
    if (can_cancel && (is_from_clock[step.first] || is_from_clock[step.second]))
      step.kind = Step::Kind::compute_on_clock;
  }
}

[[gnu::noinline]] double Evaluator::compute_on_clock(const Step& step, const Reader& reader) const {
  const double left = values_[step.first];
  const double right = values_[step.second];
  const double cancelling = step.operation == Operation::add ? -right : right;
  const bool ties =
      std::abs(left - cancelling) <= rounding_tolerance * reader.read(reader.object, now_);
  return apply(step.operation, ties ? cancelling : left, right);
}

double Evaluator::interpret(const Reader& reader) {
  double* values = values_.data();
  const Step* end = steps_.data() + steps_.size();
  double value = 0;
  for (const Step* next = steps_.data(); next != end;) {
    const Step& step = *next++;
    if (step.kind == Step::Kind::compute) {
      value = apply(step.operation, values[step.first], values[step.second]);
    } else if (step.kind == Step::Kind::read) {
      value = reader.read(reader.object, step.first);
    } else if (step.kind == Step::Kind::compute_on_clock) {
      value = compute_on_clock(step, reader);
    } else if (step.kind == Step::Kind::draw) {
      std::optional<Sampler>& sampler = draws_[step.first].sampler;
      value = sampler ? (*sampler)() : draw_varying(step.first);
    } else if (step.kind == Step::Kind::look_up) {
      const Cell cell = look_up(step.first, reader);
      value = cell.value;
      if (cell.formula != absent) next += cell.formula + 1;
    } else {
      value = values[step.first];
      if (step.kind == Step::Kind::copy_and_jump || value == 0) next = steps_.data() + step.second;
    }
    values[step.result] = value;
  }
  return value;
}

[[gnu::noinline]] Cell Evaluator::look_up(std::uint32_t index, const Reader& reader) const {
  const Lookup& lookup = program_->lookups[index];
  std::array<double, max_keys> all{};
  for (std::size_t i = 0; i < lookup.keys.size(); ++i) all[i] = values_[lookup.keys[i]];
  const std::span<const double> keys(all.data(), lookup.keys.size());
  if (!lookup.finder) return {reader.read_by_keys(reader.object, lookup.slot, keys)};
  const Cell cell = lookup.finder->find(keys);
  if (cell.is_found()) return cell;
  const auto [cause, fix] = lookup.finder->explain(keys, *lookup.texts);
  throw EvaluationError(Diagnostic{Severity::error, lookup.location, cause, fix}.summary());
}

[[gnu::noinline]] double Evaluator::draw_varying(std::uint32_t index) {
  const Draw& draw = program_->draws[index];
  DrawState& state = draws_[index];
  bool has_changed = false;
  for (std::size_t i = 0; i < draw.arguments.size(); ++i) {
    const double value = values_[draw.arguments[i]];
    has_changed = has_changed || value != state.arguments[i];
    state.arguments[i] = value;
  }
  try {
    if (has_changed) state.distribution = make_distribution(*draw.form, state.arguments);
  } catch (const std::invalid_argument& error) {
    state.arguments[0] = std::numeric_limits<double>::quiet_NaN();
    throw EvaluationError(Diagnostic{Severity::error, draw.location, error.what()}.summary());
  }
  return state.distribution.draw(state.stream);
}

}  // namespace saltus::expression
