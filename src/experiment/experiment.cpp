#include "saltus/experiment/experiment.hpp"

#include "experiment/limits.hpp"
#include "experiment/sampling/pilots.hpp"
#include "experiment/sampling/precision.hpp"
#include "experiment/sampling/summary.hpp"
#include "experiment/validation.hpp"

namespace saltus {
namespace {

void replay(Runner& runner, std::span<Sample* const> samples, std::uint64_t replication) {
  std::vector<Task> tasks;
  for (const Sample* sample : samples) tasks.push_back(sample->task(replication));
  auto outcomes = runner.run(tasks, true);
  for (std::size_t index = 0; index < samples.size(); ++index) {
    if (outcomes[index]) samples[index]->add(std::move(*outcomes[index]));
  }
}

}  // namespace

Results run_experiment(const Experiment& experiment, const Control& control) {
  std::vector<Sample> samples = checked_samples(experiment, control, limits::scenarios);
  std::vector<Sample*> all;
  all.reserve(samples.size());
  for (Sample& sample : samples) all.push_back(&sample);

  Runner runner(experiment, control);
  choose_lengths(runner, all, true);
  if (!runner.interrupted()) {
    if (experiment.sampling.replay) {
      replay(runner, all, *experiment.sampling.replay);
    } else {
      gather(runner, all, experiment.sampling);
    }
  }
  return summarize(experiment, all, runner.interrupted(), Afterwards::spent);
}

}  // namespace saltus
