#include <algorithm>
#include <map>
#include <utility>

#include "experiment/limits.hpp"
#include "experiment/sampling/pilots.hpp"
#include "experiment/sampling/precision.hpp"
#include "experiment/sampling/summary.hpp"
#include "experiment/sensitivity/plan.hpp"
#include "experiment/sensitivity/ranking.hpp"
#include "experiment/validation.hpp"

namespace saltus {
namespace sensitivity {
namespace {

class Analysis {
 public:
  Analysis(const Experiment& experiment, const Control& control)
      : experiment_(experiment),
        samples_(checked_samples(experiment, control, limits::scenarios)),
        runner_(experiment, control) {
    for (Sample& sample : samples_) sound_.push_back(&sample);
    runner_.go_on_after_failures();
  }

  Results run(const SensitivityPlan& plan) {
    simulate();
    Results results = summarize(experiment_, sound_, runner_.interrupted());
    detail::SensitivityResults found = plan.outline;
    for (detail::SensitivityResults::Moved& moved : found.parameters) {
      note_fate(moved.down, results);
      note_fate(moved.up, results);
    }
    found.rankings = rank(plan, found.parameters, results, sound_);
    results.sensitivity = std::move(found);
    return results;
  }

 private:
  void simulate() {
    choose_lengths(runner_, sound_, true);
    set_failures_aside();
    // What fails mostly does so at once, and may take long over it.
    if (!runner_.interrupted() && !experiment_.sampling.batches) extend(runner_, sound_, 1);
    set_failures_aside();
    if (!runner_.interrupted()) gather(runner_, sound_, experiment_.sampling);
    set_failures_aside();
  }

  void set_failures_aside() {
    if (auto failure = runner_.take_failure(samples_.front().prepared)) throw std::move(*failure);
    for (const Sample* sample : sound_) {
      if (const auto failure = runner_.take_failure(sample->prepared))
        failures_[sample->prepared.index] = failure->what();
    }
    std::erase_if(sound_,
                  [&](const Sample* sample) { return failures_.contains(sample->prepared.index); });
  }

  void note_fate(detail::SensitivityResults::Move& move, const Results& results) const {
    using enum detail::SensitivityResults::Status;
    if (!move.scenario) return;
    if (const auto failure = failures_.find(*move.scenario); failure != failures_.end()) {
      move = {move.value, failed, failure->second};
      return;
    }
    move.scenario = std::ranges::find(sound_, &samples_[*move.scenario]) - sound_.begin();
    const auto is_new = [&](const char* code) {
      const auto has_it = [&](std::size_t scenario) {
        return std::ranges::count(results.scenarios[scenario].warnings, code, &Warning::code) > 0;
      };
      return has_it(*move.scenario) && !has_it(0);
    };
    if (is_new("unstable")) move.status = overloaded;
    if (is_new("never_served") || is_new("stranded")) move.status = stranded;
  }

  const Experiment& experiment_;
  std::vector<Sample> samples_;
  std::vector<Sample*> sound_;  // Those that have not failed.
  std::map<std::size_t, std::string> failures_;
  Runner runner_;
};

}  // namespace
}  // namespace sensitivity

Results run_sensitivity(const Study& study, const Control& control) {
  Results results = sensitivity::Analysis(study.experiment, control).run(*study.sensitivity);
  results.model_text = study.model_text;
  return results;
}

}  // namespace saltus
