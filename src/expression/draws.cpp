// The computations that draw from a distribution.
#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "expression/computations.hpp"
#include "expression/distributions.hpp"
#include "expression/evaluator.hpp"
#include "expression/position_map.hpp"
#include "random/varying_sampler.hpp"

namespace saltus::expression {
namespace {

class FixedDraw final : public Computation {
 public:
  FixedDraw(const Distribution& distribution, Stream stream) : sampler_(distribution, stream) {}

  double value(const Reader& /*reader*/) override { return sampler_(); }

 private:
  Sampler sampler_;
};

// Arguments mostly come from a table or a few classes, so the distributions that they have led to
// are kept: some take longer to make than to draw from.
class VaryingDraw final : public Computation {
 public:
  VaryingDraw(const Draw& draw, Stream stream, std::vector<Operand> arguments)
      : draw_(draw), values_(arguments.size()), sampler_(stream) {
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      values_[i] = arguments[i].constant();
      if (values_[i] != values_[i]) varying_.push_back({i, std::move(arguments[i])});
    }
  }

  double value(const Reader& reader) override {
    std::uint64_t hash = 0;
    for (const auto& [position, operand] : varying_) {
      values_[position] = operand(reader);
      hash = scrambled(hash ^ std::bit_cast<std::uint64_t>(values_[position]));
    }
    std::unique_ptr<Known>& known = known_[hash >> (64 - hash_bits)];
    if (!known || !is_for_these_values(*known)) make(known);
    return sampler_(known->distribution);
  }

 private:
  static constexpr unsigned hash_bits = 6;

  struct Argument {
    std::size_t position;
    Operand operand;
  };
  struct Known {
    Distribution distribution;
    std::vector<double> arguments;
  };

  [[nodiscard]] bool is_for_these_values(const Known& known) const {
    for (const Argument& argument : varying_) {
      if (known.arguments[argument.position] != values_[argument.position]) return false;
    }
    return true;
  }

  [[gnu::noinline]] void make(std::unique_ptr<Known>& known) const {
    try {
      Distribution distribution = make_distribution(*draw_.form, values_);
      if (!known) known = std::make_unique<Known>();
      known->distribution = std::move(distribution);
      known->arguments = values_;
    } catch (const std::invalid_argument& error) {
      throw EvaluationError(Diagnostic{Severity::error, draw_.location, error.what()}.summary());
    }
  }

  const Draw& draw_;
  std::vector<double> values_;  // Of all the arguments.
  std::vector<Argument> varying_;
  VaryingSampler sampler_;
  std::array<std::unique_ptr<Known>, std::size_t{1} << hash_bits> known_;
};

}  // namespace

Operand draw_of(const Draw& draw, Stream stream, std::vector<Operand> arguments) {
  if (draw.fixed) return Operand(std::make_unique<FixedDraw>(*draw.fixed, stream));
  return Operand(std::make_unique<VaryingDraw>(draw, stream, std::move(arguments)));
}

}  // namespace saltus::expression
