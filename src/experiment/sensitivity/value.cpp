#include "experiment/sensitivity/value.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "expression/distributions.hpp"
#include "expression/expression.hpp"
#include "expression/syntax.hpp"
#include "input/timetable.hpp"

namespace saltus::sensitivity {
namespace {

expression::Expression compile_quietly(const Node& node, const expression::Scope& scope) {
  Diagnostics ignored;
  return expression::compile(node, scope, ignored, expression::Want::quantity);
}

/// Whether it is nothing, "%", or a unit as in "min", "/h" and "per hour".
bool is_unit(std::string_view text) {
  text = trim(text);
  if (text.empty() || text == "%") return true;
  if (text.starts_with('/')) text.remove_prefix(1);
  if (text.starts_with("per ")) text.remove_prefix(4);
  return parse_time_unit(trim(text)).has_value();
}

/// A plain value keeps its unit, and one that is worked out gets the model's.
Amount amount_of(const std::string& text, const expression::Expression& fixed,
                 const expression::Scope& scope) {
  Amount amount;
  const auto [rest, error] = read_decimal(text, amount.number);
  if (error == std::errc() && is_unit(rest)) {
    amount.unit = rest;
    amount.worth = compile_quietly(Node::argument("", amount.with(1)), scope).constant().value();
    return amount;
  }
  amount = {.number = *fixed.constant(), .digits = 6};
  if (fixed.type() == expression::ValueType::rate) amount.unit = "/";
  if (fixed.type() == expression::ValueType::time || !amount.unit.empty())
    amount.unit += unit_symbol(scope.time_unit());
  return amount;
}

/// As an expression, 2024-01-31 would be a difference.
bool is_date(std::string_view text) {
  return text.size() >= 10 && text[4] == '-' && text[7] == '-' &&
         std::ranges::all_of(text.substr(0, 4), is_digit);
}

template <class Words>
bool calls_any(const std::set<std::string>& used, const Words& words) {
  return std::ranges::any_of(words, [&](const auto& word) { return used.contains(word); });
}

std::string yaml_string(std::string_view text) {
  std::string quoted = "'";
  for (const char character : text) quoted.append(character == '\'' ? 2 : 1, character);
  return quoted + "'";
}

}  // namespace

std::string Amount::with(double other_number) const {
  const int shown = std::abs(other_number) >= 1e6 ? 15 : digits;
  return fmt::format("{:.{}g}{}", other_number, shown, unit);
}

Value::Value(const Node& node, const expression::Scope& scope) {
  if (node.is_map()) {
    read_timetable(node, scope);
  } else if (node.is_scalar()) {
    read_part({}, node, scope);
  } else {
    obstacle_ = node.is_list() ? "it is a list" : "it is empty";
  }
}

void Value::read_timetable(const Node& map, const expression::Scope& scope) {
  if (map.find("file") != nullptr) {
    obstacle_ = "it comes from a file";
    return;
  }
  Diagnostics faults;
  const auto any_value = [](const Node&) { return std::optional(0.0); };
  is_timetable_ = input::read_timetable(map, scope, {}, any_value, faults).has_value();
  if (!is_timetable_) {
    obstacle_ = "it is a map, and no timetable";
    return;
  }
  for (const Entry& entry : map.entries()) {
    const Node value = scope.resolve(entry.value);
    if (entry.key.text() == "repeat" || fold(value.text()) == "unlimited") {
      parts_.push_back({entry.key.text(), value.text()});
    } else {
      read_part({entry.key.text()}, value, scope);
    }
  }
  if (!obstacle_.empty() || (amounts_.empty() && !is_random_))
    obstacle_ = "its values are not all numbers or distributions";
}

void Value::read_part(Part part, const Node& node, const expression::Scope& scope) {
  constexpr std::array counting{"bernoulli", "binomial", "discrete", "geometric", "integer",
                                "poisson",   "round",    "floor",    "ceil"};
  part.text = node.text();
  const expression::Expression compiled = compile_quietly(node, scope);
  const std::set<std::string> words = scope.words_behind(node);
  const bool is_formula = expression::looks_like_formula(part.text);
  if (is_date(part.text) || (parse_clock_time(part.text) && !compiled.constant())) {
    obstacle_ = "it is a date or a time of day";
  } else if (compiled.constant()) {
    part.amount = amounts_.size();
    amounts_.push_back(amount_of(part.text, compiled, scope));
  } else if (is_formula && calls_any(words, expression::distribution_names())) {
    // It may read attributes or tables, and then cannot be compiled here.
    is_random_ = part.is_random = true;
    draws_counts_ |= compiled.type() != expression::ValueType::time && calls_any(words, counting);
  } else if (is_formula || part.text.ends_with(']')) {
    obstacle_ = "it reads a table or the state of the run";
  } else {
    obstacle_ = "it is not a number";
  }
  parts_.push_back(std::move(part));
}

std::string Value::write(const Rewrite& rewrite, const std::string& factor) const {
  std::string entries;
  for (const Part& part : parts_) {
    std::string text = part.amount ? rewrite(amounts_[*part.amount]) : part.text;
    if (part.is_random) text = fmt::format("{} * ({})", factor, text);
    if (!is_timetable_) return text;
    entries += (entries.empty() ? "{" : ", ") + yaml_string(part.key) + ": " + yaml_string(text);
  }
  return entries + "}";
}

}  // namespace saltus::sensitivity
