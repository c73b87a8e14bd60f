#include "experiment/replication/rerun.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "experiment/replication/runner.hpp"
#include "experiment/validation.hpp"

namespace saltus {

const Scenario& scenario_of(const Results& results, std::size_t place,
                            const Experiment& experiment) {
  const ScenarioResults& wanted = results.scenarios[place];
  const auto fits = [&](const Scenario& scenario) {
    return scenario.name == wanted.name && scenario.parameters == wanted.parameters;
  };
  if (place < experiment.scenarios.size() && fits(experiment.scenarios[place])) {
    return experiment.scenarios[place];
  }
  const auto found = std::ranges::find_if(experiment.scenarios, fits);
  if (found != experiment.scenarios.end()) return *found;
  throw std::invalid_argument("the experiment has no scenario '" + wanted.name + "'");
}

void write_log(const Results& results, const Experiment& experiment, const LogChoice& choice,
               const Control& control) {
  Experiment again{.length = experiment.length, .sampling = experiment.sampling};
  std::vector<const ScenarioResults*> chosen;
  std::uint64_t most = 0;
  for (std::size_t place = 0; place < results.scenarios.size(); ++place) {
    if (choice.scenario.value_or(place) != place) continue;
    again.scenarios.push_back(scenario_of(results, place, experiment));
    chosen.push_back(&results.scenarios[place]);
    most = std::max(most, chosen.back()->replications);
  }
  const std::uint64_t first = results.replay.value_or(1);
  if (most == 0 || choice.replication.value_or(first) - first >= most) {
    throw std::invalid_argument(
        fmt::format("these results have no replication {}", choice.replication.value_or(first)));
  }
  check_log(again);

  std::vector<PreparedScenario> prepared_scenarios;
  prepared_scenarios.reserve(chosen.size());
  while (prepared_scenarios.size() < chosen.size())
    prepared_scenarios.emplace_back(again, prepared_scenarios.size());
  const std::uint64_t end = choice.replication ? *choice.replication + 1 : first + most;
  Runner runner(again, control);
  for (std::uint64_t number = choice.replication.value_or(first); number < end;) {
    std::vector<Task> tasks;
    for (const std::size_t room = runner.tasks_at_once(); number < end && tasks.size() < room;
         ++number) {
      for (const PreparedScenario& prepared : prepared_scenarios) {
        const ScenarioResults& own = *chosen[prepared.index];
        if (number - first >= own.replications) continue;
        tasks.push_back(
            {&prepared, {own.warmup, own.duration, prepared.length.max_events}, number});
      }
    }
    runner.run(tasks, true);
  }
}

}  // namespace saltus
