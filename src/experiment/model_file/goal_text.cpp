#include "experiment/model_file/goal_text.hpp"

#include <algorithm>
#include <map>

#include "base/text.hpp"
#include "experiment/model_file/sweep.hpp"
#include "expression/evaluator.hpp"
#include "expression/expression.hpp"
#include "expression/names.hpp"

namespace saltus {
namespace {

bool is_word_byte(char byte) {
  return is_ascii_letter(byte) || is_digit(byte) || byte == '_' || byte == '.';
}

/// Whether an expression reads it as one name: identifiers with dots between them.
bool is_plain_name(std::string_view name) {
  for (;;) {
    const std::size_t length = identifier_length(name);
    if (length == 0 || length == name.size()) return length > 0;
    if (name[length] != '.') return false;
    name.remove_prefix(length + 1);
  }
}

/// Gives the metrics that an expression reads the slots 0, 1, 2 and so on.
class MetricSlots final : public expression::Slots {
 public:
  explicit MetricSlots(const std::vector<Metric>& metrics) : metrics_(metrics) {}

  [[nodiscard]] bool are_metrics() const override { return true; }

  /// Puts plain names in place of metrics that have none, such as `22.rises` and `q[0].final`.
  std::string make_plain(std::string_view text) {
    std::string plain;
    for (std::size_t place = 0; place < text.size();) {
      const bool starts_a_word = place == 0 || !is_word_byte(text[place - 1]);
      const std::string_view name = starts_a_word ? metric_at(text.substr(place)) : "";
      if (name.empty()) {
        plain += text[place++];
        continue;
      }
      plain += is_plain_name(name) ? std::string(name) : stand_in_for(name);
      place += name.size();
    }
    return plain;
  }

  std::optional<expression::SlotInfo> find(std::string_view name, const Location& /*where*/,
                                           Diagnostics& /*diagnostics*/) override {
    if (const auto meant = stand_ins_.find(name); meant != stand_ins_.end()) name = meant->second;
    if (std::ranges::count(metrics_, name, &Metric::name) == 0) return std::nullopt;
    if (std::ranges::count(read_, name) == 0) read_.emplace_back(name);
    return expression::SlotInfo{
        static_cast<expression::Slot>(std::ranges::find(read_, name) - read_.begin())};
  }

  [[nodiscard]] std::vector<std::string> names() const override {
    std::vector<std::string> all;
    all.reserve(metrics_.size());
    for (const Metric& metric : metrics_) all.push_back(metric.name);
    return all;
  }

  [[nodiscard]] const std::vector<std::string>& read() const { return read_; }

 private:
  /// The longest metric's name that the text starts with, as a whole word; or "".
  [[nodiscard]] std::string_view metric_at(std::string_view text) const {
    std::string_view longest;
    for (const Metric& metric : metrics_) {
      const std::size_t size = metric.name.size();
      if (size <= longest.size() || !text.starts_with(metric.name)) continue;
      if (size == text.size() || !is_word_byte(text[size])) longest = metric.name;
    }
    return longest;
  }

  /// It shows in error messages, so it looks like the name.
  std::string stand_in_for(std::string_view name) {
    std::string plain = "_" + std::string(name);
    std::ranges::replace_if(
        plain, [](char byte) { return byte == '.' || !is_word_byte(byte); }, '_');
    while (!stand_ins_.emplace(plain, name).second) plain += '_';
    return plain;
  }

  const std::vector<Metric>& metrics_;
  std::map<std::string, std::string_view, std::less<>> stand_ins_;
  std::vector<std::string> read_;
};

std::string_view without_parentheses(std::string_view text) {
  // Those of "(a) > (b)" are no pair.
  while (text.starts_with('(') && text.ends_with(')')) {
    const std::string_view inside = text.substr(1, text.size() - 2);
    int depth = 0;
    for (const char character : inside) {
      depth += character == '(' ? 1 : (character == ')' ? -1 : 0);
      if (depth < 0) return text;
    }
    text = trim(inside);
  }
  return text;
}

class GoalCompiler {
 public:
  GoalCompiler(const Model& model, const expression::Scope& scope, Diagnostics& diagnostics)
      : metrics_(model.metrics()), scope_(scope), diagnostics_(diagnostics) {}

  /// Has no `value` after an error.
  Formula formula(const std::string& flag, std::string_view text, expression::Want want) {
    MetricSlots slots(metrics_);
    const Node node = Node::argument(flag, slots.make_plain(text));
    const expression::Expression expression =
        expression::compile(node, scope_.with(slots), diagnostics_, want);
    if (expression.is_random()) {
      diagnostics_.error(node.location(), "what a search aims for cannot be random");
    }
    if (!expression.valid() || expression.is_random()) return {};
    if (const auto constant = expression.constant()) {
      return {
          std::string(text), {}, [value = *constant](std::span<const double>) { return value; }};
    }
    const auto evaluator = std::make_shared<expression::Evaluator>(expression);
    return {std::string(text), slots.read(), [evaluator](std::span<const double> values) {
              return (*evaluator)([&](expression::Slot slot) { return values[slot]; });
            }};
  }

  void require(std::string_view text, std::vector<Requirement>& requirements) {
    const Node node = Node::argument("--require", text);
    if (!formula("--require", text, expression::Want::condition).value) return;
    text = without_parentheses(trim(text));
    const auto parts = split_outside_brackets(text, " and ");
    const bool has_alternatives = split_outside_brackets(text, " or ").size() > 1;
    if (parts.size() > 1 && !has_alternatives) {
      for (const std::string_view part : parts) require(part, requirements);
      return;
    }
    const bool is_simple = !has_alternatives && !text.starts_with("not ");
    auto requirement = is_simple ? comparison(text) : std::nullopt;
    if (!requirement || requirement->margin.metrics.empty()) requirement = on_parameters(node);
    if (!requirement) return;
    requirement->margin.text = text;
    requirements.push_back(std::move(*requirement));
  }

 private:
  /// A test on a mean needs the margin by which a comparison holds, not only whether it does.
  std::optional<Requirement> comparison(std::string_view text) {
    for (const std::string_view relation : {">=", "<=", ">", "<"}) {
      auto sides = split_outside_brackets(text, relation);
      if (sides.size() != 2) continue;
      if (relation[0] == '<') std::swap(sides[0], sides[1]);
      const std::string margin =
          "(" + std::string(sides[0]) + ") - (" + std::string(sides[1]) + ")";
      return Requirement{formula("--require", margin, expression::Want::quantity),
                         relation.size() == 1};
    }
    return std::nullopt;
  }

  std::optional<Requirement> on_parameters(const Node& node) {
    const Formula condition = formula("--require", node.text(), expression::Want::condition);
    if (!condition.metrics.empty()) {
      diagnostics_.error(node.location(),
                         "a requirement on a metric must be one comparison with <, <=, > or >=",
                         "for example, --require \"teller.wait.p90 <= 5min\"; repeat it for more");
      return std::nullopt;
    }
    const double margin = condition.value({}) != 0 ? 0 : -1;
    return Requirement{{"", {}, [margin](std::span<const double>) { return margin; }}};
  }

  std::vector<Metric> metrics_;
  const expression::Scope& scope_;
  Diagnostics& diagnostics_;
};

}  // namespace

Goal compile_goal(const GoalText& text, const Model& model, const expression::Scope& scope,
                  Diagnostics& diagnostics) {
  GoalCompiler compiler(model, scope, diagnostics);
  const std::string flag = text.maximize ? "--maximize" : "--minimize";
  Goal goal{compiler.formula(flag, text.objective, expression::Want::quantity), {}, text.maximize};
  for (const std::string& requirement : text.requirements) {
    compiler.require(requirement, goal.requirements);
  }
  return goal;
}

}  // namespace saltus
