#pragma once

#include <span>
#include <string>
#include <utility>

#include "modelling/gauges.hpp"
#include "modelling/sample_statistics.hpp"

namespace saltus::modelling {

/// What a metric is, apart from its name.
struct GaugeKind {
  Quantity quantity;
  Better better;
  Shown shown;
  std::string unit;
};

/// Adds the usual kinds of metric to gauges that read a `Source` at some time. Each `get` takes
/// the source.
template <class Source>
class GaugeBuilder {
 public:
  using Built = Gauges<Source, double>;

  /// `is_steady` tells whether the model is meant to settle.
  explicit GaugeBuilder(bool is_steady) : steady_(is_steady) {}

  /// What is added next belongs to this group. A family's members stay out of the short table.
  void begin_group(std::string group, bool is_member = false) {
    group_ = std::move(group);
    is_member_ = is_member;
  }

  Metric& add(const std::string& name, const std::string& label, const GaugeKind& kind,
              Built::Read read) {
    return gauges.add({.name = group_.empty() ? name : group_ + "." + name,
                       .group = group_,
                       .label = label,
                       .quantity = kind.quantity,
                       .better = kind.better,
                       .shown = is_member_ ? Shown::on_request : kind.shown,
                       .unit = kind.unit},
                      std::move(read));
  }

  Metric& add_average(const std::string& name, const std::string& label, const GaugeKind& kind,
                      Built::Read read) {
    Metric& metric = add(name, label, kind, std::move(read));
    metric.steady_average = steady_;
    return metric;
  }

  /// The next metric is a share of so many entities.
  template <class Get>
  void weigh_next(Get get) {
    gauges.pool_next([get](Pool& pool, std::size_t place, const Source& all, double) {
      pool.weigh(place, static_cast<double>(get(all)));
    });
  }

  /// Says of the metrics that `add_some` adds whether they can be other than 0.
  template <class Add>
  void possible_if(bool is_possible, Add add_some) {
    const std::size_t first = gauges.size();
    add_some();
    for (Metric& metric : std::span(gauges.metrics).subspan(first))
      metric.always_zero = !is_possible;
  }

  template <class Get>
  Metric& add_count(const std::string& name, const std::string& label, Better better, Shown shown,
                    Get get) {
    return add(name, label, {Quantity::count, better, shown},
               [get](const Source& all, double) { return static_cast<double>(get(all)); });
  }

  /// `get` gives a Histogram.
  template <class Get>
  void add_statistics(const std::string& prefix, const std::string& noun, const GaugeKind& kind,
                      Get get) {
    gauges.pool_next([get](Pool& pool, std::size_t first, const Source& all, double) {
      pool_sample(pool, first, get(all));
    });
    gauges.read_next([get](std::span<std::optional<double>> values, const Source& all, double) {
      measure_sample(values, get(all));
    });
    for (const SampleStatistic& statistic : sample_statistics) {
      const bool is_mean = statistic.kind == SampleStatistic::Kind::mean;
      // What is recorded as a share is mostly 0 or 1, and its percentiles say nothing.
      const bool is_headline =
          statistic.is_headline() && (is_mean || kind.quantity != Quantity::share);
      const Shown shown = is_headline ? kind.shown : Shown::on_request;
      Metric& metric = add(prefix + statistic.name(), statistic.label(noun, kind.quantity),
                           {kind.quantity, kind.better, shown, kind.unit}, {});
      metric.steady_average = steady_ && is_mean;
    }
  }

  /// `get` gives a TimeAverage.
  template <class Get>
  void add_mean_level(const std::string& name, const std::string& label, const GaugeKind& kind,
                      Get get) {
    add_average(name, label, kind,
                [get](const Source& all, double now) { return get(all).mean(now); });
  }

  template <class Get>
  void add_range(const std::string& prefix, const std::string& noun, const GaugeKind& kind,
                 Get get) {
    add_mean_level(prefix + "mean", "Mean " + noun, kind, get);
    add(prefix + "max", "Largest " + noun, {kind.quantity, kind.better, Shown::on_request},
        [get](const Source& all, double now) { return get(all).max(now); });
  }

  Built gauges;

 protected:
  bool steady_;

 private:
  bool is_member_ = false;
  std::string group_;
};

}  // namespace saltus::modelling
