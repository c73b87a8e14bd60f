#include "report/html/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/decimal.hpp"
#include "base/text.hpp"
#include "report/html/plots/axis.hpp"

namespace saltus::report::html {
namespace {

/// A name such as "today, load=80%, servers=2", taken apart at one parameter.
struct Spelling {
  std::string value;  ///< "80%"
  std::string rest;   ///< "today, servers=2"
};

std::optional<Spelling> spelling_of(const std::string& name, const std::string& parameter) {
  const std::string padded = ", " + name;
  const std::size_t start = padded.rfind(", " + parameter + "=");
  if (start == std::string::npos) return std::nullopt;
  const std::size_t value = start + parameter.size() + 3;
  const std::size_t end = std::min(padded.find(", ", value), padded.size());
  const std::string rest = padded.substr(0, start) + padded.substr(end);
  return Spelling{padded.substr(value, end - value), rest.empty() ? rest : rest.substr(2)};
}

const Parameter* parameter_in(const Setting& setting, const std::string& name) {
  const auto found = std::ranges::find(*setting.parameters, name, &Parameter::name);
  return found == setting.parameters->end() ? nullptr : &*found;
}

/// The parameter's value in each setting; empty unless all are numbers.
std::vector<double> numbers_of(const std::vector<Setting>& settings, const std::string& name) {
  std::vector<double> numbers;
  for (const Setting& setting : settings) {
    const Parameter* parameter = parameter_in(setting, name);
    const double* number = parameter != nullptr ? std::get_if<double>(&parameter->value) : nullptr;
    if (number == nullptr || !is_drawable(*number)) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

/// If all the values were typed as a number and one unit, those are what the user will look for.
void prefer_typed(const std::vector<Setting>& settings, Sweep& sweep, std::vector<double>& xs) {
  std::vector<double> typed;
  std::set<std::string> units;
  for (const Setting& setting : settings) {
    const std::string text = spelling_of(*setting.name, sweep.parameter)->value;
    const auto [rest, error] = read_decimal(text, typed.emplace_back());
    const std::string unit(trim(rest));
    if (error != std::errc() || !is_drawable(typed.back())) return;
    if (unit.size() > 12 || std::ranges::any_of(unit, is_digit)) return;
    units.insert(unit);
  }
  if (units.size() != 1) return;
  sweep.unit = *units.begin();
  xs = std::move(typed);
}

std::string other_values(const Setting& setting, const std::vector<std::string>& varying,
                         const std::string& except) {
  std::string text;
  for (const std::string& name : varying) {
    const Parameter* parameter = parameter_in(setting, name);
    if (name != except && parameter != nullptr)
      text += (text.empty() ? "" : ", ") + name + "=" + parameter_text(*parameter);
  }
  return text;
}

std::optional<Sweep> sweep_along(const std::string& name, const std::vector<Setting>& settings,
                                 const std::vector<std::string>& varying, bool is_spelled) {
  std::vector<double> xs = numbers_of(settings, name);
  if (xs.empty()) return std::nullopt;
  Sweep sweep{.parameter = name, .is_spelled = is_spelled};
  if (is_spelled) prefer_typed(settings, sweep, xs);
  std::map<std::string, std::size_t> places;
  for (std::size_t index = 0; index < settings.size(); ++index) {
    const std::string label = is_spelled ? spelling_of(*settings[index].name, name)->rest
                                         : other_values(settings[index], varying, name);
    const auto [place, is_new] = places.emplace(label, sweep.curves.size());
    if (is_new) sweep.curves.push_back({label});
    sweep.curves[place->second].points.push_back({xs[index], index});
  }
  for (Sweep::Curve& curve : sweep.curves) {
    std::ranges::stable_sort(curve.points, {}, &Sweep::Point::x);
    const bool repeats =
        std::ranges::adjacent_find(curve.points, {}, &Sweep::Point::x) != curve.points.end();
    if (curve.points.size() < 3 || repeats) return std::nullopt;
  }
  return sweep;
}

}  // namespace

std::string Sweep::title() const {
  return unit.empty() ? parameter : parameter + " (" + unit + ")";
}

std::string Sweep::value_words(double x) const { return fmt::format("{:.12g}{}", x, unit); }

bool Sweep::is_whole() const {
  return std::ranges::all_of(curves, [](const Curve& curve) {
    return std::ranges::all_of(curve.points, [](Point at) { return at.x == std::floor(at.x); });
  });
}

std::string parameter_text(const Parameter& parameter) {
  const double* number = std::get_if<double>(&parameter.value);
  return number != nullptr ? fmt::format("{:.12g}", *number)
                           : std::get<std::string>(parameter.value);
}

std::optional<Sweep> find_sweep(const std::vector<Setting>& settings) {
  constexpr std::size_t max_varying = 20;
  if (settings.empty()) return std::nullopt;
  std::vector<std::string> varying;
  for (const Parameter& parameter : *settings[0].parameters) {
    const auto differs = [&](const Setting& setting) {
      const Parameter* own = parameter_in(setting, parameter.name);
      return own == nullptr || *own != parameter;
    };
    if (std::ranges::any_of(settings, differs)) varying.push_back(parameter.name);
  }
  std::optional<Sweep> best;
  for (const std::string& name : varying) {
    const bool is_spelled = std::ranges::all_of(
        settings, [&](const Setting& one) { return spelling_of(*one.name, name).has_value(); });
    if (!is_spelled && varying.size() > max_varying) continue;
    std::optional<Sweep> sweep = sweep_along(name, settings, varying, is_spelled);
    if (sweep && (!best || sweep->curves.size() < best->curves.size())) best = std::move(sweep);
  }
  return best;
}

}  // namespace saltus::report::html
