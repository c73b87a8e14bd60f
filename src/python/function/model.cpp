#include "python/function/model.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

#include "base/text.hpp"
#include "experiment/model_file/document.hpp"
#include "python/function/tape.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::python {
namespace {

constexpr std::size_t max_first_calls = 100;

/// What all the scenarios of a function share.
struct FunctionPlan {
  FunctionPlan(std::shared_ptr<const Function> own, Layout learnt, std::vector<Warning> known)
      : function(std::move(own)), layout(std::move(learnt)), warnings(std::move(known)) {
    for (const Metric& metric : layout.metrics) places.emplace(metric.name, places.size());
    for (const std::string& name : layout.weighted) weighted.push_back(places.at(name));
    for (const Layout::Quantiles& named : layout.quantiles) {
      std::vector<Pool::Quantile>& placed = quantiles.emplace_back();
      for (const auto& [name, share] : named) placed.push_back({places.at(name), share});
    }
  }

  std::shared_ptr<const Function> function;
  Layout layout;
  std::vector<Warning> warnings;
  std::map<std::string, std::size_t> places;
  std::vector<std::size_t> weighted;
  std::vector<std::vector<Pool::Quantile>> quantiles;
};

/// The function has run to its end, warm-up and all, before this is first advanced.
class FinishedRun final : public Run {
 public:
  FinishedRun(const FunctionPlan& plan, const Call& call)
      : plan_(plan), recorder_(call.replication.recorder), sources_(plan.layout.metrics.size()) {
    if (recorder_ == nullptr) {
      plan.function->measure(call, [&](Record record, const Instrument* instrument) {
        record_ = std::move(record);
        if (!find_sources())
          record_.warnings.push_back({outgrown_layout, pack_layout(record_.layout(instrument))});
      });
      // Nothing shows whether a function has drawn numbers of its own, so it is taken to have.
      call.replication.stream("").uniform();
    } else if (!plan.layout.charts.series.empty() || !plan.layout.charts.spreads.empty()) {
      tape_ = plan.function->draw(call);
      record_.end = end_of_tape(tape_);
    }
  }

  Stop advance(double until, std::uint64_t /*max_events*/) override {
    return std::isfinite(until) ? Stop::time : Stop::drained;
  }
  [[nodiscard]] double now() const override { return record_.end; }
  [[nodiscard]] std::uint64_t events() const override { return record_.events; }
  void restart_measuring() override {}

  void measure(std::span<std::optional<double>> values) const override {
    for (std::size_t place = 0; place < values.size(); ++place) {
      if (const auto source = sources_[place]) values[place] = record_.values[*source];
    }
  }

  void pool(Pool& pool) const override {
    for (const std::size_t place : plan_.weighted) {
      const auto source = sources_[place];
      const bool has_value = source && record_.values[*source];
      pool.weigh(place, has_value ? record_.weights[*source].value_or(1) : 0);
    }
    const Histogram none;
    for (const std::vector<Pool::Quantile>& quantiles : plan_.quantiles) {
      const Histogram* histogram = &none;
      for (const Record::Sample& sample : record_.samples) {
        if (sample.quantiles[0].metric == sources_[quantiles[0].metric])
          histogram = &sample.histogram;
      }
      pool.add(*histogram, quantiles);
    }
  }

  std::vector<Warning> finish() override {
    if (recorder_ != nullptr) {
      play_tape(tape_, plan_.layout.charts, *recorder_);
      return {};
    }
    for (std::size_t place = 0; place < sources_.size(); ++place) {
      const Metric& metric = plan_.layout.metrics[place];
      if (sources_[place] || !metric.group.empty()) continue;
      record_.warnings.push_back(
          {not_returned, metric.name,
           fmt::format("Some replications did not return {}, so its mean is over the others. "
                       "Return 0 if that is meant, or None if there was nothing to measure.",
                       quote(metric.name))});
    }
    return std::move(record_.warnings);
  }

 private:
  /// False if the layout has no place for something.
  bool find_sources() {
    bool fits = true;
    for (std::size_t source = 0; source < record_.metrics.size(); ++source) {
      const Metric& given = record_.metrics[source];
      const auto place = plan_.places.find(given.name);
      if (place == plan_.places.end()) {
        fits = false;
        continue;
      }
      sources_[place->second] = source;
      fits =
          fits && (!record_.values[source] || covers(plan_.layout.metrics[place->second], given));
    }
    return fits;
  }

  const FunctionPlan& plan_;
  Recorder* recorder_;
  std::vector<std::optional<std::size_t>> sources_;  // Of the layout's metrics, in the record.
  Record record_;
  std::string tape_;
};

class PythonModel final : public Model {
 public:
  PythonModel(std::shared_ptr<const FunctionPlan> plan, Call call)
      : plan_(std::move(plan)), call_(std::move(call)) {}

  [[nodiscard]] std::vector<Metric> metrics() const override { return plan_->layout.metrics; }
  [[nodiscard]] std::vector<Warning> warnings() const override { return plan_->warnings; }
  [[nodiscard]] ChartPlan charts() const override { return plan_->layout.charts; }

  [[nodiscard]] std::unique_ptr<Run> start(const Replication& replication) const override {
    return std::make_unique<FinishedRun>(*plan_, Call{call_.settings, call_.warmup, replication});
  }

 private:
  std::shared_ptr<const FunctionPlan> plan_;
  Call call_;
};

Call read_call(ModelSource& source) {
  source.root.allow({"fingerprint"});
  Call call{{}, source.run.warmup ? source.run.warmup->value : 0, source.run.first};
  for (const std::string& name : source.scope.parameter_names())
    call.settings.emplace_back(name, flow_text(*source.scope.parameter(name)));
  return call;
}

}  // namespace

ModelKind function_kind(std::shared_ptr<const Function> function, ModelKind::Code code,
                        Layout layout, std::vector<Warning> warnings) {
  const auto plan = std::make_shared<const FunctionPlan>(std::move(function), std::move(layout),
                                                         std::move(warnings));
  const auto compile = [plan](ModelSource& source) {
    return std::make_shared<const PythonModel>(plan, read_call(source));
  };
  return {.name = "function", .compile = compile, .code = std::move(code)};
}

std::vector<Call> first_calls(const ModelFile& file, Overrides overrides) {
  overrides.precision.clear();
  overrides.sensitivity.reset();
  std::vector<Call> calls;
  ModelKind kind = function_kind(nullptr, {}, {}, {});
  kind.compile = [&calls, compile = kind.compile](ModelSource& source) {
    if (calls.size() == max_first_calls) calls.pop_back();
    if (!source.diagnostics.has_errors()) calls.push_back(read_call(source));
    return compile(source);
  };
  try {
    load_study(file, overrides, {kind});
  } catch (const InputError&) {
    // A goal names metrics, and there are none yet.
    if (!overrides.goal || calls.empty()) throw;
  }
  return calls;
}

}  // namespace saltus::python
