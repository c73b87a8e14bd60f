#include "models/epidemic/hours.hpp"

#include <algorithm>
#include <array>

namespace saltus::epidemic {
namespace {

/// Unlike std::round, it is no call of the library.
double nearest_whole(double number) {
  return static_cast<double>(static_cast<std::int64_t>(number + std::copysign(0.5, number)));
}

}  // namespace

std::int64_t Clock::day_at(double time) const {
  const auto guess = static_cast<std::int64_t>(std::floor((time + offset) / day));
  if (start_of(guess) > time) return guess - 1;
  return start_of(guess + 1) <= time ? guess + 1 : guess;
}

std::optional<double> Clock::round_time_near(double time) const {
  constexpr double milliseconds_a_day = 86'400'000;
  const double count = time * (milliseconds_a_day / day);
  if (!(std::abs(count) < 0x1p53)) return std::nullopt;
  // Of a millisecond and the unit, one is a whole multiple of the other.
  const double round = day >= milliseconds_a_day
                           ? nearest_whole(count) * (day / milliseconds_a_day)
                           : nearest_whole(count) / nearest_whole(milliseconds_a_day / day);
  return std::abs(round - time) <= 5 * blur(time) ? std::optional(round) : std::nullopt;
}

Hours::Hours(const Clock& clock) : Hours(clock, std::array{Stretch{0, clock.week()}}) {}

Hours::Hours(const Clock& clock, std::span<const Stretch> stretches) : clock_(clock) {
  const double week = clock.week();
  // Two ends that were the same clock time may differ by rounding.
  const double slack = 1e-12 * week;
  std::vector<Stretch> pieces;
  for (const Stretch& stretch : stretches) {
    pieces.push_back({stretch.from, std::min(stretch.to, week)});
    pieces.push_back({0, stretch.to - week});
  }
  std::erase_if(pieces, [&](const Stretch& piece) { return piece.to - piece.from <= slack; });
  std::ranges::sort(pieces, {}, &Stretch::from);
  for (const Stretch& piece : pieces) {
    if (stretches_.empty() || piece.from > stretches_.back().to + slack)
      stretches_.push_back(piece);
    stretches_.back().to = std::max(stretches_.back().to, piece.to);
  }
  for (const Stretch& stretch : stretches_) per_week_ += stretch.to - stretch.from;
  always_ = per_week_ >= week - slack;
}

Hours Hours::without(const Hours& other) const {
  std::vector<Stretch> left;
  for (Stretch rest : stretches_) {
    for (const Stretch& cut : other.stretches_) {
      if (cut.to <= rest.from || cut.from >= rest.to) continue;
      left.push_back({rest.from, cut.from});
      rest.from = cut.to;
    }
    left.push_back(rest);
  }
  return {clock_, left};
}

double Hours::next_from(double time) const {
  if (always_) return time;
  const double monday = clock_.start_of(clock_.day_at(time) / 7 * 7);
  for (const auto& [from, to] : stretches_) {
    if (time < monday + to && time < clock_.tidy(monday + to)) return std::max(time, monday + from);
  }
  return monday + clock_.week() + stretches_.front().from;
}

double Hours::count_up_to(double time) const {
  const double weeks = std::floor((time + clock_.offset) / clock_.week());
  const double into = time + clock_.offset - weeks * clock_.week();
  double part = 0;
  for (const auto& [from, to] : stretches_) part += std::min(std::max(into, from), to) - from;
  return weeks * per_week_ + part;
}

double Hours::find(double reading) const {
  const double weeks = std::floor(reading / per_week_);
  double rest = reading - weeks * per_week_;
  const Stretch* stretch = stretches_.data();
  for (; stretch != &stretches_.back() && rest >= stretch->to - stretch->from; ++stretch) {
    rest -= stretch->to - stretch->from;
  }
  return weeks * clock_.week() + stretch->from + rest - clock_.offset;
}

}  // namespace saltus::epidemic
