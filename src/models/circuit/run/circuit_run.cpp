#include "models/circuit/run/circuit_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "models/circuit/run/findings.hpp"
#include "models/circuit/run/gates.hpp"
#include "models/circuit/run/lanes.hpp"
#include "models/circuit/run/loop_watch.hpp"
#include "models/circuit/run/player.hpp"
#include "models/circuit/run/statistics.hpp"

namespace saltus::circuit {
namespace {

class CircuitRun final : public Run {
 public:
  CircuitRun(const Plan& plan, const Gauges& gauges, const Replication& replication)
      : plan_(plan),
        gauges_(gauges),
        log_(replication.log),
        period_(plan.ticks.nearest(plan.clock_period)),
        calendar_({.step = plan.time_step}, std::numeric_limits<std::uint64_t>::max()),
        gates_(plan, replication, calendar_),
        initial_(plan, plan.initial, replication),
        stimulus_(plan, plan.stimulus, replication),
        statistics_(plan, replication.recorder),
        loops_(plan, gates_, calendar_) {
    if (replication.recorder != nullptr && replication.recorder->traces(0)) {
      lanes_.emplace(plan, *replication.recorder);
    }
    calendar_.schedule(start_, 0);
    await_vector();
  }

  Stop advance(double until, std::uint64_t max_events) override {
    const Tick last = plan_.ticks.at_or_before(until);
    last_event_ =
        events() + std::min(max_events, std::numeric_limits<std::uint64_t>::max() - events());
    // A timer may bring many events, so timers are fired one at a time.
    Stop stop = Stop::event_count;
    for (bool has_room = true; has_room && stop == Stop::event_count;) {
      has_room = events() < last_event_;
      stop = calendar_.run(last <= last_tick ? last : EventCalendar::never, has_room ? 1 : 0,
                           [this](detail::Timer& timer) { return fire(timer); });
    }
    now_ = plan_.ticks.time(calendar_.now());
    if (stop != Stop::event_count) now_ = std::isfinite(until) ? until : time_after_rest();
    return stop;
  }

  double now() const override { return now_; }
  std::uint64_t events() const override { return gates_.events(); }
  void restart_measuring() override { statistics_.restart(); }

  void measure(std::span<std::optional<double>> values) const override {
    gauges_.measure(values, gates_, statistics_);
  }

  void pool(Pool& pool) const override { gauges_.pool(pool, std::identity(), gates_, statistics_); }

  std::vector<Warning> finish() override {
    if (lanes_) lanes_->finish(now_);
    return review_the_end(plan_, gates_, statistics_, calendar_.now());
  }

 private:
  template <void (CircuitRun::*action)()>
  static detail::Timer timer_for() {
    return {
        .action = [](detail::Timer&, void* run) { (static_cast<CircuitRun*>(run)->*action)(); }};
  }

  /// A run that ends by itself lasts a little longer, so that its last values can be drawn: by the
  /// usual time between its vectors, or a tenth.
  [[nodiscard]] double time_after_rest() const {
    const Tick vectors = plan_.stimulus.laps * std::ssize(plan_.stimulus.vectors->times);
    const Tick rest = calendar_.now() / std::max<Tick>(vectors, 10);
    return plan_.ticks.time(calendar_.now() + std::max<Tick>(rest, 1));
  }

  std::optional<Stop> fire(detail::Timer& timer) {
    if (timer.action == nullptr) {
      gates_.arrive(timer, last_event_ - events());
    } else {
      gates_.count_event();
      timer.action(timer, this);
    }
    if (!calendar_.anything_due()) end_round();
    return std::nullopt;
  }

  void start() {
    const std::vector<GateType>& types = plan_.netlist->types;
    for (Wire wire = 0; wire < types.size(); ++wire) {
      if (types[wire] == GateType::ground) gates_.set(wire, Logic::zero);
      if (types[wire] == GateType::supply) gates_.set(wire, Logic::one);
    }
    if (initial_.next_time()) initial_.play(gates_);
    if (period_ > 0) clock_falls();
  }

  void await_vector() {
    // Rounding may put a lap's last vector at the very time of the next lap's first, but no later.
    if (const auto time = stimulus_.next_time()) calendar_.schedule(vector_, *time);
  }

  void play_vector() {
    stimulus_.play(gates_);
    has_played_ = true;
    await_vector();
  }

  /// It comes before all else in its instant, so the flip-flops see their data as it was.
  void clock_rises() {
    is_step_ = gates_.clock();
    is_edge_ = true;
    show_clock(Logic::one);
    calendar_.schedule(fall_, last_rise_ + period_ / 2);
  }

  void clock_falls() {
    show_clock(Logic::zero);
    last_rise_ += period_;
    calendar_.schedule(rise_, last_rise_, Phase::early);
  }

  void show_clock(Logic value) {
    const double time = plan_.ticks.time(calendar_.now());
    if (log_ != nullptr) log_->add({time, plan_.clock_name, name(value)});
    if (lanes_) lanes_->observe_clock(time, value);
  }

  void end_round() {
    if (calendar_.now() > last_tick) fail_beyond_the_clock();
    if (!gates_.respond()) {
      loops_.after_round();
      return;
    }
    const auto own_timers =
        static_cast<std::size_t>(vector_.is_scheduled()) + (period_ > 0 ? 1 : 0);
    Instant instant{calendar_.now(), gates_.settle(), std::exchange(is_step_, false),
                    std::exchange(is_edge_, false), calendar_.pending() > own_timers};
    if (std::exchange(has_played_, false)) {
      instant.is_step |= std::ranges::any_of(instant.changed, [&](Wire wire) {
        return plan_.netlist->types[wire] == GateType::input;
      });
    }
    statistics_.observe(instant, gates_);
    if (log_ != nullptr || lanes_) show(instant);
    loops_.after_instant(!plan_.has_end && own_timers == 0);
  }

  void show(const Instant& instant) {
    const double time = plan_.ticks.time(instant.time);
    if (lanes_) lanes_->observe(time, instant.changed, gates_);
    if (log_ == nullptr) return;
    for (const Wire wire : instant.changed) {
      log_->add({time, plan_.netlist->names[wire], name(gates_.value(wire))});
    }
  }

  [[noreturn]] void fail_beyond_the_clock() const {
    throw std::runtime_error(fmt::format(
        "the run goes on past {}, but the clock counts only 10^14 ticks of {}; set a longer 'tick' "
        "under 'run'",
        plan_.describe_time(plan_.ticks.time(last_tick)),
        plan_.describe_time(plan_.ticks.time(1))));
  }

  const Plan& plan_;
  const Gauges& gauges_;
  Log* log_;
  Tick period_;
  EventCalendar calendar_;
  Gates gates_;
  Player initial_;
  Player stimulus_;
  Statistics statistics_;
  LoopWatch loops_;
  std::optional<Lanes> lanes_;

  detail::Timer start_ = timer_for<&CircuitRun::start>();
  detail::Timer vector_ = timer_for<&CircuitRun::play_vector>();
  detail::Timer rise_ = timer_for<&CircuitRun::clock_rises>();
  detail::Timer fall_ = timer_for<&CircuitRun::clock_falls>();
  Tick last_rise_ = 0;  // Or the next one, once the clock has fallen.

  // What has happened in the present instant.
  bool is_step_ = false;
  bool is_edge_ = false;
  bool has_played_ = false;

  std::uint64_t last_event_ = 0;  // That `advance` may come to.
  double now_ = 0;
};

}  // namespace

std::unique_ptr<Run> start_run(const Plan& plan, const Gauges& gauges,
                               const Replication& replication) {
  return std::make_unique<CircuitRun>(plan, gauges, replication);
}

}  // namespace saltus::circuit
