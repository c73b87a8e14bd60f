#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "saltus/experiment/experiment.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::test {

/// M/M/1 with a mean service of 1, by Lindley's recursion. Each arrival is an event.
class QueueModel final : public Model {
 public:
  struct Options {
    double load = 0.5;
    bool knows_theory = false;
    double cycle = 0;
  };

  explicit QueueModel(Options options) : options_(options) {}

  std::vector<Metric> metrics() const override {
    Metric wait{"wait", "queue", "Mean wait", Quantity::time, Better::lower, Shown::always, true};
    Metric longest{"longest", "queue", "Longest wait", Quantity::time, Better::lower};
    if (options_.knows_theory) {
      wait.diverges = longest.diverges = options_.load >= 1;
      if (!wait.diverges) wait.exact = options_.load / (1 - options_.load);
    }
    return {wait, longest, {"served", "queue", "Served", Quantity::count}};
  }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    return std::make_unique<Queue>(options_.load, replication);
  }
  std::vector<std::string> log_columns() const override { return {"arrival", "wait"}; }
  std::optional<std::string> endless() const override { return "customers never stop coming"; }
  double cycle() const override { return options_.cycle; }

 private:
  class Queue final : public Run {
   public:
    Queue(double load, const Replication& replication)
        : load_(load),
          log_(replication.log),
          gaps_(replication.stream("gaps")),
          services_(replication.stream("services")),
          next_(-std::log(gaps_.uniform()) / load) {}

    Stop advance(double until, std::uint64_t max_events) override {
      for (; next_ <= until; --max_events) {
        if (max_events == 0) return Stop::event_count;
        arrive();
      }
      now_ = until;
      return Stop::time;
    }
    double now() const override { return now_; }
    std::uint64_t events() const override { return events_; }
    void restart_measuring() override { total_ = longest_ = served_ = 0; }
    void measure(std::span<std::optional<double>> values) const override {
      values[2] = served_;
      if (served_ == 0) return;
      values[0] = total_ / served_;
      values[1] = longest_;
    }

   private:
    void arrive() {
      now_ = next_;
      const double wait = std::max(free_at_ - now_, 0.0);
      free_at_ = now_ + wait - std::log(services_.uniform());
      next_ = now_ - std::log(gaps_.uniform()) / load_;
      total_ += wait;
      longest_ = std::max(longest_, wait);
      ++served_;
      ++events_;
      if (log_ != nullptr) log_->add({now_, wait});
    }

    double load_;
    Log* log_;
    Stream gaps_;
    Stream services_;
    double next_;
    double now_ = 0;
    double free_at_ = 0;
    double total_ = 0;
    double longest_ = 0;
    double served_ = 0;
    std::uint64_t events_ = 0;
  };

  Options options_;
};

inline Scenario queue_scenario(QueueModel::Options options) {
  return {"load " + std::to_string(options.load), std::make_shared<QueueModel>(options)};
}

inline Experiment queue_experiment(QueueModel::Options options, RunLength length,
                                   Sampling sampling = {}) {
  return {"Queue", {queue_scenario(options)}, length, std::move(sampling)};
}

/// A scenario whose one metric, "x", is `value` of the replication. Lower is better.
template <class Value>
Scenario function_scenario(std::string name, const Value& value) {
  const auto replicate = [value = std::function(value)](const Replication& replication) {
    return NamedValues{{"x", value(replication)}};
  };
  return {std::move(name), make_model({{.name = "x", .better = Better::lower}}, replicate)};
}

template <class Value>
Experiment function_experiment(const Value& value, Sampling sampling = {}) {
  return {"Function", {function_scenario("base", value)}, {}, std::move(sampling)};
}

inline double uniform_of(const Replication& replication) {
  return replication.stream("u").uniform();
}

inline std::vector<std::string> warning_codes(const ScenarioResults& scenario) {
  std::vector<std::string> codes;
  codes.reserve(scenario.warnings.size());
  for (const Warning& warning : scenario.warnings) codes.push_back(warning.code);
  return codes;
}

}  // namespace saltus::test
