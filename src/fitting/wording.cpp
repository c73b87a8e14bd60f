#include "fitting/wording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/text.hpp"
#include "random/portable_math.hpp"

namespace saltus::fitting {
namespace {

using stats::Family;

std::vector<std::pair<std::string, double>> named_parameters(const stats::Curve& curve) {
  const auto [a, b, c] = curve.parameters();
  const Family family = curve.family();
  if (family == Family::exponential) return {{"mean", a}};
  if (family == Family::normal) return {{"mean", a}, {"sd", b}};
  if (family == Family::uniform) return {{"low", a}, {"high", b}};
  if (family == Family::triangular) return {{"low", a}, {"mode", b}, {"high", c}};
  if (family != Family::lognormal) return {{"shape", a}, {"scale", b}};
  const double mean = portable::exp(a + b * b / 2);
  return {
      {"mu", a}, {"sigma", b}, {"mean", mean}, {"sd", mean * std::sqrt(portable::expm1(b * b))}};
}

/// Four, and more where the spread is small beside the values.
int digits_for(double mean, double sd) {
  const double more = std::log10(std::abs(mean) / sd) + 0.3;
  return more >= 1 ? 4 + static_cast<int>(std::min(more, 13.0)) : 4;
}

}  // namespace

std::string amount_text(double value, Unit unit, int digits) {
  if (value == 0) return "0";
  const bool has_long_whole_part =
      std::abs(value) >= portable::pow(10, digits) - 1 && std::abs(value) < 1e15;
  std::string number =
      has_long_whole_part ? fmt::format("{:.0f}", value) : fmt::format("{:.{}g}", value, digits);
  if (!unit) return number;
  return number + (number.find('e') == std::string::npos ? "" : " ") +
         std::string(unit_symbol(*unit));
}

std::string with_observations(std::string expression, std::size_t count) {
  if (count < 2) return expression;
  const std::size_t end = std::min(expression.rfind(')'), expression.rfind(", min="));
  expression.insert(end, fmt::format(", observations={}", count));
  return expression;
}

std::vector<std::string> split_list(std::string_view text) {
  std::vector<std::string> words;
  for (std::size_t from = 0; from <= text.size();) {
    const std::size_t to = std::min(text.find(',', from), text.size());
    words.emplace_back(trim(text.substr(from, to - from)));
    from = to + 1;
  }
  return words;
}

bool can_quote(std::string_view text) {
  const auto holds = [&](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  };
  // A model's curly quotes and no-break spaces are read as plain ones.
  return text == printable(text) && !(holds("\"") && holds("'")) &&
         std::ranges::none_of(std::array{"‘", "’", "“", "”", "„", "\u00a0"}, holds);
}

std::string text_literal(std::string_view text) {
  return fmt::format("{0}{1}{0}", text.find('"') == std::string_view::npos ? '"' : '\'', text);
}

std::string timetable_expression(const std::vector<TimetableEntry>& entries) {
  if (entries.size() == 1) return entries[0].value;
  std::string text;
  for (const auto& [time, value] : entries)
    text += fmt::format("{}{}: {}", text.empty() ? "" : ", ", time, value);
  return "{" + text + "}";
}

Fit spell_curve(const stats::Curve& curve, Unit unit, bool at_least_zero) {
  Fit fit{std::string(name(curve.family())), named_parameters(curve)};
  Distribution drawn = curve.distribution();
  const int digits = digits_for(drawn.mean(), std::sqrt(drawn.variance()));
  const bool by_logarithm = curve.family() == Family::lognormal && curve.parameters()[1] > 3;
  std::string arguments;
  for (const auto& [label, value] : fit.parameters) {
    const bool is_logarithm = label == "mu" || label == "sigma";
    if (is_logarithm != by_logarithm) continue;
    arguments += arguments.empty() ? "" : ", ";
    arguments += is_bounded(curve.family()) ? "" : label + "=";
    arguments += amount_text(value, is_logarithm || label == "shape" ? Unit() : unit, digits);
  }
  // Well under the chance at which a model refuses it, so that rounding cannot tip it over.
  const double negative = curve.tails(0).below;
  if (at_least_zero && negative > (is_bounded(curve.family()) ? 0 : 1e-10) && negative < 1 - 1e-6) {
    arguments += ", min=0";
    fit.cut_share = negative;
    drawn = drawn.truncated(0);
  }
  fit.expression = fmt::format("{}({}){}", fit.distribution, arguments,
                               by_logarithm && unit ? " * " + amount_text(1, unit) : "");
  fit.mean = drawn.mean();
  fit.sd = std::sqrt(drawn.variance());
  return fit;
}

}  // namespace saltus::fitting
