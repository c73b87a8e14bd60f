#include "serve/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "base/text.hpp"
#include "serve/limits.hpp"

namespace saltus::serve {
namespace {

double read_number(const Json& value, std::string_view what) {
  if (value.is_number() && std::abs(value.get<double>()) <= limits::magnitude)
    return value.get<double>();
  throw std::invalid_argument(fmt::format("{} needs a number from -{} to {}", quote(what),
                                          limits::magnitude, limits::magnitude));
}

std::string read_value(const Json& value, const ParameterControl& control) {
  using enum ParameterControl::Kind;
  for (const ParameterControl::Choice& own : control.choices) {
    if (value.is_string() && value == own.yaml) return own.yaml;
  }
  if (value.is_string() || control.kind == choice)
    throw std::invalid_argument(quote(control.name) + " has no such choice");
  if (control.kind != bars) return control.yaml_of({read_number(value, control.name)});
  if (!value.is_array() || value.size() != control.bars.size()) {
    throw std::invalid_argument(
        fmt::format("{} needs {} numbers", quote(control.name), control.bars.size()));
  }
  std::vector<std::optional<double>> numbers;
  for (const Json& item : value)
    numbers.push_back(item.is_null() ? std::nullopt
                                     : std::optional(read_number(item, control.name)));
  return control.yaml_of(numbers);
}

const Metric& metric_named(const std::string& name, const LiveModel& model) {
  const auto found = std::ranges::find(model.metrics, name, &Metric::name);
  if (found == model.metrics.end())
    throw std::invalid_argument("there is no metric " + quote(name));
  return *found;
}

/// As for --vary.
std::string read_varied(const Fields& fields, const LiveModel& model) {
  using enum ParameterControl::Kind;
  const ParameterControl& control = control_named(fields.text("name"), model);
  if (control.kind == factor)
    throw std::invalid_argument(quote(control.name) + " is random, so a search cannot vary it");
  if (control.kind == choice) {
    std::string list;
    for (const ParameterControl::Choice& one : control.choices) list += one.label + ",";
    return control.name + "=" + list.substr(0, list.size() - 1);
  }
  const auto amount = [&](const char* key) { return control.amount.with(fields.number(key)); };
  return fmt::format("{}{}={}:{}:{}", control.name, control.kind == bars ? ".each" : "",
                     amount("from"), amount("to"), amount("step"));
}

/// A metric, a parameter or the total of a timetable, times a weight.
std::string read_term(const Fields& fields, const LiveModel& model) {
  std::string name;
  if (fields.has("metric")) {
    name = metric_named(fields.text("metric"), model).name;
  } else {
    const ParameterControl& control = control_named(fields.text("parameter"), model);
    name = control.name;
    if (!control.bars.empty()) name += control.bars[0].key.empty() ? ".sum" : ".hours";
  }
  const double weight = fields.number("weight");
  return weight == 1 ? name : fmt::format("{} * {}", weight, name);
}

std::string read_requirement(const Fields& fields, const LiveModel& model) {
  const Metric& metric = metric_named(fields.text("metric"), model);
  return fmt::format("{} {} {}{}", metric.name,
                     fields.is_set("atLeast") ? ">=" : "<=", fields.number("limit"),
                     metric.quantity == Quantity::share ? "%" : "");
}

}  // namespace

Fields::Fields(const Json& object, std::initializer_list<std::string_view> keys) : object_(object) {
  if (!object.is_object()) throw std::invalid_argument("expected a JSON object");
  for (const auto& item : object.items()) {
    if (std::ranges::count(keys, item.key()) == 0)
      throw std::invalid_argument("unknown key " + quote(item.key()));
  }
}

const Json& Fields::at(const char* key) const {
  static const Json absent;
  return object_.contains(key) ? object_[key] : absent;
}

std::string Fields::text(const char* key) const {
  if (!at(key).is_string()) throw std::invalid_argument(quote(key) + " needs a text");
  return at(key).get<std::string>();
}

double Fields::number(const char* key) const { return read_number(at(key), key); }

std::uint64_t Fields::whole(const char* key, std::uint64_t least, std::uint64_t most) const {
  const Json& value = at(key);
  if (value.is_number_unsigned()) {
    const auto count = value.get<std::uint64_t>();
    if (count >= least && count <= most) return count;
  }
  throw std::invalid_argument(
      fmt::format("{} needs a whole number from {} to {}", quote(key), least, most));
}

bool Fields::is_set(const char* key) const {
  if (has(key) && !at(key).is_boolean())
    throw std::invalid_argument(quote(key) + " needs true or false");
  return at(key) == true;
}

const Json& Fields::list(const char* key, std::size_t most) const {
  if (has(key) && (!at(key).is_array() || at(key).size() > most))
    throw std::invalid_argument(fmt::format("{} needs a list of at most {}", quote(key), most));
  return at(key);
}

const ParameterControl& control_named(const std::string& name, const LiveModel& model) {
  const auto found = std::ranges::find(model.controls, name, &ParameterControl::name);
  if (found != model.controls.end()) return *found;
  throw std::invalid_argument("there is no parameter " + quote(name));
}

Settings read_settings(const Json& object, const LiveModel& model) {
  if (!object.is_object() && !object.is_null())
    throw std::invalid_argument("'settings' needs an object");
  Settings settings;
  for (const auto& item : object.items()) {
    const ParameterControl& control = control_named(item.key(), model);
    std::string yaml = read_value(item.value(), control);
    if (yaml != control.choices[0].yaml) settings[control.name] = std::move(yaml);
  }
  return settings;
}

void read_search(const Json& object, const LiveModel& model, Overrides& overrides) {
  const Fields search(object, {"vary", "maximize", "terms", "requirements"});
  for (const Json& item : search.list("vary", model.controls.size()))
    overrides.sweeps.push_back(read_varied({item, {"name", "from", "to", "step"}}, model));
  GoalText goal{.maximize = search.is_set("maximize")};
  for (const Json& item : search.list("terms", limits::terms)) {
    goal.objective += goal.objective.empty() ? "" : " + ";
    goal.objective += read_term({item, {"metric", "parameter", "weight"}}, model);
  }
  for (const Json& item : search.list("requirements", limits::terms))
    goal.requirements.push_back(read_requirement({item, {"metric", "atLeast", "limit"}}, model));
  if (overrides.sweeps.empty()) throw std::invalid_argument("choose a parameter to vary");
  if (goal.objective.empty()) throw std::invalid_argument("say what to aim for");
  overrides.goal = std::move(goal);
}

void read_sensitivity(const Json& object, const LiveModel& model, Overrides& overrides) {
  const Fields fields(object, {"step", "metric"});
  SensitivityText& asked = overrides.sensitivity.emplace();
  if (fields.has("step")) asked.step = fmt::format("{}%", fields.number("step"));
  if (fields.has("metric")) asked.metrics = {metric_named(fields.text("metric"), model).name};
}

}  // namespace saltus::serve
