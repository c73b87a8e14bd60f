#include "saltus/random/poisson_arrivals.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "random/bulk.hpp"
#include "random/portable_math.hpp"

namespace saltus {
namespace {

void check_rates(const std::vector<RateChange>& rates, double period) {
  if (rates.empty() || rates.front().time != 0) {
    throw std::invalid_argument("arrival rates must start at time 0");
  }
  double previous = -1;
  for (const auto& [time, rate] : rates) {
    if (!std::isfinite(time) || time <= previous) {
      throw std::invalid_argument("each change of arrival rate must be later than the one before");
    }
    if (!std::isfinite(rate) || rate < 0) {
      throw std::invalid_argument("an arrival rate must be a finite number, 0 or more");
    }
    previous = time;
  }
  if (!(period > previous)) {
    throw std::invalid_argument("arrival rates must repeat later than their last change");
  }
}

}  // namespace

PoissonArrivals::PoissonArrivals(std::vector<RateChange> rates, double period, Stream stream)
    : unit_gaps_(Distribution::exponential_mean(1), stream),
      period_(period),
      rates_(std::move(rates)) {
  check_rates(rates_, period_);
  if (rates_.size() == 1) {
    period_ = portable::infinity;
  }
  expected_.reserve(rates_.size() + 1);
  expected_.push_back(0);
  for (std::size_t i = 0; i < rates_.size(); ++i) {
    const auto [start, rate] = rates_[i];
    const double end = i + 1 < rates_.size() ? rates_[i + 1].time : period_;
    expected_.push_back(expected_.back() + (rate > 0 ? rate * (end - start) : 0));
  }
  enter(0);
}

void PoissonArrivals::fill(std::span<double> times) {
  detail::Bulk::fill(unit_gaps_, times);
  for (auto next = times.begin(); next != times.end(); ++next) {
    double time = time_;
    for (const double mean = mean_gap_, end = step_end_; next != times.end(); ++next) {
      const double later = time + *next * mean;
      if (!(later < end)) break;
      *next = time = later;
    }
    time_ = time;
    if (next == times.end()) return;
    *next = cross_steps(*next);
  }
}

void PoissonArrivals::enter(std::size_t step) {
  step_ = step;
  mean_gap_ = 1 / std::abs(rates_[step].rate);
  step_end_ =
      step + 1 < rates_.size() ? cycle_start_ + rates_[step + 1].time : (cycle_ + 1) * period_;
}

double PoissonArrivals::cross_steps(double unit_gap) {
  if (std::isinf(time_) || std::isinf(step_end_)) {
    return time_ = portable::infinity;
  }
  const double unused = std::max(unit_gap - (step_end_ - time_) * rates_[step_].rate, 0.0);
  double target = expected_[step_ + 1] + unused;
  const double whole = expected_.back();
  if (target >= whole) {
    if (whole == 0 || std::isinf(period_) || std::isinf(target)) {
      return time_ = portable::infinity;
    }
    const double rest = std::fmod(target, whole);
    cycle_ += std::round((target - rest) / whole);
    cycle_start_ = cycle_ * period_;
    target = rest;
  }
  const std::size_t next = step_ + 1;
  const bool is_in_next =
      next < rates_.size() && expected_[next] <= target && target < expected_[next + 1];
  enter(is_in_next ? next
                   : static_cast<std::size_t>(std::ranges::upper_bound(expected_, target) -
                                              expected_.begin()) -
                         1);
  const auto [start, rate] = rates_[step_];
  const double time = cycle_start_ + (start + (target - expected_[step_]) / rate);
  if (time < step_end_) return time_ = std::max(time_, time);
  // Rounding must not put an arrival in the next step, whose rate may be 0.
  const double latest = std::isinf(step_end_) ? step_end_ : std::nextafter(step_end_, 0);
  return time_ = std::max(time_, std::min(time, latest));
}

}  // namespace saltus
