#include "modelling/arrival_times.hpp"

#include <utility>
#include <vector>

#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::modelling {

ArrivalTimes::ArrivalTimes(const Arrivals& arrivals, Stream stream, double tick)
    : last_time_(std::min(with_slack(arrivals.until), std::numeric_limits<double>::max())),
      limit_(static_cast<std::int64_t>(std::min(arrivals.limit, 0x1p62))),
      arrivals_(&arrivals),
      tick_(tick) {
  if (arrivals.kind != Arrivals::Kind::poisson) return;
  std::vector<RateChange> rates;
  rates.reserve(arrivals.rates.changes.size());
  for (const auto& [at, rate] : arrivals.rates.changes) rates.push_back({at, rate});
  poisson_.emplace(std::move(rates), arrivals.rates.period, stream);
}

// A gap is rounded to ticks like any duration, but a time step must not stretch it.
double ArrivalTimes::after(double gap) const {
  return tick_ > 0 ? detail::Grid<double>{.tick = tick_}.snap(time_ + gap) : time_ + gap;
}

double ArrivalTimes::next_listed() const {
  constexpr double never = std::numeric_limits<double>::infinity();
  if (arrivals_->kind == Arrivals::Kind::population) return count_ == 0 ? 0 : never;
  const std::vector<double>& times = *arrivals_->trace.times;
  return count_ < std::ssize(times) ? times[count_] : never;
}

}  // namespace saltus::modelling
