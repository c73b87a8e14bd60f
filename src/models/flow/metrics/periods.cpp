#include "models/flow/metrics/periods.hpp"

#include <algorithm>
#include <cmath>

#include "stats/combine.hpp"

namespace saltus::flow {
namespace {

using detail::Combine;

template <class Visit>
void for_each_level(Statistics& all, Visit visit) {
  for (FlowStatistics& flow : all.flows) visit(flow.present);
  for (queueing::ResourceStatistics* one : all.resources) {
    for (TimeAverage* level : {&one->queue, &one->busy, &one->on_duty, &one->unlimited,
                               &one->overtime, &one->down, &one->blocked, &one->setting_up})
      visit(*level);
  }
  for (queueing::StockStatistics* one : all.stocks) {
    for (TimeAverage* level : {&one->level, &one->empty, &one->takers}) visit(*level);
  }
  for (queueing::ResourceStatistics& pool : all.resource_pools) {
    for (TimeAverage* level : {&pool.queue, &pool.busy}) visit(*level);
  }
  for (queueing::StockStatistics& pool : all.stock_pools) {
    for (TimeAverage* level : {&pool.level, &pool.takers}) visit(*level);
  }
  for (auto* levels : {&all.variables, &all.variable_pools, &all.averages}) {
    for (TimeAverage& level : *levels) visit(level);
  }
}

// Those that belong to the time at which they are counted.
template <class Visit>
void for_each_count(Statistics& all, Visit visit) {
  for (FlowStatistics& flow : all.flows) visit(flow.arrived);
  for (queueing::ResourceStatistics* one : all.resources) {
    for (std::uint64_t* count : {&one->preempted, &one->moved, &one->setups}) visit(*count);
  }
  for (queueing::StockStatistics* one : all.stocks) {
    for (double* amount : {&one->put, &one->taken}) visit(*amount);
  }
}

}  // namespace

Periods::Periods(const Plan& plan, Statistics& whole) : plan_(plan), whole_(whole) { restart(0); }

void Periods::restart(double now) {
  const PeriodPlan& periods = plan_.periods;
  starts_.clear();
  periods_.clear();
  periods_.reserve(periods.count());
  for (Index i = 0; i < periods.count(); ++i) {
    starts_.emplace_back(periods.starts[i] + (periods.follows_warmup ? now : 0), i);
    periods_.emplace_back(plan_);
  }
  std::ranges::sort(starts_);
  lengths_.assign(periods.count(), 0);
  began_ = now;
  piece_ = piece_at(now);
  next_start_ = piece_.end * (1 - rounding_tolerance);
  mark_ = mark_of(whole_, now);
  maxima_.assign(mark_.areas.size(), -unlimited);
}

// A time that misses a start only by rounding is at it.
Periods::Piece Periods::piece_at(double time) const {
  const double cycle = plan_.periods.cycle;
  const double late = time * (1 + 2 * rounding_tolerance);
  const double zero = cycle < unlimited ? std::floor(late / cycle) * cycle : 0;
  const auto next = std::ranges::upper_bound(
      starts_, late, {}, [&](const std::pair<double, Index>& start) { return zero + start.first; });
  const Index before_first = cycle < unlimited ? starts_.back().second : none;
  return {next == starts_.begin() ? before_first : std::prev(next)->second,
          next != starts_.end() ? zero + next->first : zero + cycle + starts_.front().first};
}

Statistics* Periods::holding(double time) {
  if (time < began_) time = std::max(time, plan_.periods.repeats() ? 0 : whole_.start);
  const Index period = time >= began_ ? piece_.period : piece_at(time).period;
  return period != none ? &periods_[period] : nullptr;
}

void Periods::catch_up(double now) {
  while (now >= next_start_) {
    const double end = is_tie(now, piece_.end) ? now : std::min(now, piece_.end);
    const bool is_counted = piece_.period != none;
    if (is_counted) lengths_[piece_.period] += end - began_;
    cut(whole_, end, is_counted ? &periods_[piece_.period] : nullptr,
        is_counted ? lengths_[piece_.period] : 0, maxima_);
    mark_ = mark_of(whole_, end);
    began_ = end;
    piece_ = piece_at(piece_.end);
    next_start_ = piece_.end * (1 - rounding_tolerance);
  }
}

Periods::Mark Periods::mark_of(Statistics& whole, double now) const {
  Mark mark;
  mark.areas.reserve(mark_.areas.size());
  for_each_level(whole, [&](const TimeAverage& level) { mark.areas.push_back(level.area(now)); });
  for_each_count(whole, [&](auto count) { mark.counts.push_back(static_cast<double>(count)); });
  return mark;
}

void Periods::cut(Statistics& whole, double now, Statistics* period, double length,
                  std::vector<double>& maxima) const {
  struct Gain {
    double area;
    double max;
    double last;
  };
  std::vector<Gain> gains;
  gains.reserve(maxima.size());
  for_each_level(whole, [&](TimeAverage& level) {
    const std::size_t i = gains.size();
    gains.push_back(
        {level.area(now) - mark_.areas[i], Combine::take_max(level, now), level.level()});
    maxima[i] = std::max(maxima[i], gains[i].max);
  });
  if (period == nullptr) return;
  auto gain = gains.begin();
  for_each_level(*period, [&](TimeAverage& level) {
    Combine::append(level, length, gain->area, gain->max, gain->last);
    ++gain;
  });
  const std::vector<double> counts = mark_of(whole, now).counts;
  std::size_t i = 0;
  for_each_count(*period, [&]<class Count>(Count& count) {
    count += static_cast<Count>(counts[i] - mark_.counts[i]);
    ++i;
  });
}

void Periods::for_each(double now,
                       const std::function<void(Index, const Statistics&, double)>& visit) const {
  for (Index i = 0; i < periods_.size(); ++i) {
    if (i != piece_.period) {
      if (lengths_[i] > 0) visit(i, periods_[i], lengths_[i]);
      continue;
    }
    StoredStatistics whole(whole_);
    StoredStatistics period(static_cast<const Statistics&>(periods_[i]));
    std::vector<double> maxima = maxima_;
    const double end = is_tie(now, began_) ? began_ : std::max(now, began_);
    const double length = lengths_[i] + (end - began_);
    cut(whole, end, &period, length, maxima);
    visit(i, period, length);
  }
}

void Periods::for_each_entered(
    const std::function<void(Index, const Statistics&, double)>& visit) const {
  for (Index i = 0; i < periods_.size(); ++i) {
    if (i == piece_.period || lengths_[i] > 0) visit(i, periods_[i], lengths_[i]);
  }
}

StoredStatistics Periods::whole() const {
  StoredStatistics copy(whole_);
  auto max = maxima_.begin();
  for_each_level(copy, [&](TimeAverage& level) { Combine::raise_max(level, *max++); });
  return copy;
}

}  // namespace saltus::flow
