#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "expression/expression.hpp"
#include "saltus/random/sampler.hpp"

namespace saltus::expression {

enum class Operation : std::uint8_t;

/// A distribution was given impossible arguments at run time. `what()` has the place and the cause.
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

  /// The next value. `read` is any callable `double(Slot)`.
  template <class Read>
  double operator()(const Read& read) {
    if (lone_) [[likely]] {
      return (*lone_)();
    }
    if (!program_) return constant_;
    return interpret({&read, [](const void* reader, Slot slot) -> double {
                        return (*static_cast<const Read*>(reader))(slot);
                      }});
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
  double interpret(Reader reader);
  double compute_on_clock(const Step& step, Reader reader) const;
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
