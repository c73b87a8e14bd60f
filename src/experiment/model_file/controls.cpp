#include "experiment/model_file/controls.hpp"

#include <algorithm>
#include <utility>

#include "base/text.hpp"
#include "experiment/model_file/variants.hpp"
#include "experiment/sensitivity/value.hpp"
#include "expression/expression.hpp"
#include "input/yaml/map_reader.hpp"

namespace saltus {
namespace {

class ControlReader {
 public:
  ControlReader(const Entry& entry, const expression::Scope& scope, Diagnostics& diagnostics)
      : name_(entry.key.text()),
        value_(scope.resolve(entry.key)),
        map_(entry.value, "the control of " + quote(name_), diagnostics),
        scope_(scope),
        diagnostics_(diagnostics) {}

  StatedControl read() {
    StatedControl control{map_.text("label").value_or(""), amount("from"), amount("to"),
                          amount("step")};
    if (const Node* choices = map_.optional("choices")) control.choices = read_choices(*choices);
    map_.finish();
    if (control.from && control.to && *control.from >= *control.to)
      diagnostics_.error(map_.location("to"), "'to' must be above 'from'");
    if (control.step && *control.step <= 0)
      diagnostics_.error(map_.location("step"), "a step must be above 0");
    for (const char* key : {"from", "to", "step"}) {
      if (!map_.has(key)) continue;
      check_that_it_slides(map_.location(key));
      break;
    }
    return control;
  }

 private:
  std::optional<double> amount(const char* key) {
    const Node* node = map_.optional(key);
    if (node == nullptr) return std::nullopt;
    const auto compiled =
        expression::compile(*node, scope_, diagnostics_, expression::Want::quantity);
    if (compiled.valid() && !compiled.constant())
      diagnostics_.error(node->location(), quote(key) + " must be a fixed amount");
    Diagnostics ignored;
    using enum expression::ValueType;
    if (value_.is_scalar() &&
        std::minmax({compiled.type(), expression::compile(value_, scope_, ignored).type()}) ==
            std::pair(time, rate)) {
      diagnostics_.error(node->location(),
                         "of the parameter and this, one is a time and one a rate");
    }
    return compiled.constant();
  }

  std::vector<Node> read_choices(const Node& node) {
    const auto items = input::read_list(node, "choices", diagnostics_);
    if (node.is_null() || (node.is_list() && items.empty()))
      diagnostics_.error(node.location(), "there are no choices", "list them, as in [fifo, lifo]");
    return {items.begin(), items.end()};
  }

  void check_that_it_slides(const Location& where) {
    if (map_.has("choices")) {
      diagnostics_.error(where, "a control has either a range or choices", "leave one out");
      return;
    }
    if (!value_.is_scalar()) return;
    const std::string obstacle = sensitivity::Value(value_, scope_).obstacle();
    if (obstacle.empty()) return;
    diagnostics_.error(where, quote(name_) + " cannot have a range: " + obstacle,
                       "list its values under 'choices'");
  }

  std::string name_;
  Node value_;
  input::MapReader map_;
  const expression::Scope& scope_;
  Diagnostics& diagnostics_;
};

}  // namespace

std::map<std::string, StatedControl> read_controls(const Node* controls,
                                                   const expression::Scope& scope,
                                                   Diagnostics& diagnostics) {
  std::map<std::string, StatedControl> all;
  if (controls == nullptr) return all;
  for (const Entry& entry : input::read_entries(*controls, "parameters", diagnostics)) {
    if (expect_parameter(entry.key, scope.parameter_names(), diagnostics))
      all[entry.key.text()] = ControlReader(entry, scope, diagnostics).read();
  }
  return all;
}

}  // namespace saltus
