#include "experiment/charts/track.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "experiment/charts/round_numbers.hpp"

namespace saltus::charts {
namespace {

using SeriesKind = SeriesPlan::Kind;

constexpr std::size_t max_free_steps = 160;
// A free step starts so many halvings below the one that the whole run needs, in case it ends
// early.
constexpr int spare_halvings = 40;

/// How many steps cover `time`, allowing for its rounding.
std::size_t steps_in(double time, double step) {
  return static_cast<std::size_t>(std::ceil(time / step * (1 - 1e-12)));
}

/// A round step that divides `end` into 81 to 160, if there is one.
double step_for(double end) {
  for (double step = round_up(end / max_free_steps); steps_in(end, step) > max_free_steps / 2;
       step = round_up(step * 1.01)) {
    if (std::abs(end / step - std::round(end / step)) < 1e-9) return step;
  }
  return end / 120;
}

/// Between the two nearest of the sorted values.
double percentile(const std::vector<double>& sorted, double share) {
  const double place = share * static_cast<double>(sorted.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  const double above = sorted[std::min(below + 1, sorted.size() - 1)];
  return sorted[below] + (place - std::floor(place)) * (above - sorted[below]);
}

}  // namespace

Track::Track(const SeriesPlan& plan, const Frame& frame)
    : plan_(&plan), frame_(frame), step_(plan.step), room_(max_steps) {
  if (folded()) {
    if (!(step_ > 0) || plan.cycle / step_ > max_steps) {
      throw std::invalid_argument("the series '" + plan.name +
                                  "' has a cycle, so it needs a step " +
                                  "that divides it into at most " + std::to_string(max_steps));
    }
    cells_.resize(steps_in(plan.cycle, step_));
  } else if (!(step_ > 0)) {
    step_ = std::ldexp(frame.end > 0 ? step_for(*frame.end) : 1, -spare_halvings);
    room_ = max_free_steps;
  }
}

void Track::record(double time, double value) {
  if (!(time >= 0) || !std::isfinite(time) || !std::isfinite(value)) return;
  reach(time);
  if (plan_->kind == SeriesKind::level) {
    hold_level_until(time);
    level_ = value;
  } else if (!folded() || time >= frame_.warmup) {
    Cell& cell = cells_[place_of(time)];
    cell.sum += value;
    if (plan_->kind == SeriesKind::observation) ++cell.weight;
  }
}

std::size_t Track::place_of(double time) const {
  if (folded()) time = std::fmod(time + frame_.clock, plan_->cycle);
  // What happens at the very end of the run belongs to the step that it ends.
  return std::min(static_cast<std::size_t>(time / step_), cells_.size() - 1);
}

void Track::reach(double time) {
  if (folded() || time < step_ * static_cast<double>(std::min(cells_.size(), room_))) return;
  while (time * (1 - 1e-12) > step_ * static_cast<double>(room_)) {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      const Cell cell = std::exchange(cells_[i], {});
      cells_[i / 2].sum += cell.sum;
      cells_[i / 2].weight += cell.weight;
    }
    cells_.resize((cells_.size() + 1) / 2);
    step_ *= 2;
  }
  cells_.resize(std::max(cells_.size(), static_cast<std::size_t>(time / step_) + 1));
}

void Track::hold_level_until(double time) {
  if (time <= held_until_) return;
  const double from = std::exchange(held_until_, time);
  if (folded()) return hold_level_round_cycle(std::max(from, frame_.warmup), time);
  for (std::size_t i = place_of(from); i <= place_of(time); ++i) {
    const double start = static_cast<double>(i) * step_;
    const double length = std::max(0.0, std::min(time, start + step_) - std::max(from, start));
    cells_[i].sum += level_ * length;
    cells_[i].weight += length;
  }
}

void Track::hold_level_round_cycle(double from, double to) {
  if (to <= from) return;
  const auto add = [&](Cell& cell, double length) {
    cell.sum += level_ * length;
    cell.weight += length;
  };
  if (const double cycles = std::floor((to - from) / plan_->cycle); cycles > 0) {
    for (Cell& cell : cells_) add(cell, cycles * step_);
  }
  const double start = std::fmod(from + frame_.clock, plan_->cycle);
  const double end = start + std::fmod(to - from, plan_->cycle);
  for (auto i = static_cast<std::size_t>(start / step_); static_cast<double>(i) * step_ < end;
       ++i) {
    const double edge = static_cast<double>(i) * step_;
    add(cells_[i % cells_.size()], std::min(end, edge + step_) - std::max(start, edge));
  }
}

void Track::close(double end, double horizon) {
  reach(horizon);
  if (plan_->kind != SeriesKind::observation) hold_level_until(end);
  if (folded()) return;
  for (const std::size_t size = std::max<std::size_t>(1, steps_in(horizon, step_));
       cells_.size() > size; cells_.pop_back()) {
    cells_[cells_.size() - 2].sum += cells_.back().sum;
    cells_[cells_.size() - 2].weight += cells_.back().weight;
  }
  // A run that drained has nothing more to count in its last step.
  if (plan_->kind == SeriesKind::count && end == horizon && end != frame_.end) {
    cells_.back().weight = step_;
  }
}

std::optional<double> Track::value_of(const Cell& cell) const {
  if (cell.weight <= 0) return std::nullopt;
  return cell.sum / cell.weight * (plan_->kind == SeriesKind::count ? step_ : 1);
}

Series Track::combine(std::span<const Track* const> tracks) {
  const Track& first = *tracks.front();
  Series series{.step = first.step_};
  std::vector<double> values;
  for (std::size_t i = 0; i < first.cells_.size(); ++i) {
    Cell pooled;
    values.clear();
    for (const Track* track : tracks) {
      const std::optional<double> value = track->value_of(track->cells_[i]);
      if (!value) continue;
      values.push_back(*value);
      pooled.sum += track->cells_[i].sum;
      pooled.weight += track->cells_[i].weight;
    }
    std::ranges::sort(values);
    series.mean.push_back(first.value_of(pooled));
    series.low.push_back(values.empty() ? std::nullopt : std::optional(percentile(values, 0.1)));
    series.high.push_back(values.empty() ? std::nullopt : std::optional(percentile(values, 0.9)));
  }
  return series;
}

}  // namespace saltus::charts
