#include <fmt/format.h>

#include <algorithm>

#include "base/dates.hpp"
#include "base/text.hpp"
#include "expression/program.hpp"
#include "models/epidemic/read/reader.hpp"

namespace saltus::epidemic {
namespace {

using expression::Operation;

/// What conditions can read: the time, and how many are in each state.
class Situation final : public expression::Slots {
 public:
  explicit Situation(const Reader& reader) : reader_(reader) {}

  std::optional<expression::SlotInfo> find(std::string_view name, const Location& where,
                                           Diagnostics& diagnostics) override {
    if (name == "now") return expression::SlotInfo{now_slot, expression::ValueType::time};
    if (const auto state = reader_.find(name, "state")) {
      return expression::SlotInfo{*state, expression::ValueType::number};
    }
    if (const std::string_view meaning = reader_.source.names.meaning(name); !meaning.empty()) {
      diagnostics.error(where, fmt::format("{} is a {}, and has no value", quote(name), meaning),
                        "a condition can read 'now', 'population' and the states");
    }
    return std::nullopt;
  }

  [[nodiscard]] std::vector<std::string> names() const override {
    std::vector<std::string> names{"now"};
    for (const State& state : reader_.plan.states) names.push_back(state.name);
    return names;
  }

  [[nodiscard]] std::optional<double> time_of(std::string_view text) const override {
    const Plan& plan = reader_.plan;
    const std::optional<double> date = parse_plain_date(text);
    if (!date || !plan.date) return std::nullopt;
    return convert(date_difference(*date, *plan.date), TimeUnit::seconds, plan.time_unit);
  }

 private:
  const Reader& reader_;
};

/// Whether it holds something like 2024-01-31, which outside quotes is a subtraction.
bool has_bare_date(std::string_view text) {
  constexpr std::string_view shape = "0000-00-00";
  const auto fits = [](char given, char wanted) {
    return wanted == '0' ? is_digit(given) : given == wanted;
  };
  for (std::size_t i = 0; i + shape.size() <= text.size(); ++i) {
    const bool is_quoted = i > 0 && (text[i - 1] == '"' || text[i - 1] == '\'');
    if (!is_quoted && std::ranges::equal(text.substr(i, shape.size()), shape, fits)) return true;
  }
  return false;
}

/// `when: 30` and `when: sick / population` would hold at once, which is not what they mean.
bool is_mere_amount(const Node& node, const expression::Expression& condition) {
  if (condition.type() == expression::ValueType::time) return true;
  // A parameter of 0 or 1 is a switch, but `when: 1` is a day.
  if (const auto value = condition.constant())
    return (*value != 0 && *value != 1) || std::ranges::all_of(node.text(), is_digit);
  const Operation last = condition.program()->terms.back().operation;
  return last == Operation::divide || last == Operation::subtract;
}

/// The lesser and the greater side, if the term is a comparison of order.
std::optional<std::pair<expression::Term, expression::Term>> sides_of(
    const expression::Program& program, const expression::Term& term) {
  if (term.operation < Operation::less || term.operation > Operation::greater_equal)
    return std::nullopt;
  const expression::Term& left = program.terms[term.operands[0]];
  const expression::Term& right = program.terms[term.operands[1]];
  return term.operation < Operation::greater ? std::pair(left, right) : std::pair(right, left);
}

bool is_now(const expression::Term& term) {
  return term.operation == Operation::slot && term.operands[0] == now_slot;
}

/// Whether the term is, or joins others to, something like `now < 30`.
bool has_deadline(const expression::Program& program, const expression::Term& term) {
  if (term.operation == Operation::logical_and || term.operation == Operation::logical_or) {
    return has_deadline(program, program.terms[term.operands[0]]) ||
           has_deadline(program, program.terms[term.operands[1]]);
  }
  const auto sides = sides_of(program, term);
  return sides && is_now(sides->first);
}

/// `sick > 1%` holds from the first case on.
void warn_of_share_for_count(Reader& reader, const Node& node, const expression::Program& program) {
  for (const std::string& word : reader.scope.words_behind(node)) {
    if (word == "population") return;
  }
  const auto is_slip = [](const expression::Term& count, const expression::Term& share) {
    return count.operation == Operation::slot && !is_now(count) &&
           share.operation == Operation::constant && share.value > 0 && share.value < 1;
  };
  for (const expression::Term& term : program.terms) {
    const auto sides = sides_of(program, term);
    if (!sides || !(is_slip(sides->first, sides->second) || is_slip(sides->second, sides->first)))
      continue;
    reader.diagnostics.warning(node.location(), "share_for_count",
                               "this compares a number of people with less than one person",
                               "for a share, divide by the population: sick / population > 1%");
    return;
  }
}

}  // namespace

std::optional<expression::Expression> read_condition(Reader& reader, const Node* node) {
  if (node == nullptr) return std::nullopt;
  constexpr std::string_view date_hint =
      R"(a date is written as now >= "2024-01-31", and needs the model's 'start_date')";
  bool is_bare = has_bare_date(node->text());
  for (const std::string& word : reader.scope.words_behind(*node)) {
    const Node* value = reader.scope.parameter(word);
    is_bare = is_bare || (value != nullptr && has_bare_date(value->text()));
  }
  if (is_bare) {
    reader.diagnostics.error(node->location(), "a date needs quotes, or it is a subtraction",
                             std::string(date_hint) + R"(; in a parameter, write '"2024-01-31"')");
    return std::nullopt;
  }
  Situation situation(reader);
  const expression::Advising advising(reader.scope,
                                      {.if_timetable = "write a condition, such as now >= 10d"});
  Diagnostics found;
  expression::Expression condition =
      expression::compile(*node, reader.scope.with(situation), found, expression::Want::condition);
  for (Diagnostic error : found.errors()) {
    if (error.cause.ends_with("a time and text")) error.fix = date_hint;
    reader.diagnostics.error(error.location, error.cause, error.fix);
  }
  for (const Diagnostic& warning : found.warnings()) reader.diagnostics.add(warning);
  if (condition.is_random()) {
    reader.diagnostics.error(condition.location(), "a policy's condition cannot be random");
  } else if (condition.valid() && is_mere_amount(*node, condition)) {
    reader.diagnostics.error(
        condition.location(), "expected a condition, but " + node->describe() + " is an amount",
        condition.constant() ? "for a time, write now >= " + printable(node->text())
                             : "compare it with something, as in sick > 10");
  } else if (condition.valid()) {
    warn_of_share_for_count(reader, *node, *condition.program());
  }
  return condition;
}

void warn_of_deadline(Reader& reader, const expression::Expression& when) {
  if (!when.valid() || !has_deadline(*when.program(), when.program()->terms.back())) return;
  reader.diagnostics.warning(
      when.location(), "policy_never_ends",
      "once this policy has started, it goes on even if 'when' stops holding",
      "to end it, add 'until', as in 'until: now >= 30'");
}

}  // namespace saltus::epidemic
