#include "experiment/replication/failure.hpp"

#include <fmt/format.h>

#include <new>

#include "base/text.hpp"

namespace saltus {

struct detail::FailureAccess {
  static constexpr auto compiled = &RunFailure::compiled_;
};

std::string current_cause(std::size_t threads) {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    if (threads == 1) {
      return "one replication needs more memory than there is; look for a queue that grows without "
             "limit, or make the model smaller or the run shorter";
    }
    return "the run needs more memory than there is; each thread holds a replication of its own, "
           "so fewer threads need less";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "the model threw something that is not a std::exception";
  }
}

RunFailure failure_of(const Task& task, const Experiment& experiment, std::string_view cause) {
  const std::string scenario = experiment.scenarios.size() == 1 && !task.prepared->compiled
                                   ? ""
                                   : " of scenario " + quote(task.prepared->scenario->name);
  const std::string message = fmt::format(
      "{}\nThis happened in replication {}{}{}, with seed {}.", cause, task.replication,
      task.replication >= first_pilot ? " (a pilot run)" : "", scenario, experiment.sampling.seed);
  RunFailure failure(message, task.prepared->index, task.replication,
                     RunLength{.duration = task.plan.duration,
                               .warmup = task.plan.warmup,
                               .max_events = task.plan.max_events});
  failure.*detail::FailureAccess::compiled = task.prepared->compiled;
  return failure;
}

const detail::CompiledScenario* compiled_scenario_of(const RunFailure& failure) {
  return (failure.*detail::FailureAccess::compiled).get();
}

}  // namespace saltus
