#include "models/flow/recurrence/run.hpp"

#include <limits>
#include <optional>
#include <utility>

#include "models/flow/recurrence/network.hpp"

namespace saltus::flow::recurrence {
namespace {

/// Runs the quickest way, and starts afresh by a more careful one whenever that will not do.
class RecurrenceRun final : public Run {
 public:
  RecurrenceRun(const Plan& plan, const Layout& layout, const Metrics& metrics,
                const Replication& replication, StartByEvents start_by_events)
      : plan_(plan),
        layout_(layout),
        metrics_(metrics),
        replication_(replication),
        start_by_events_(std::move(start_by_events)) {
    if (replication.log != nullptr) logged_ = start_by_events_(replication);
    replication_.log = nullptr;
    start(times_can_coincide(plan) ? Way::with_causes : Way::plainly);
  }

  Stop advance(double until, std::uint64_t max_events) override {
    if (!logged_) return advance_measured(until, max_events);
    const Stop stop = logged_->advance(until, max_events);
    if (stop != Stop::time && stop != Stop::drained) return stop;
    return advance_measured(until, std::numeric_limits<std::uint64_t>::max());
  }

  double now() const override { return run_->now(); }
  std::uint64_t events() const override { return run_->events(); }

  void restart_measuring() override {
    if (logged_) logged_->restart_measuring();
    run_->restart_measuring();
    warmup_ = last_until_;
  }

  void measure(std::span<std::optional<double>> values) const override { run_->measure(values); }
  void pool(Pool& pool) const override { run_->pool(pool); }

  std::vector<Warning> finish() override {
    if (logged_) logged_->finish();
    return run_->finish();
  }

 private:
  enum class Way { plainly, with_causes, by_events };

  void start(Way way) {
    is_warming_up_again_ = warmup_.has_value();
    run_.reset();
    if (way == Way::by_events) {
      run_ = start_by_events_(replication_);
      return;
    }
    attempt([&] {
      run_ = std::make_unique<Network>(plan_, layout_, metrics_, replication_,
                                       way == Way::with_causes);
    });
  }

  /// False if it has started afresh.
  template <class Action>
  bool attempt(Action action) {
    try {
      action();
      return true;
    } catch (const NeedsCauses&) {
      start(Way::with_causes);
    } catch (const NeedsEvents&) {
      start(Way::by_events);
    } catch (const expression::EvaluationError&) {
      start(Way::by_events);
    }
    return false;
  }

  Stop advance_measured(double until, std::uint64_t max_events) {
    last_until_ = until;
    Stop stop = Stop::event_count;
    const auto go_on = [&] {
      if (is_warming_up_again_) {
        stop = run_->advance(warmup_.value_or(0), max_events);
        if (stop != Stop::time && stop != Stop::drained) return;
        run_->restart_measuring();
        is_warming_up_again_ = false;
      }
      stop = run_->advance(until, max_events);
    };
    while (!attempt(go_on)) {
    }
    return stop;
  }

  const Plan& plan_;
  const Layout& layout_;
  const Metrics& metrics_;
  Replication replication_;
  StartByEvents start_by_events_;
  std::unique_ptr<Run> logged_;
  std::unique_ptr<Run> run_;
  double last_until_ = 0;
  std::optional<double> warmup_;
  bool is_warming_up_again_ = false;
};

}  // namespace

std::unique_ptr<Run> start_run(const Plan& plan, const Layout& layout, const Metrics& metrics,
                               const Replication& replication, StartByEvents start_by_events) {
  return std::make_unique<RecurrenceRun>(plan, layout, metrics, replication,
                                         std::move(start_by_events));
}

}  // namespace saltus::flow::recurrence
