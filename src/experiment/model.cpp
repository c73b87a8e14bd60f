#include "saltus/experiment/model.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "saltus/random/stream.hpp"

namespace saltus {
namespace {

using Replicate = std::function<NamedValues(const Replication&)>;

class FunctionRun final : public Run {
 public:
  FunctionRun(const std::vector<Metric>& metrics, NamedValues named) : values_(metrics.size()) {
    for (auto& [name, value] : named) {
      const auto metric = std::ranges::find(metrics, name, &Metric::name);
      if (metric == metrics.end()) {
        throw std::logic_error("the model gave a value for '" + name + "', which is not a metric");
      }
      values_[metric - metrics.begin()] = value;
    }
  }

  Stop advance(double until, std::uint64_t /*max_events*/) override {
    if (std::isfinite(until)) now_ = until;
    return Stop::drained;
  }
  double now() const override { return now_; }
  std::uint64_t events() const override { return 0; }
  void restart_measuring() override {
    throw std::logic_error("a model that is one function must see to its own warm-up");
  }
  void measure(std::span<std::optional<double>> values) const override {
    std::ranges::copy(values_, values.begin());
  }

 private:
  std::vector<std::optional<double>> values_;
  double now_ = 0;
};

class FunctionModel final : public Model {
 public:
  FunctionModel(std::vector<Metric> metrics, Replicate replicate)
      : metrics_(std::move(metrics)), replicate_(std::move(replicate)) {
    // It cannot be watched over time.
    for (Metric& metric : metrics_) metric.steady_average = false;
  }

  std::vector<Metric> metrics() const override { return metrics_; }
  std::unique_ptr<Run> start(const Replication& replication) const override {
    return std::make_unique<FunctionRun>(metrics_, replicate_(replication));
  }

 private:
  std::vector<Metric> metrics_;
  Replicate replicate_;
};

}  // namespace

Stream Replication::stream(std::string_view name) const { return {seed, number, name, antithetic}; }

std::shared_ptr<const Model> make_model(std::vector<Metric> metrics, Replicate replicate) {
  return std::make_shared<FunctionModel>(std::move(metrics), std::move(replicate));
}

}  // namespace saltus
