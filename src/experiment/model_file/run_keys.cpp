#include "experiment/model_file/run_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "base/text.hpp"
#include "experiment/built_tables.hpp"
#include "experiment/limits.hpp"
#include "experiment/model_file/variants.hpp"
#include "experiment/replication/ticks.hpp"
#include "expression/expression.hpp"
#include "expression/values.hpp"

namespace saltus {
namespace {

class RunReader {
 public:
  RunReader(const Node* node, const Overrides& overrides, const expression::Scope& scope,
            Diagnostics& diagnostics)
      : map_(node != nullptr ? *node : Node(), "'run'", diagnostics),
        overrides_(overrides),
        scope_(scope),
        diagnostics_(diagnostics) {}

  RunSection read(const std::vector<std::string>& kinds_keys) {
    map_.allow(kinds_keys);
    run_.keys.section = map_.node();
    read_clock();
    read_length();
    read_sampling();
    read_batches();
    read_precision();
    read_input_uncertainty();
    read_method();
    map_.finish();
    run_.keys.has_batches = run_.sampling.batches.has_value();
    run_.keys.first = first_replication(run_.sampling);
    return std::move(run_);
  }

 private:
  [[nodiscard]] bool is_overridden(const std::string& key) const {
    return overrides_.run.contains(key);
  }

  [[nodiscard]] std::optional<Node> flag(const std::string& key) const {
    if (!is_overridden(key)) return std::nullopt;
    std::string spelling = "--" + key;
    std::ranges::replace(spelling, '_', '-');
    return Node::argument(spelling, overrides_.run.at(key));
  }

  std::optional<Node> value(const std::string& key) {
    const Node* written = map_.optional(key);
    if (written == nullptr || is_overridden(key)) return flag(key);
    return *written;
  }

  std::optional<Located<double>> time(const std::optional<Node>& node, expression::Sign sign) {
    const auto amount =
        node ? expression::read_time(*node, scope_, diagnostics_, sign) : std::nullopt;
    if (!amount) return std::nullopt;
    return Located<double>{*amount, node->location()};
  }

  std::optional<std::uint64_t> whole(const std::optional<Node>& node, std::int64_t low,
                                     std::int64_t high = std::numeric_limits<std::int64_t>::max()) {
    if (!node) return std::nullopt;
    return expression::read_whole(*node, scope_, diagnostics_, low, high);
  }

  [[nodiscard]] bool is_auto(const std::optional<Node>& node) const {
    return node && scope_.resolve(*node).text() == "auto";
  }

  void read_length() {
    const auto duration = value("duration");
    const auto warmup = value("warmup");
    RunKeys& keys = run_.keys;
    RunLength& length = run_.length;
    const Node* const written = map_.optional("duration");
    if (written != nullptr && is_overridden("duration") &&
        scope_.resolve(*written).text() != written->text())
      keys.unheeded_duration = written->text();
    length.choose_duration = is_auto(duration);
    length.choose_warmup = is_auto(warmup) || (length.choose_duration && !warmup);
    if (!length.choose_duration) keys.duration = time(duration, expression::Sign::positive);
    if (!length.choose_warmup) keys.warmup = time(warmup, expression::Sign::not_negative);
    if (keys.tick) round_to_ticks();
    if (keys.duration) length.duration = keys.duration->value;
    if (keys.warmup) length.warmup = keys.warmup->value;
    keys.has_duration = duration.has_value();
    keys.has_warmup = length.choose_warmup || length.warmup > 0;
    // A faulty limit is still a limit: it is not to be reported as missing too.
    if (const auto most = value("max_events")) length.max_events = whole(most, 1).value_or(1);
    keys.has_max_events = length.max_events.has_value();
    if (length.duration && length.warmup + *length.duration == length.warmup) {
      diagnostics_.error(duration->location(),
                         "the duration is too short to tell from the warm-up");
    }
  }

  void round_to_ticks() {
    RunKeys& keys = run_.keys;
    const double tick = run_.length.tick = keys.tick->value;
    if (keys.warmup) keys.warmup->value = to_nearest_tick(keys.warmup->value, tick);
    if (!keys.duration) return;
    keys.duration->value = to_nearest_tick(keys.duration->value, tick);
    if (keys.duration->value > 0) return;
    keys.duration->value = tick;
    diagnostics_.warning(keys.duration->location, "coarse_tick",
                         "the duration is less than half a tick, so the run lasts one tick",
                         "set a shorter 'tick' under 'run'");
  }

  void read_clock() {
    if (const auto start = value("start")) {
      const auto clock = read_clock_time(scope_.resolve(*start), diagnostics_);
      if (clock) run_.keys.start = {*clock, start->location()};
    }
    run_.keys.tick = time(value("tick"), expression::Sign::positive);
    run_.keys.time_step = time(value("time_step"), expression::Sign::positive);
  }

  void read_sampling() {
    Sampling& sampling = run_.sampling;
    const auto replications = value("replications");
    const auto cap = value("max_replications");
    sampling.seed = whole(value("seed"), 0).value_or(sampling.seed);
    sampling.replications = whole(replications, 1, limits::replications);
    sampling.max_replications = whole(cap, 2, limits::replications);
    sampling.replay = whole(flag("replay"), 1);
    if (const auto antithetic = value("antithetic")) {
      sampling.antithetic =
          input::read_boolean(scope_.resolve(*antithetic), diagnostics_).value_or(false);
    }
    if (sampling.antithetic && sampling.replications.value_or(2) % 2 != 0) {
      diagnostics_.error(replications->location(),
                         "antithetic pairs need an even number of replications");
    }
    if (sampling.max_replications && sampling.replications > sampling.max_replications) {
      diagnostics_.error(cap->location(), "max_replications is less than replications");
    }
    read_confidence();
  }

  void read_confidence() {
    const auto node = value("confidence");
    const auto level = node ? expression::read_number(*node, scope_, diagnostics_) : std::nullopt;
    if (!level) return;
    if (*level < 0.5 || *level > 0.9999) {
      diagnostics_.error(node->location(), "the confidence must be from 50% to 99.99%",
                         "write it as 95% or 0.95");
    }
    run_.sampling.confidence = *level;
  }

  /// Batches and replications exclude each other, and the one given as a flag prevails.
  void read_batches() {
    Sampling& sampling = run_.sampling;
    const auto batches = value("batches");
    if (!batches || (is_overridden("replications") && !is_overridden("batches"))) return;
    sampling.batches = whole(batches, limits::fewest_batches, limits::max_batches);
    if (is_overridden("batches") && !is_overridden("replications")) sampling.replications.reset();
    if (sampling.replications.value_or(1) > 1 || sampling.antithetic) {
      diagnostics_.error(batches->location(), "batches are parts of one long run",
                         "leave out either batches, or replications and antithetic");
    }
    if (!run_.keys.has_duration) {
      diagnostics_.error(batches->location(), "batches need a duration to divide",
                         "give a duration, or 'duration: auto'");
    }
  }

  void read_precision() {
    const Node* written = map_.optional("precision");
    for (const std::string& text : overrides_.precision) {
      const auto entry = split_assignment("--precision", text, "METRIC=2%", diagnostics_);
      if (entry) add_precision(*entry);
    }
    // A search decides for itself how precise it must be.
    if (written == nullptr || !overrides_.precision.empty() || overrides_.goal) return;
    for (const Entry& entry :
         input::read_entries(*written, "metrics, such as {teller.wait.mean: 2%}", diagnostics_)) {
      add_precision(entry);
    }
  }

  /// A replay has no interval. It passes over the file's key, since it must work for any model.
  void read_input_uncertainty() {
    const auto node = value("input_uncertainty");
    run_.input_uncertainty =
        node && input::read_boolean(scope_.resolve(*node), diagnostics_).value_or(false);
    if (run_.input_uncertainty && run_.sampling.replay && is_overridden("input_uncertainty")) {
      diagnostics_.error(node->location(), "a replay is one replication, with no interval to widen",
                         "leave out either --replay or --input-uncertainty");
    }
  }

  void read_method() {
    const auto node = flag("method");
    if (!node) return;
    for (const Method method : {Method::events, Method::recurrence}) {
      if (node->text() == name(method)) run_.keys.method = {method, node->location()};
    }
    if (run_.keys.method) return;
    diagnostics_.error(node->location(), "there is no method " + quote(node->text()),
                       "the methods are events and recurrence");
  }

  void add_precision(const Entry& entry) {
    const expression::Expression amount =
        expression::compile(entry.value, scope_, diagnostics_, expression::Want::quantity);
    if (!amount.valid()) return;
    if (amount.constant().value_or(0) <= 0) {
      diagnostics_.error(entry.value.location(), "a precision must be a fixed amount above 0",
                         "write a share of the mean, such as 2%, or a half-width, such as 0.1");
      return;
    }
    const bool relative = trim(scope_.resolve(entry.value).text()).ends_with('%');
    run_.sampling.precision.push_back({entry.key.text(), *amount.constant(), relative});
    run_.precision_locations.push_back(entry.key.location());
  }

  input::MapReader map_;
  const Overrides& overrides_;
  const expression::Scope& scope_;
  Diagnostics& diagnostics_;
  RunSection run_;
};

std::optional<Metric> find_metric(std::span<const Scenario> scenarios, const std::string& name) {
  for (const Scenario& scenario : scenarios) {
    for (Metric& metric : scenario.model->metrics()) {
      if (metric.name == name) return std::move(metric);
    }
  }
  return std::nullopt;
}

std::string suggest_metric(const std::string& word, const Model& model) {
  std::vector<std::string> names;
  for (Metric& metric : model.metrics()) names.push_back(std::move(metric.name));
  if (std::ranges::count(names, word + ".mean") == 0) return suggest(word, names);
  return "did you mean " + quote(word + ".mean") + "?";
}

/// A working day, unless that would be so many of the model's cycles as to take for ever.
std::string example_duration(const Model& model, TimeUnit unit) {
  using enum TimeUnit;
  const double cycle = convert(model.cycle(), unit, seconds);
  if (cycle == 0 || cycle >= 1) return "8h";
  const TimeUnit shown = cycle < 1e-6 ? microseconds : cycle < 1e-3 ? milliseconds : seconds;
  return fmt::format("{:.4g}{}", convert(1000 * cycle, seconds, shown), unit_symbol(shown));
}

}  // namespace

RunSection read_run(const Node* node, const std::vector<std::string>& kinds_keys,
                    const Overrides& overrides, const expression::Scope& scope,
                    Diagnostics& diagnostics) {
  return RunReader(node, overrides, scope, diagnostics).read(kinds_keys);
}

void check_run(const RunSection& run, const Model& model, TimeUnit unit, const Location& where,
               Diagnostics& diagnostics) {
  if (!run.keys.has_duration && !run.length.max_events) {
    if (const auto reason = model.endless()) {
      diagnostics.error(
          where, "this model would never end: " + printable(*reason),
          fmt::format("give it a duration, as in 'run: {{duration: {0}}}' or --duration {0}",
                      example_duration(model, unit)));
    }
  }
  if (run.keys.method && run.keys.method->value != method_of(model)) {
    diagnostics.error(run.keys.method->location, "only flow models can run by recurrence",
                      "leave the method out");
  }
  if (run.length.choose_duration && !model.endless()) {
    diagnostics.error(
        where, "this model ends by itself, so it has no steady state to choose a duration for",
        "leave the duration out, or give it as a time");
  }
}

Diagnostic sampling_differs(const Location& where) {
  return {Severity::error, where,
          "the seed, the replications, the precision and the confidence must be the same in all "
          "scenarios, since they are compared replication by replication",
          "only the duration, the warm-up, max_events and the clock may differ"};
}

void check_precision_metrics(const RunSection& run, std::span<const Scenario> scenarios,
                             Diagnostics& diagnostics) {
  for (std::size_t index = 0; index < run.sampling.precision.size(); ++index) {
    const std::string& name = run.sampling.precision[index].metric;
    const Location& location = run.precision_locations[index];
    const std::optional<Metric> metric = find_metric(scenarios, name);
    if (!metric) {
      diagnostics.error(location, "there is no metric " + quote(name),
                        suggest_metric(name, *scenarios.front().model));
    } else if (run.sampling.batches && !metric->steady_average) {
      diagnostics.error(
          location,
          "with batches, a precision can be asked only of averages that settle, and " +
              quote(name) + " is not one",
          "use replications instead of batches");
    }
  }
}

}  // namespace saltus
