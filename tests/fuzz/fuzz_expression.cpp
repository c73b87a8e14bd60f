// The first line is an expression, and the rest is the value of the parameter `p`.
#include <cmath>
#include <cstdint>

#include "base/files.hpp"
#include "checks.hpp"
#include "expression/evaluator.hpp"
#include "input/tables/empirical.hpp"

namespace {

using namespace saltus;
using namespace saltus::expression;
using namespace saltus::input;

class OneSlot : public Slots {
 public:
  std::optional<SlotInfo> find(std::string_view name, const Location& /*where*/,
                               Diagnostics& /*diagnostics*/) override {
    return name == "x" ? std::optional(SlotInfo{}) : std::nullopt;
  }
  [[nodiscard]] std::vector<std::string> names() const override { return {"x"}; }
};

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string text(data, data + size);
  const std::size_t end = std::min(text.find('\n'), size);
  const Node node = Node::argument("e", text.substr(0, end));
  Files files;
  Scope scope = make_scope(TimeUnit::minutes, files);
  // `empirical` would read whatever file the input names; tables have a target of their own.
  if (text.find("empirical") != std::string::npos) return -1;
  scope.define("p", Node::argument("p", text.substr(end)));
  OneSlot slots;
  Diagnostics diagnostics;
  const Expression expression =
      compile(node, scope.with(slots), diagnostics, static_cast<Want>(size % 8));
  scope.finish(diagnostics);
  check_messages(diagnostics, expression.valid());
  if (!expression.valid()) return 0;
  require(std::isfinite(expression.constant().value_or(0)) &&
          expression.variance().value_or(0) >= 0);
  Evaluator evaluator(expression, 1, 0, false, "s");
  try {
    for (const double x : {2.0, 0.0}) evaluator([x](Slot) { return x; });
  } catch (const EvaluationError& error) {
    require(*error.what() != '\0');
  }
  return 0;
}
