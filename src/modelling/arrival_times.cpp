#include "modelling/arrival_times.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "modelling/ties.hpp"
#include "random/bulk.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::modelling {

ArrivalTimes::ArrivalTimes(const Arrivals& arrivals, Stream stream, double tick, bool fixed_gaps)
    : last_time_(std::min(with_slack(arrivals.until), std::numeric_limits<double>::max())),
      limit_(static_cast<std::int64_t>(std::min(arrivals.limit, 0x1p62))),
      arrivals_(&arrivals),
      tick_(tick),
      fixed_gaps_(fixed_gaps) {
  if (arrivals.kind != Arrivals::Kind::poisson) return;
  std::vector<RateChange> rates;
  rates.reserve(arrivals.rates.changes.size());
  for (const auto& [at, rate] : arrivals.rates.changes) rates.push_back({at, rate});
  poisson_.emplace(std::move(rates), arrivals.rates.period, stream);
}

std::size_t ArrivalTimes::advance_through(std::span<double> times) {
  if (poisson_) {
    detail::Bulk::fill(*poisson_, times);
  } else {
    double time = time_.value;
    for (double& gap : times) gap = time += gap;
  }
  time_ = times.back();
  const std::int64_t in_time = time_.value <= last_time_
                                   ? std::ssize(times)
                                   : std::ranges::upper_bound(times, last_time_) - times.begin();
  const std::int64_t count = std::min(in_time, limit_ - count_);
  count_ += count;
  return static_cast<std::size_t>(count);
}

// A gap is rounded to ticks like any duration, but a time step must not stretch it.
detail::PreciseTime ArrivalTimes::after(double gap) const {
  if (tick_ > 0) return detail::Grid<double>{.tick = tick_}.snap(time_.value + gap);
  return fixed_gaps_ ? time_ + gap : time_.value + gap;
}

double ArrivalTimes::next_listed() const {
  constexpr double never = std::numeric_limits<double>::infinity();
  if (arrivals_->kind == Arrivals::Kind::population) return count_ == 0 ? 0 : never;
  const std::vector<double>& times = *arrivals_->trace.times;
  return count_ < std::ssize(times) ? times[count_] : never;
}

}  // namespace saltus::modelling
