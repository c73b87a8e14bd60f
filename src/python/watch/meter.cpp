#include "python/watch/meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "base/text.hpp"
#include "modelling/guarded_run.hpp"

namespace saltus::python {

Meter::Levels Meter::Levels::of_resource(double queue, double busy, double servers) {
  if (std::isinf(servers)) return {.queue = queue, .amount = busy, .unlimited = 1};
  servers = std::max(servers, 0.0);
  return {queue, busy, servers, 0, std::max(0.0, busy - servers)};
}

Meter::Levels Meter::Levels::of_stock(double queue, double level) {
  return {.queue = queue, .amount = level, .empty = level > 0 ? 0.0 : 1.0};
}

Meter::Meter(Plan plan, double now) : plan_(std::move(plan)), target_(plan_.target.value_or(0)) {
  restart(now);
  resource_.restarted = -std::numeric_limits<double>::infinity();
  is_measuring_ = measures(now);
}

void Meter::restart(double now) {
  is_measuring_ = true;
  resource_.restart(now);
  stock_.restart(now);
  present_.reset(now);
  ended_waits_ = 0;
  first_queue_ = levels_.queue;
  counts_unseen_ = false;
}

void Meter::set(double now, const Levels& levels) {
  reach(now);
  if (plan_.family != nullptr) {
    Levels sums = plan_.family->levels_;
    for (const auto each : {&Levels::queue, &Levels::amount, &Levels::on_duty, &Levels::unlimited,
                            &Levels::overtime, &Levels::empty})
      sums.*each = tidy_sum(sums.*each, levels.*each - levels_.*each);
    plan_.family->set(now, sums);
  }
  if (plan_.is_charted && (moments_.empty() || levels != levels_))
    moments_.push_back({now, levels.queue, levels.amount, levels.on_duty});
  levels_ = levels;
  if (plan_.is_stock) {
    stock_.takers.set(now, levels.queue);
    stock_.level.set(now, levels.amount);
    stock_.empty.set(now, levels.empty / std::max(1.0, static_cast<double>(plan_.members)));
    return;
  }
  resource_.queue.set(now, levels.queue);
  resource_.busy.set(now, levels.amount);
  resource_.on_duty.set(now, levels.on_duty);
  resource_.unlimited.set(now, levels.unlimited);
  resource_.overtime.set(now, levels.overtime);
  present_.set(now, levels.queue + levels.amount);
  (levels.unlimited > 0 ? is_ever_unlimited_ : is_ever_limited_) = true;
}

// A miss belongs to the moment at which the target passes, which may be in the warm-up.
void Meter::judge(double now, const Waiter& waiter, std::uint64_t& if_in_time) {
  if (!plan_.target || waiter.is_resumption) return;
  if (target_.is_met_by(now - waiter.since, now)) {
    ++if_in_time;
  } else if (!target_.is_reached(waiter.since, resource_.restarted)) {
    ++resource_.missed;
  }
}

void Meter::start(double now, const Waiter& waiter, double amount) {
  reach(now);
  if (plan_.family != nullptr) plan_.family->start(now, waiter, amount);
  const double wait = now - waiter.since;
  ended_waits_ += wait;
  if (waiter.is_resumption) return;
  counts_unseen_ = counts_unseen_ || waiter.came_unseen;
  if (plan_.is_stock) {
    stock_.take_waits.add(wait);
    stock_.taken += amount;
    return;
  }
  resource_.waits.add(wait);
  resource_.waited += wait > 0 ? 1 : 0;
  judge(now, waiter, resource_.within_target);
  if (plan_.is_charted) starts_.push_back({waiter.since, now});
}

void Meter::give_up(double now, const Waiter& waiter, bool is_balk) {
  reach(now);
  if (plan_.family != nullptr) plan_.family->give_up(now, waiter, is_balk);
  ended_waits_ += now - waiter.since;
  ++(plan_.is_stock ? stock_.reneged : is_balk ? resource_.balked : resource_.reneged);
  judge(now, waiter, resource_.missed);
}

void Meter::preempt(double now) {
  reach(now);
  if (plan_.family != nullptr) plan_.family->preempt(now);
  ++resource_.preempted;
}

void Meter::put(double now, double amount) {
  reach(now);
  if (plan_.family != nullptr) plan_.family->put(now, amount);
  stock_.put += amount;
}

void Meter::finish(double now, bool is_drained) {
  reach(now);
  if (plan_.family != nullptr) plan_.family->finish(now, is_drained);
  if (!is_measuring_) restart(now);
  end_ = now;
  is_drained_ = is_drained;
}

void Meter::leave_waiting(const Waiter& waiter) {
  if (plan_.family != nullptr) plan_.family->leave_waiting(waiter);
  if (has_ended_in_warmup()) return;
  std::uint64_t undecided = 0;
  judge(end_, waiter, is_drained_ ? resource_.missed : undecided);
}

std::optional<Warning> Meter::warn_of_backlog() const {
  const std::string& name = plan_.name;
  // Consumers are left waiting at a store in the best of models.
  if (is_drained_ && !plan_.is_stock && levels_.queue > 0) {
    return Warning{"stranded", name,
                   fmt::format("Nothing was left to happen, but requests still waited for {}. "
                               "Waits count only those that started. Look for a request that is "
                               "never released, or for a deadlock.",
                               quote(name))};
  }
  // Even at a load of exactly 1, a queue strays by only about the square root of its arrivals.
  constexpr double beyond_chance = 4;
  const double growth = levels_.queue - first_queue_;
  const auto ended = static_cast<double>(resource_.waits.count() + resource_.reneged +
                                         stock_.take_waits.count() + stock_.reneged);
  const bool has_grown = growth > 0 && growth > beyond_chance * std::sqrt(ended + growth);
  if (has_grown && plan_.warmup > 0) {
    return Warning{"unstable", name,
                   fmt::format("The queue for {} grew by more than chance explains. Either more "
                               "comes in than can be served, and there is no steady state, or the "
                               "warm-up is far too short.",
                               quote(name))};
  }
  const bool is_biased =
      !plan_.is_stock && levels_.queue > 1 &&
      modelling::is_biased(present_, ended_waits_ + resource_.busy.area(end_), end_);
  if (!is_biased && (!has_grown || is_drained_)) return std::nullopt;
  return Warning{"unfinished", name,
                 fmt::format("Requests that still waited for {} at the end had spent much time "
                             "there. Waits count only those that started, so they are likely too "
                             "low. Run for longer, or end the arrivals and let the queue empty.",
                             quote(name))};
}

std::vector<Warning> Meter::warnings() const {
  if (plan_.family != nullptr) return {};
  if (has_ended_in_warmup()) {
    return {{"warmup_too_long", "",
             "The run ended before its warm-up did, so nothing was measured. The 'until' of "
             "env.run must cover the warm-up too."}};
  }
  std::vector<Warning> found;
  if (const auto warning = warn_of_backlog()) found.push_back(*warning);
  if (counts_unseen_) {
    found.push_back({"watched_late", plan_.name,
                     fmt::format("Requests already waited for {} when it was watched, and their "
                                 "waits count only from then. Watch it before it is used, and give "
                                 "a warmup to leave out the start.",
                                 quote(plan_.name))});
  }
  return found;
}

}  // namespace saltus::python
