#include "models/flow/recurrence/values.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "models/flow/plan/evaluators.hpp"

namespace saltus::flow::recurrence {
namespace {

double checked(double value, bool may_be_text) {
  if (!std::isfinite(value) || (!may_be_text && expression::is_text_code(value)))
    throw NeedsEvents();
  return value;
}

}  // namespace

Values::Values(const Context& context, Index formula) : context_(context) {
  if (const std::optional<double> constant = context.plan.constant(formula, 0)) {
    constant_ = *constant;
    return;
  }
  const Formula& written = context.plan.formulas[formula];
  distribution_ = written.expression.distribution();
  if (distribution_ != nullptr) {
    is_always_a_duration_ = context.layout.draws[formula].is_always_a_duration;
    stream_ = context.replication.stream(context.layout.draws[formula].stream);
  } else {
    evaluator_ =
        std::make_unique<expression::Evaluator>(evaluator_of(written, context.replication));
    attributes_.resize(context.width - context.first_attribute);
  }
}

double Values::evaluate(const Block* entities, std::size_t row, double time) {
  if (distribution_ != nullptr) return distribution_->draw(*stream_);
  if (!evaluator_) return constant_;
  for (Index i = 0; entities != nullptr && i < attributes_.size(); ++i)
    attributes_[i] = entities->column(context_.first_attribute + i)[row];
  return (*evaluator_)(attributes_.data(), time, [&](expression::Slot slot) {
    const auto [kind, index] = Reading::of(slot);
    if (kind == Reading::Kind::variable) return context_.plan.variables[index].initial;
    if (kind == Reading::Kind::timetable)
      return context_.plan.timetables[index].changes.servers_at(time);
    throw NeedsEvents();  // An attribute has not been set.
  });
}

void Values::fill(const Block& entities, std::span<double> values) {
  if (distribution_ != nullptr) return distribution_->fill(*stream_, values);
  if (!evaluator_) return void(std::ranges::fill(values, constant_));
  std::size_t row = entities.size() - values.size();
  for (double& value : values) {
    value = evaluate(&entities, row, entities.column(time_column)[row]);
    ++row;
  }
}

// By their bits, so that the loop is made of vector instructions.
void Values::fill_durations(const Block& entities, std::span<double> values) {
  fill(entities, values);
  if (is_always_a_duration_) return;
  constexpr auto longest = std::bit_cast<std::int64_t>(1e300) - 1;
  std::uint64_t signs = 0;
  for (const double value : values) {
    const auto bits = std::bit_cast<std::uint64_t>(value + 0.0);
    signs |= bits | (longest - bits);
  }
  if (signs >> 63 != 0) throw NeedsEvents();
}

void Values::fill_finite(const Block& entities, std::span<double> values, bool may_be_text) {
  fill(entities, values);
  for (const double value : values) checked(value, may_be_text);
}

double Values::number_for(const Block& entities, std::size_t row) {
  return checked(evaluate(&entities, row, entities.column(time_column)[row]), false);
}

double Values::number_at(double time) { return checked(evaluate(nullptr, 0, time), false); }

}  // namespace saltus::flow::recurrence
