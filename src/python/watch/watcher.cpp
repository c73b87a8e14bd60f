#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include <algorithm>
#include <deque>
#include <memory>
#include <utility>

#include "expression/names.hpp"
#include "modelling/queue_gauges.hpp"
#include "python/instrument.hpp"
#include "python/watch/bind.hpp"
#include "python/watch/meter_charts.hpp"
#include "python/watch/probe.hpp"

namespace saltus::python {
namespace {

using MeterGauges = modelling::Gauges<Meter, double>;

MeterGauges gauges_of(const Meter& meter) {
  const Meter::Plan& plan = meter.plan();
  modelling::GaugeBuilder<Meter> builder(plan.warmup > 0);
  builder.begin_group(plan.name, plan.family != nullptr);
  if (plan.is_stock) {
    modelling::add_stock_gauges(
        builder, true, [](const Meter& own) -> const auto& { return own.stock(); },
        plan.is_store ? Better::neither : Better::lower);
  } else {
    modelling::add_resource_gauges(builder,
                                   {.is_ever_limited = meter.is_ever_limited(),
                                    .is_ever_unlimited = meter.is_ever_unlimited(),
                                    .has_target = plan.target.has_value(),
                                    .waits = true,
                                    .balks = true,
                                    .reneges = true,
                                    .preempts = plan.may_preempt,
                                    .changes_servers = true},
                                   [](const Meter& own) -> const auto& { return own.resource(); });
  }
  return std::move(builder.gauges);
}

/// All that one replication watches. Once it is closed it holds nothing of Python's.
class Watcher final : public Instrument {
 public:
  explicit Watcher(bool is_charted) {
    if (is_charted) tracer_.emplace();
  }
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;

  std::size_t add_clock(nb::handle environment, bool has_plain_step) {
    clocks_.push_back(std::make_unique<WatchClock>(environment, has_plain_step));
    return clocks_.size() - 1;
  }

  std::size_t add_meter(std::size_t clock, std::string name, bool is_stock, bool is_store,
                        bool may_preempt, double warmup, std::optional<double> target,
                        std::size_t members, std::optional<std::size_t> family) {
    if (!family) {
      Diagnostics diagnostics;
      expression::check_name(Node::argument("watch", name), is_stock ? "stock" : "resource",
                             diagnostics);
      diagnostics.throw_if_errors();
    }
    meters_.emplace_back(
        Meter::Plan{std::move(name), is_stock, is_store, may_preempt, warmup, target, members,
                    family ? &meters_.at(*family) : nullptr, tracer_ && !family},
        clocks_.at(clock)->now());
    return meters_.size() - 1;
  }

  void add_probe(std::size_t clock, std::size_t meter, nb::handle resource, std::string amount,
                 std::string servers, bool has_amounts) {
    WatchClock& own = *clocks_.at(clock);
    own.add(std::make_unique<Probe>(
        resource, Probe::Names{std::move(amount), std::move(servers), has_amounts}, own,
        meters_.at(meter), tracer_ ? &*tracer_ : nullptr));
  }

  void warn(std::string code, std::string subject, std::string message) {
    Warning warning{std::move(code), std::move(subject), std::move(message)};
    if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(std::move(warning));
  }

  void finish_clock(std::size_t clock, bool is_drained) {
    WatchClock& own = *clocks_.at(clock);
    own.finish(is_drained);
    end_ = std::max(end_, own.now());
    events_ += own.steps();
  }

  void finish() {
    for (const Meter& meter : meters_) {
      gauges_.push_back(gauges_of(meter));
      for (Warning& warning : meter.warnings()) {
        if (std::ranges::count(warnings_, warning) == 0) warnings_.push_back(std::move(warning));
      }
    }
    if (tracer_) timeline_ = std::move(*tracer_).finish(end_);
  }

  void close() { clocks_.clear(); }

  [[nodiscard]] std::vector<Metric> metrics() const override {
    std::vector<Metric> all;
    for (const MeterGauges& own : gauges_)
      all.insert(all.end(), own.metrics.begin(), own.metrics.end());
    return all;
  }

  void measure(std::span<std::optional<double>> values) const override {
    for (std::size_t i = 0; i < gauges_.size(); ++i) {
      gauges_[i].measure(values, meters_[i], meters_[i].end());
      values = values.subspan(gauges_[i].size());
    }
  }

  void pool(Pool& pool) const override {
    for (std::size_t i = 0, first = 0; i < gauges_.size(); first += gauges_[i++].size()) {
      gauges_[i].pool(
          pool, [first](std::size_t gauge) { return first + gauge; }, meters_[i], meters_[i].end());
    }
  }

  void draw(Recorder& recorder) const override {
    draw_meters(meters_, recorder);
    for (const Lane& lane : timeline_.lanes) {
      for (const Span& span : lane.spans) recorder.trace({lane.group, lane.label}, span);
    }
  }

  [[nodiscard]] ChartPlan charts() const override { return plan_meter_charts(meters_); }
  [[nodiscard]] std::vector<Warning> warnings() const override { return warnings_; }
  [[nodiscard]] double end() const override { return end_; }
  [[nodiscard]] std::uint64_t events() const override { return events_; }

 private:
  std::deque<Meter> meters_;
  std::optional<charts::Tracer> tracer_;
  std::vector<std::unique_ptr<WatchClock>> clocks_;
  std::vector<MeterGauges> gauges_;  // For each meter.
  Timeline timeline_;
  std::vector<Warning> warnings_;
  double end_ = 0;
  std::uint64_t events_ = 0;
};

}  // namespace

void bind_watcher(nb::module_& module) {
  nb::class_<Watcher, Instrument>(module, "Watcher")
      .def(nb::init<bool>())
      .def("add_clock", &Watcher::add_clock)
      .def("add_meter", &Watcher::add_meter, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
           nb::arg(), nb::arg().none(), nb::arg(), nb::arg().none())
      .def("add_probe", &Watcher::add_probe)
      .def("warn", &Watcher::warn)
      .def("finish_clock", &Watcher::finish_clock)
      .def("finish", &Watcher::finish)
      .def("close", &Watcher::close);
}

}  // namespace saltus::python
