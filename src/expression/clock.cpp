#include "expression/clock.hpp"

#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <set>
#include <vector>

#include "expression/distributions.hpp"
#include "expression/evaluator.hpp"
#include "expression/expression.hpp"
#include "expression/program.hpp"

namespace saltus::expression {
namespace {

/// A longer timetable is no hint.
constexpr std::size_t max_hinted_changes = 12;

class ClockAlone final : public Slots {
 public:
  std::optional<SlotInfo> find(std::string_view name, const Location& /*where*/,
                               Diagnostics& /*diagnostics*/) override {
    return name == "now" ? std::optional(SlotInfo{0, ValueType::time}) : std::nullopt;
  }
  [[nodiscard]] std::vector<std::string> names() const override { return {}; }
};

Expression compile_with_clock(const Node& node, const Scope& scope) {
  ClockAlone clock;
  Diagnostics ignored;
  return compile(node, scope.with(clock), ignored, Want::quantity);
}

/// 0 and the later times that the clock is compared with; none if it is used in any other way.
std::set<double> turning_times(const Program& program) {
  if (!program.lookups.empty()) return {};
  std::set<double> times{0};
  for (const Term& term : program.terms) {
    for (std::size_t side = 0; side < operand_count(term.operation); ++side) {
      if (program.terms[term.operands[side]].operation != Operation::slot) continue;
      if (term.operation < Operation::less || term.operation > Operation::greater_equal) return {};
      const Term& other = program.terms[term.operands[1 - side]];
      if (other.operation != Operation::constant) return {};
      if (other.value > 0) times.insert(other.value);
    }
  }
  return times;
}

std::optional<std::string> tabulate(const Expression& expression, bool inverted) {
  if (!expression.valid() || expression.is_random()) return std::nullopt;
  const std::set<double> times = turning_times(*expression.program());
  if (times.size() < 2 || times.size() > max_hinted_changes) return std::nullopt;
  Evaluator evaluate(expression);
  std::string entries;
  for (const double time : times) {
    const auto next = times.upper_bound(time);
    const double within = next != times.end() ? (time + *next) / 2 : 2 * time;
    const double given = evaluate([&](Slot) { return within; });
    const double value = inverted ? 1 / given : given;
    if (!std::isfinite(value)) return std::nullopt;
    entries += fmt::format("{}{:.10g}: {:.6g}", entries.empty() ? "" : ", ", time, value);
  }
  return "{" + entries + "}";
}

}  // namespace

bool reads_clock(const Node& node, const Scope& scope) {
  return scope.words_behind(node).contains("now");
}

std::optional<std::string> as_timetable(const Node& node, const Scope& scope) {
  if (!reads_clock(node, scope)) return std::nullopt;
  return tabulate(compile_with_clock(node, scope), false);
}

std::optional<std::string> as_timetable_of_rates(const Node& gap, const Scope& scope) {
  const Expression gaps = compile_with_clock(gap, scope);
  const Program& program = *gaps.program();
  if (!gaps.valid() || program.terms.back().operation != Operation::draw) return std::nullopt;
  const Draw& draw = program.draws[program.terms.back().operands[0]];
  if (draw.fixed || draw.form->family != "exponential") return std::nullopt;
  return tabulate(Expression(std::make_shared<const Program>(pruned(program, draw.arguments[0]))),
                  draw.form->names[0] == "mean");
}

}  // namespace saltus::expression
