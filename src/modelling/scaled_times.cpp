#include "modelling/scaled_times.hpp"

#include <algorithm>
#include <limits>

#include "modelling/ties.hpp"

namespace saltus::modelling {
namespace {

constexpr double no_time = std::numeric_limits<double>::infinity();

}  // namespace

ScaledTimes::ScaledTimes(const Arrivals& arrivals, Stream stream, double every)
    : arrivals_(&arrivals), every_(every) {
  if (arrivals.kind != Arrivals::Kind::poisson) return;
  unit_gaps_.emplace(Distribution::exponential_mean(1), stream);
  const auto& changes = arrivals.rates.changes;
  expected_.push_back(0);
  for (std::size_t i = 0; i < changes.size(); ++i) {
    const double end = i + 1 < changes.size() ? changes[i + 1].time : arrivals.rates.period;
    const double rate = changes[i].value;
    expected_.push_back(expected_.back() + (rate > 0 ? rate * (end - changes[i].time) : 0));
  }
}

double ScaledTimes::expected_by(double time) const {
  const auto& [changes, period] = arrivals_->rates;
  const double cycles = std::floor(time / period);
  const double phase = cycles > 0 ? std::max(time - cycles * period, 0.0) : time;
  const auto step =
      std::prev(std::ranges::upper_bound(changes, phase, {}, &input::Timetable::Change::time));
  return (cycles > 0 ? cycles * expected_.back() : 0) + expected_[step - changes.begin()] +
         step->value * (phase - step->time);
}

double ScaledTimes::time_of(double expected) const {
  const auto& [changes, period] = arrivals_->rates;
  const double cycles = period < no_time ? std::floor(expected / expected_.back()) : 0;
  const double rest = cycles > 0 ? std::max(expected - cycles * expected_.back(), 0.0) : expected;
  const auto step =
      static_cast<std::size_t>(std::ranges::upper_bound(expected_, rest) - expected_.begin() - 1);
  const double start = cycles > 0 ? cycles * period : 0;
  if (step == changes.size()) return start + period;
  return start + changes[step].time + (rest - expected_[step]) / changes[step].value;
}

ScaledTimes::Next ScaledTimes::spend_gap() {
  const double end = factors_ * every_;
  const double last = with_slack(arrivals_->until);
  const double before = unit_gaps_ ? expected_by(time_.value) : 0;
  if (unit_gaps_ && arrivals_->rates.period == no_time && before >= expected_.back())
    return Next::nothing;
  detail::PreciseTime next = no_time;
  if (const double length = left_ / factor_; length < no_time)
    next = unit_gaps_ ? std::max(time_of(before + length), time_.value) : time_ + length;
  if (next.value < no_time && (next.value <= end || is_tie(next.value, end))) {
    time_ = next;
    left_ = NAN;
    ++count_;
    return time_.value <= last ? Next::arrival : Next::nothing;
  }
  if (end >= arrivals_->until) return Next::nothing;
  const double spent = factor_ * (unit_gaps_ ? expected_by(end) - before : end - time_.value);
  left_ = std::max(unit_gaps_ ? left_ - spent : tidy_sum(left_, -spent), 0.0);
  time_ = std::max(end, time_.value);
  ++factors_;
  return Next::new_factor;
}

}  // namespace saltus::modelling
