#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <type_traits>
#include <vector>

#include "expression/expression.hpp"
#include "expression/finder.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::expression {

enum class Operation : std::uint8_t;

/// A distribution was given impossible arguments at run time, or a key is not there. `what()` has
/// the place and the cause.
class EvaluationError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Runs an expression within one replication. Movable. After its first draws it allocates nothing,
/// unless the lists of a `discrete` or `hyperexponential` change from one draw to the next.
class Evaluator {
 public:
  /// The constant 0.
  Evaluator() = default;
  /// Each distribution call gets the stream named `stream_name`, "#" and its ordinal, from 0.
  Evaluator(const Expression& expression, std::uint64_t seed, std::uint64_t replication,
            bool antithetic, std::string_view stream_name);
  /// For an expression that is not random.
  explicit Evaluator(const Expression& expression) : Evaluator(expression, 0, 0, false, {}) {}

  /// `from_clock` are slots whose values come from the clock, which is the slot `now`. They carry
  /// its rounding however small they are, as `now - came` does, so their sums and comparisons
  /// forgive that.
  void forgive_clock(Slot now, std::span<const Slot> from_clock);

  /// The next value. `read` is any callable `double(Slot)`. If the model has families, it can also
  /// be called with a slot and its keys.
  template <class Read>
  double operator()(const Read& read) {
    if (lone_) [[likely]] {
      return (*lone_)();
    }
    if (!program_) return constant_;
    Reader reader{&read, [](const void* object, Slot slot) -> double {
                    return (*static_cast<const Read*>(object))(slot);
                  }};
    if constexpr (std::is_invocable_v<Read, Slot, std::span<const double>>) {
      reader.read_by_keys = [](const void* object, Slot slot, std::span<const double> keys) {
        return (*static_cast<const Read*>(object))(slot, keys);
      };
    }
    return interpret(reader);
  }

  /// For an expression that reads no slots.
  double operator()() {
    return (*this)([](Slot) -> double {
      throw std::logic_error("an expression read a slot, but none was given");
    });
  }

 private:
  struct Reader {
    const void* object;
    double (*read)(const void*, Slot);
    double (*read_by_keys)(const void*, Slot, std::span<const double>) = nullptr;
  };
  struct DrawState {
    std::optional<Sampler>
        sampler;  ///< If the arguments are fixed. The rest is for when they vary.
    Stream stream;
    std::vector<double> arguments;
    Distribution distribution;  ///< For those arguments.
  };

  /// One instruction. It reads and writes `values_`, which has a place for each term, then 0 and 1.
  struct Step {
    enum class Kind : std::uint8_t {
      compute,
      compute_on_clock,
      read,
      draw,
      look_up,  ///< It is followed by a jump to its end, and then one to each of its formulas.
      jump_unless,
      copy_and_jump
    };

    Kind kind;
    Operation operation;
    std::uint32_t result;
    std::uint32_t first;
    std::uint32_t second;  ///< For a jump, the step to go on at.
  };

  void lay_out(std::uint32_t index);
  void lay_out_branches(std::uint32_t index);
  void lay_out_lookup(std::uint32_t index);
  double interpret(const Reader& reader);
  double compute_on_clock(const Step& step, const Reader& reader) const;
  Cell look_up(std::uint32_t index, const Reader& reader) const;
  double draw_varying(std::uint32_t index);

  std::optional<Sampler> lone_;
  double constant_ = 0;
  Slot now_ = 0;
  std::shared_ptr<const Program> program_;  // Null for a lone draw or a constant.
  std::vector<Step> steps_;
  std::vector<double> values_;
  std::vector<DrawState> draws_;
};

}  // namespace saltus::expression
