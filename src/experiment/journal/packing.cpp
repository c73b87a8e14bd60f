#include "experiment/journal/packing.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "experiment/journal/packed_pooling.hpp"
#include "experiment/replication/method.hpp"
#include "saltus/experiment/version.hpp"

namespace saltus {
namespace {

constexpr double packed_absence = std::numeric_limits<double>::quiet_NaN();

/// In a task, it stands where a scenario's place would, and a recipe follows it.
constexpr std::uint64_t recipe_mark = std::numeric_limits<std::uint64_t>::max();

std::string pack_recipe(const Recipe& recipe) {
  std::string bytes;
  pack_word(bytes, recipe.base);
  pack_word(bytes, recipe.settings.size());
  for (const std::string& setting : recipe.settings) pack_text(bytes, setting);
  pack_word(bytes, recipe.resample);
  return bytes;
}

void pack_scenario(std::string& bytes, const Scenario& scenario, const RunLength& length) {
  pack_text(bytes, scenario.name);
  for (const Parameter& parameter : scenario.parameters) {
    pack_text(bytes, parameter.name);
    if (const double* number = std::get_if<double>(&parameter.value)) pack_number(bytes, *number);
    if (const auto* text = std::get_if<std::string>(&parameter.value)) pack_text(bytes, *text);
  }
  pack_number(bytes, length.choose_duration ? -1 : length.duration);
  pack_number(bytes, length.choose_warmup ? -1 : length.warmup);
  pack_word(bytes, length.max_events.value_or(0));
}

}  // namespace

void pack_word(std::string& bytes, std::uint64_t word) {
  for (int shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(word >> shift);
}

std::optional<std::uint64_t> unpack_word(std::string_view& bytes) {
  if (bytes.size() < 8) return std::nullopt;
  std::uint64_t word = 0;
  for (int place = 7; place >= 0; --place) {
    word = word << 8 | static_cast<unsigned char>(bytes[place]);
  }
  bytes.remove_prefix(8);
  return word;
}

void pack_number(std::string& bytes, std::optional<double> number) {
  pack_word(bytes, std::bit_cast<std::uint64_t>(number.value_or(packed_absence)));
}

void pack_text(std::string& bytes, std::string_view text) {
  pack_word(bytes, text.size());
  bytes += text;
}

std::uint64_t Unpacker::word() {
  const auto word = unpack_word(bytes_);
  failed_ = failed_ || !word;
  return word.value_or(0);
}

double Unpacker::number() { return std::bit_cast<double>(word()); }

std::size_t Unpacker::count(std::size_t item_bytes) {
  const std::uint64_t items = word();
  failed_ = failed_ || items > bytes_.size() / item_bytes;
  return failed_ ? 0 : items;
}

std::string_view Unpacker::view() {
  const std::size_t size = count(1);
  const std::string_view text = bytes_.substr(0, size);
  bytes_.remove_prefix(size);
  return text;
}

std::uint64_t checksum(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return hash;
}

std::string pack_task(const Task& task) {
  std::string bytes;
  const auto& compiled = task.prepared->compiled;
  pack_word(bytes, compiled ? recipe_mark : task.prepared->index);
  if (compiled) pack_text(bytes, pack_recipe(compiled->recipe));
  pack_word(bytes, task.replication);
  pack_number(bytes, task.plan.warmup);
  pack_number(bytes, task.plan.duration);
  pack_word(bytes, task.plan.max_events.value_or(0));
  pack_word(bytes, task.plan.checkpoints);
  pack_number(bytes, task.plan.spacing);
  return bytes;
}

std::optional<Recipe> unpack_recipe(std::string_view bytes) {
  Unpacker from(bytes);
  Recipe recipe{from.word()};
  recipe.settings.resize(from.count(8));
  for (std::string& setting : recipe.settings) setting = from.text();
  recipe.resample = from.word();
  if (!from.ended_well()) return std::nullopt;
  return recipe;
}

Task unpack_task(Unpacker& from,
                 const std::function<const PreparedScenario&(std::size_t)>& prepared_at,
                 const std::function<const PreparedScenario&(std::string_view)>& prepared_from) {
  const std::uint64_t place = from.word();
  Task task{.prepared = place == recipe_mark ? &prepared_from(from.view()) : &prepared_at(place)};
  task.replication = from.word();
  task.plan.warmup = from.number();
  if (const double duration = from.number(); !std::isnan(duration)) task.plan.duration = duration;
  if (const std::uint64_t most = from.word(); most > 0) task.plan.max_events = most;
  task.plan.checkpoints = from.word();
  task.plan.spacing = from.number();
  return task;
}

std::string pack_outcome(const Outcome& outcome) {
  std::string bytes;
  pack_word(bytes, static_cast<std::uint64_t>(outcome.stop));
  pack_word(bytes, outcome.events);
  pack_number(bytes, outcome.end);
  pack_word(bytes, outcome.values.size());
  for (const auto& value : outcome.values) pack_number(bytes, value);
  pack_word(bytes, outcome.trace.size());
  for (const double value : outcome.trace) pack_number(bytes, value);
  pack_word(bytes, outcome.warnings.size());
  for (const Warning& warning : outcome.warnings) {
    pack_text(bytes, warning.code);
    pack_text(bytes, warning.subject);
    pack_text(bytes, warning.message);
  }
  pack_word(bytes, outcome.has_drawn ? 1 : 0);
  pack_text(bytes, pack_pooling(outcome.pooling));
  return bytes;
}

std::optional<Outcome> unpack_outcome(std::string_view bytes) {
  Unpacker from(bytes);
  const std::uint64_t stop = from.word();
  if (stop > static_cast<std::uint64_t>(Stop::requested)) return std::nullopt;
  Outcome outcome{static_cast<Stop>(stop), from.word(), from.number()};
  outcome.values.resize(from.count(8));
  for (auto& value : outcome.values) {
    if (const double number = from.number(); !std::isnan(number)) value = number;
  }
  outcome.trace.resize(from.count(8));
  for (double& value : outcome.trace) value = from.number();
  outcome.warnings.resize(from.count(24));
  for (Warning& warning : outcome.warnings) warning = {from.text(), from.text(), from.text()};
  outcome.has_drawn = from.word() != 0;
  auto pooling = unpack_pooling(from.view());
  if (!from.ended_well() || !pooling || !pooling->fits(outcome.values.size())) return std::nullopt;
  outcome.pooling = std::move(*pooling);
  return outcome;
}

std::uint64_t identify_inputs(const Experiment& experiment) {
  std::string bytes;
  pack_text(bytes, experiment.fingerprint);
  pack_word(bytes, experiment.sampling.seed);
  pack_word(bytes, experiment.sampling.antithetic ? 1 : 0);
  for (const Scenario& scenario : experiment.scenarios) {
    std::string own;
    pack_scenario(own, scenario, scenario.length.value_or(experiment.length));
    pack_word(bytes, checksum(own));
  }
  return checksum(bytes);
}

std::uint64_t identify_outcomes(const PreparedScenario& prepared) {
  std::string bytes;
  pack_word(bytes, outcome_edition);
  for (const Metric& metric : prepared.metrics) pack_text(bytes, metric.name);
  for (const std::size_t place : prepared.watched) pack_word(bytes, place);
  if (const Method method = method_of(prepared.model()); method != Method::events)
    pack_text(bytes, name(method));
  return checksum(bytes);
}

std::uint64_t identify_experiment(const Experiment& experiment) {
  std::string bytes;
  pack_text(bytes, version());
  pack_word(bytes, identify_inputs(experiment));
  for (std::size_t index = 0; index < experiment.scenarios.size(); ++index) {
    pack_word(bytes, identify_outcomes(PreparedScenario(experiment, index)));
  }
  return checksum(bytes);
}

}  // namespace saltus
