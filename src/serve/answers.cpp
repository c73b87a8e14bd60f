#include "serve/answers.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <utility>

#include "host/shell.hpp"
#include "serve/messages.hpp"
#include "study/animation.hpp"

namespace saltus::serve {
namespace {

/// The first answer is given as many replications as fit in this time, but no fewer than these.
constexpr double first_seconds = 0.03;
constexpr std::uint64_t fewest_replications = 4;
/// Each answer starts afresh with so many times the replications, so the early ones cost little.
constexpr std::uint64_t growth = 4;

/// With so many replications, whatever precision the model asks for.
Overrides with_just(std::uint64_t replications, Overrides overrides, const Sampling& sampling) {
  overrides.run["replications"] = std::to_string(replications);
  if (!sampling.precision.empty()) overrides.run["max_replications"] = std::to_string(replications);
  return overrides;
}

/// Says whether there were any.
bool drop_precision_warnings(Results& results) {
  std::size_t count = 0;
  for (ScenarioResults& scenario : results.scenarios) {
    count += std::erase_if(scenario.warnings,
                           [](const Warning& one) { return one.code == "precision_not_met"; });
  }
  return count > 0;
}

class Answerer {
 public:
  Answerer(const Question& question, const Workplace& workplace, Reply& reply)
      : question_(question),
        workplace_(workplace),
        model_(workplace.model),
        reply_(reply),
        supervisor_(workplace.machine, reply, [&reply](const Progress& progress) {
          reply.append(progress_message(progress));
        }) {}

  void answer() {
    supervisor_.check();
    if (question_.view == View::animation) {
      animate();
      return;
    }
    const study::Job job({model_.file, question_.overrides});
    workplace_.source.watch(job.study().inputs);
    if (follows_sliders()) send_early_answers(job.study().experiment);
    send(job, {run(job, question_.overrides)}, true);
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] bool follows_sliders() const {
    return question_.view == View::answer || question_.view == View::scenarios;
  }

  /// An example is in no file until it has been written.
  [[nodiscard]] std::string as_user_types(const std::string& command) const {
    if (!model_.file.text) return command;
    return "saltus new " + host::shell_word(model_.file.path.stem().string()) + "\n" + command;
  }

  [[nodiscard]] std::string command_for(const Overrides& overrides) const {
    return as_user_types(study::repeat_command({ModelFile{model_.file.path}, overrides}));
  }

  Results run(const study::Job& job, const Overrides& overrides) {
    try {
      Results results = study::run_and_deliver(job, {.charts = true}, supervisor_).results;
      results.command = command_for(overrides);
      return results;
    } catch (const RunFailure& failure) {
      throw std::runtime_error(std::string(failure.what()) +
                               "\nTo replay it: " + as_user_types(job.replay_command(failure)));
    }
  }

  /// An even number, for antithetic pairs.
  [[nodiscard]] std::uint64_t first_replications(const Experiment& experiment) const {
    const double each = model_.seconds_each * static_cast<double>(experiment.scenarios.size());
    const auto planned = static_cast<double>(planned_replications(experiment.sampling));
    const double affordable = each > 0 ? std::min(first_seconds / each, planned) : 0;
    return std::max(2 * static_cast<std::uint64_t>(affordable / 2), fewest_replications);
  }

  void send_early_answers(const Experiment& experiment) {
    const Sampling& sampling = experiment.sampling;
    if (sampling.batches) return;
    const std::uint64_t planned = planned_replications(sampling);
    const std::uint64_t most = sampling.precision.empty()
                                   ? planned
                                   : sampling.max_replications.value_or(limits::replications);
    for (std::uint64_t count = first_replications(experiment); 2 * count <= most; count *= growth) {
      const Overrides overrides = with_just(count, question_.overrides, sampling);
      const study::Job job({model_.file, overrides});
      Results results = run(job, overrides);
      const bool is_imprecise = drop_precision_warnings(results);
      send(job, {std::move(results)}, false);
      if (!is_imprecise && 2 * count * growth > planned) return;
    }
  }

  /// The least that the model allows is run first, which settles any automatic lengths. If that
  /// fails, what led up to the failure is played.
  void animate() {
    const Study& own = model_.job.study();
    const Sampling& sampling = own.experiment.sampling;
    const bool needs_two =
        sampling.antithetic || !sampling.precision.empty() || own.input_uncertainty;
    const Overrides overrides = sampling.batches
                                    ? question_.overrides
                                    : with_just(needs_two ? 2 : 1, question_.overrides, sampling);
    const study::Job job({model_.file, overrides});
    const Experiment& experiment = job.study().experiment;
    Shelf::Item item;
    std::vector<study::Take> takes;
    try {
      item.results = study::run_and_deliver(job, {}, supervisor_).results;
      while (takes.size() < item.results.scenarios.size())
        takes.push_back(study::take_of(item.results, experiment, takes.size()));
    } catch (const RunFailure& failure) {
      takes = {
          {&experiment, study::replay_of(failure), experiment.scenarios[failure.scenario()].name}};
    }
    item.results.command = command_for(overrides) + " --animation animation.html";
    supervisor_.supervise({study::Stage::Kind::replay_output}, [&](const Control& control) {
      item.animation = study::animate(takes, {}, control).value_or("");
    });
    send(job, std::move(item), true);
  }

  void send(const study::Job& job, Shelf::Item item, bool is_final) {
    const auto kept = std::make_shared<const Shelf::Item>(std::move(item));
    const std::string name = is_final ? workplace_.shelf.put(question_.view, kept) : "";
    const Results& results = kept->results;
    reply_.append(answer_message(results, job.study(), question_, model_, name));
    // Only the first replications are charted, so a later answer would make them seem cheap.
    if (std::exchange(has_answered_, true) || !follows_sliders()) return;
    const std::uint64_t count = results.scenarios.size() * results.scenarios[0].replications;
    model_.seconds_each = std::chrono::duration<double>(Clock::now() - start_).count() /
                          static_cast<double>(std::max<std::uint64_t>(count, 1));
  }

  const Question& question_;
  const Workplace& workplace_;
  const LiveModel& model_;
  Reply& reply_;
  Supervisor supervisor_;
  Clock::time_point start_ = Clock::now();
  bool has_answered_ = false;
};

}  // namespace

void stream_answers(const Question& question, const Workplace& workplace, Reply& reply) {
  try {
    Answerer(question, workplace, reply).answer();
  } catch (const std::exception& failure) {
    reply.append(error_message(words_for(failure)));
  }
}

}  // namespace saltus::serve
