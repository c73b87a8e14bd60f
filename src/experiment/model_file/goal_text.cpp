#include "experiment/model_file/goal_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <map>

#include "base/text.hpp"
#include "experiment/model_file/document.hpp"
#include "experiment/model_file/entries.hpp"
#include "experiment/model_file/sweep.hpp"
#include "experiment/sampling/estimates.hpp"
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

bool has_alternatives(std::string_view text) {
  return split_outside_brackets(text, " or ").size() > 1;
}

/// Adds the conditions that `and` joins.
void add_conditions(std::string_view text, std::vector<std::string_view>& conditions) {
  text = without_parentheses(trim(text));
  const auto parts = split_outside_brackets(text, " and ");
  if (parts.size() == 1 || has_alternatives(text)) {
    conditions.push_back(text);
    return;
  }
  for (const std::string_view part : parts) add_conditions(part, conditions);
}

std::vector<std::string_view> conditions_of(const GoalText& text) {
  std::vector<std::string_view> conditions;
  for (const std::string& requirement : text.requirements) add_conditions(requirement, conditions);
  return conditions;
}

/// All of the goal's expressions.
std::string whole_text(const GoalText& text) {
  std::string whole = text.objective + " " + text.second_objective;
  for (const std::string& requirement : text.requirements) whole += " " + requirement;
  return whole;
}

bool has_word(const std::string& text, const std::string& word) {
  for (std::size_t at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) {
    if ((at == 0 || !is_word_byte(text[at - 1])) && !is_word_byte(text[at + word.size()]))
      return true;
  }
  return false;
}

Formula constant_formula(std::string_view text, double value) {
  return {std::string(text), {}, [value](std::span<const double>) { return value; }};
}

class GoalCompiler {
 public:
  GoalCompiler(std::vector<Metric> metrics, const expression::Scope& scope,
               Diagnostics& diagnostics)
      : metrics_(std::move(metrics)), scope_(scope), diagnostics_(diagnostics) {}

  /// Has no `value` after an error.
  Formula formula(const std::string& flag, std::string_view text, expression::Want want) {
    MetricSlots slots(metrics_);
    const Node node = Node::argument(flag, slots.make_plain(text));
    const expression::Advising advising(
        scope_, {.if_timetable = "a goal can read its total, as in staff.hours or staff.sum"});
    const expression::Expression expression =
        expression::compile(node, scope_.with(slots), diagnostics_, want);
    if (expression.is_random()) {
      diagnostics_.error(node.location(), "what a search aims for cannot be random");
    }
    if (!expression.valid() || expression.is_random()) return {};
    if (const auto constant = expression.constant()) return constant_formula(text, *constant);
    const auto evaluator = std::make_shared<expression::Evaluator>(expression);
    return {std::string(text), slots.read(), [evaluator](std::span<const double> values) {
              return (*evaluator)([&](expression::Slot slot) { return values[slot]; });
            }};
  }

  Goal objectives(const GoalText& text) {
    const auto objective = [&](const std::string& words, bool maximize) {
      return formula(maximize ? "--maximize" : "--minimize", words, expression::Want::quantity);
    };
    Goal goal{objective(text.objective, text.maximize), {}, text.maximize};
    if (text.second_objective.empty()) return goal;
    goal.second_objective = objective(text.second_objective, text.maximize_second);
    goal.maximize_second = text.maximize_second;
    return goal;
  }

  /// Of one of the `conditions_of` a goal. Nothing after an error.
  std::optional<Requirement> requirement(std::string_view text) {
    if (!formula("--require", text, expression::Want::condition).value) return std::nullopt;
    auto found = comparison(text);
    if (!found || found->margin.metrics.empty()) {
      found = on_parameters(Node::argument("--require", text));
    }
    if (found) found->margin.text = text;
    return found;
  }

  /// By how much a condition on parameters holds, from above and from below.
  std::array<double, 2> slacks(std::string_view text, bool holds) {
    constexpr double strictness = 1e-9;
    if (const auto one = comparison(text); one && one->margin.value) {
      return {one->margin.value({}) - (one->strict ? strictness : 0), 0};
    }
    const auto sides = split_outside_brackets(text, "==");
    const Formula gap =
        sides.size() == 2 && is_simple(text) ? difference(sides[0], sides[1]) : Formula();
    if (!gap.value) return {holds ? 0.0 : -1.0, 0};
    return {gap.value({}), -gap.value({})};
  }

 private:
  static bool is_simple(std::string_view text) {
    return !has_alternatives(text) && !text.starts_with("not ");
  }

  Formula difference(std::string_view left, std::string_view right) {
    return formula("--require", "(" + std::string(left) + ") - (" + std::string(right) + ")",
                   expression::Want::quantity);
  }

  /// A test on a mean needs the margin by which a comparison holds, not only whether it does.
  std::optional<Requirement> comparison(std::string_view text) {
    if (!is_simple(text)) return std::nullopt;
    for (const std::string_view relation : {">=", "<=", ">", "<"}) {
      auto sides = split_outside_brackets(text, relation);
      if (sides.size() != 2) continue;
      if (relation[0] == '<') std::swap(sides[0], sides[1]);
      return Requirement{difference(sides[0], sides[1]), relation.size() == 1};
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
    return Requirement{constant_formula("", condition.value({}) != 0 ? 0 : -1)};
  }

  std::vector<Metric> metrics_;
  const expression::Scope& scope_;
  Diagnostics& diagnostics_;
};

}  // namespace

void define_totals(const GoalText& text, const ModelDocument& document, expression::Scope scope,
                   Diagnostics& diagnostics) {
  const std::string whole = whole_text(text);
  if (whole.find(".hours") == std::string::npos && whole.find(".sum") == std::string::npos) return;
  for (const std::string& parameter : scope.parameter_names()) {
    for (const std::string& total : {parameter + ".hours", parameter + ".sum"}) {
      if (!has_word(whole, total)) continue;
      const Node name = Node::scalar(parameter, Node::argument("the goal", total).location());
      const auto value = total.ends_with(".sum")
                             ? sum_of_entries(name, scope, diagnostics)
                             : hours_of_entries(name, document.run_of(scope), scope, diagnostics);
      scope.define(total, Node::scalar(fmt::format("{:.15g}", value.value_or(0)), name.location()));
    }
  }
}

std::vector<Warning> doubts_about_totals(const GoalText& text, const ModelDocument& document,
                                         const expression::Scope& scope) {
  const std::string whole = whole_text(text);
  std::vector<Warning> doubts;
  for (const std::string& parameter : scope.parameter_names()) {
    if (!has_word(whole, parameter + ".hours")) continue;
    const Node name = Node::argument("the goal", parameter);
    if (auto doubt = open_all_night(name, document.run_of(scope), scope))
      doubts.push_back(std::move(*doubt));
  }
  return doubts;
}

Goal compile_goal(const GoalText& text, const Model& model, const expression::Scope& scope,
                  Diagnostics& diagnostics) {
  std::vector<Metric> metrics = model.metrics();
  if (whole_text(text).find(overall_suffix) != std::string::npos) {
    for (std::size_t place = 0, count = metrics.size(); place < count; ++place) {
      metrics.push_back({metrics[place].name + std::string(overall_suffix)});
    }
  }
  GoalCompiler compiler(std::move(metrics), scope, diagnostics);
  Goal goal = compiler.objectives(text);
  for (const std::string_view condition : conditions_of(text)) {
    if (auto requirement = compiler.requirement(condition)) {
      goal.requirements.push_back(std::move(*requirement));
    }
  }
  return goal;
}

Goal outline_goal(const GoalText& text, const expression::Scope& scope) {
  const auto unknown = [](std::string_view words) {
    return constant_formula(words, std::numeric_limits<double>::quiet_NaN());
  };
  Diagnostics ignored;
  GoalCompiler compiler({}, scope, ignored);
  Goal goal = compiler.objectives(text);
  if (!goal.objective.value) goal.objective = unknown(text.objective);
  if (goal.second_objective && !goal.second_objective->value) {
    goal.second_objective = unknown(text.second_objective);
  }
  for (const std::string_view condition : conditions_of(text)) {
    goal.requirements.push_back(
        compiler.requirement(condition).value_or(Requirement{unknown(condition)}));
  }
  return goal;
}

search::Leeway leeway_of(const GoalText& text, const expression::Scope& scope) {
  Diagnostics ignored;
  GoalCompiler compiler({}, scope, ignored);
  search::Leeway leeway;
  for (const std::string_view condition : conditions_of(text)) {
    const Formula known = compiler.formula("--require", condition, expression::Want::condition);
    const bool holds = !known.value || known.value({}) != 0;
    const auto slacks = known.value ? compiler.slacks(condition, holds) : std::array{0.0, 0.0};
    leeway.is_admitted = leeway.is_admitted && holds;
    leeway.slacks.insert(leeway.slacks.end(), slacks.begin(), slacks.end());
  }
  return leeway;
}

}  // namespace saltus
