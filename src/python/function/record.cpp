#include "python/function/record.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>
#include <utility>

#include "base/text.hpp"

namespace saltus::python {
namespace {

constexpr std::size_t max_returned_headlines = 3;

/// Keeps what an instrument says, by places in the record.
class RecordPool final : public Pool {
 public:
  explicit RecordPool(Record& record) : record_(record) {}

  void weigh(std::size_t metric, double entities) override {
    record_.weights.at(record_.returned + metric) = entities;
  }

  void add(const Histogram& sample, std::span<const Quantile> quantiles) override {
    if (quantiles.empty()) return;
    Record::Sample& kept = record_.samples.emplace_back(Record::Sample{sample, {}});
    for (const auto& [metric, share] : quantiles)
      kept.quantiles.push_back({record_.returned + metric, share});
  }

 private:
  Record& record_;
};

}  // namespace

Record::Record(std::vector<Returned> values_returned, const Instrument* instrument)
    : returned(values_returned.size()) {
  metrics.reserve(returned);
  for (Returned& one : values_returned) {
    Metric& metric = metrics.emplace_back();
    metric.label = metric.name = std::move(one.name);
    if (one.is_boolean) metric.quantity = Quantity::share;
    values.push_back(one.value);
    // As a share of one entity, an event that was never seen gets an upper bound.
    weights.push_back(one.is_boolean ? std::optional(1.0) : std::nullopt);
  }
  if (instrument == nullptr) return;

  std::set<std::string> taken;
  for (const Metric& metric : metrics) taken.insert(metric.name);
  for (Metric& metric : instrument->metrics()) {
    if (taken.contains(metric.name)) {
      throw std::invalid_argument("the function returns " + quote(metric.name) +
                                  ", which watch measures too; return it under another name");
    }
    metrics.push_back(std::move(metric));
  }
  values.resize(metrics.size());
  weights.resize(metrics.size());
  instrument->measure(std::span(values).subspan(returned));
  RecordPool pool(*this);
  instrument->pool(pool);
  warnings = instrument->warnings();
  end = instrument->end();
  events = instrument->events();
}

Layout Record::layout(const Instrument* instrument) const {
  Layout layout{.metrics = metrics};
  for (std::size_t place = 0; place < metrics.size(); ++place) {
    if (weights[place]) layout.weighted.insert(metrics[place].name);
  }
  for (const Sample& sample : samples) {
    Layout::Quantiles& named = layout.quantiles.emplace_back();
    for (const auto& [metric, share] : sample.quantiles)
      named.emplace_back(metrics.at(metric).name, share);
  }
  if (instrument != nullptr) layout.charts = instrument->charts();
  for (std::size_t place = 0; place < std::min(returned, max_returned_headlines); ++place)
    layout.charts.headlines.push_back(metrics[place].name);
  return layout;
}

}  // namespace saltus::python
