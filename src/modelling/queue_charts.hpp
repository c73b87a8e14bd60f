#pragma once

#include <optional>
#include <string>

#include "saltus/experiment/charts.hpp"

// The charts of a resource and of a stock, for model files and watched SimPy models alike.
namespace saltus::modelling {

inline SeriesPlan level_series(const std::string& group, const std::string& name,
                               const std::string& chart, const std::string& label) {
  return {.name = group + "." + name, .group = group, .chart = chart, .label = label};
}

/// A model draws those that apply to it.
struct ResourceCharts {
  ResourceCharts(const std::string& name, std::optional<double> target)
      : queue(level_series(name, "queue", "Queue", "Waiting")),
        busy(level_series(name, "busy", "Servers", "Busy")),
        on_duty(level_series(name, "on_duty", "Servers", "On duty")),
        wait(level_series(name, "wait", "Wait, by time of joining the queue", "Mean wait")),
        waits{name + ".wait", name, "Wait", Quantity::time, false, target},
        present{name + ".present", name, "Number waiting or in service", Quantity::level, true} {
    on_duty.limit = true;
    wait.kind = SeriesPlan::Kind::observation;
    wait.quantity = Quantity::time;
  }

  SeriesPlan queue, busy, on_duty, wait;
  SpreadPlan waits, present;
};

inline SeriesPlan stock_series(const std::string& name, bool is_family) {
  const char* const words = is_family ? "Total level" : "Level";
  return level_series(name, "level", words, words);
}

}  // namespace saltus::modelling
