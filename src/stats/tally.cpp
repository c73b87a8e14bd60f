#include "saltus/stats/tally.hpp"

#include <cstring>

#include "stats/combine.hpp"

namespace saltus {
namespace {

// Two partial results side by side. The width is fixed, so that every processor rounds alike.
using Pair = double __attribute__((vector_size(2 * sizeof(double))));

struct PairSums {
  Pair sum;
  Pair squares;
  Pair min;
  Pair max;

  void add(const double* values, double centre) {
    Pair pair;
    std::memcpy(&pair, values, sizeof pair);
    const Pair offset = pair - centre;
    sum += offset;
    squares += offset * offset;
    min = min < pair ? min : pair;
    max = max > pair ? max : pair;
  }
};

}  // namespace

void Tally::add(std::span<const double> values) {
  constexpr std::size_t longest_run = 1024;
  while (values.size() >= 4) {
    if (count_ >= recentre_at_) {
      recentre(values.front());
    }
    const std::size_t run = std::min(values.size() / 4 * 4, longest_run);
    PairSums even{.sum = {}, .squares = {}, .min = {min_, min_}, .max = {max_, max_}};
    PairSums odd = even;
    for (std::size_t i = 0; i < run; i += 4) {
      even.add(&values[i], centre_);
      odd.add(&values[i + 2], centre_);
    }
    sum_ += (even.sum[0] + even.sum[1]) + (odd.sum[0] + odd.sum[1]);
    squares_ += (even.squares[0] + even.squares[1]) + (odd.squares[0] + odd.squares[1]);
    min_ = std::min({even.min[0], even.min[1], odd.min[0], odd.min[1]});
    max_ = std::max({even.max[0], even.max[1], odd.max[0], odd.max[1]});
    count_ += run;
    values = values.subspan(run);
  }
  for (const double value : values) {
    add(value);
  }
}

void Tally::recentre(double next_value) {
  recentre_at_ = 2 * count_;
  if (count_ == 0) {
    centre_ = next_value;
    return;
  }
  const auto count = static_cast<double>(count_);
  const double centre = centre_ + sum_ / count;
  const double step = centre - centre_;
  squares_ -= step * (2 * sum_ - count * step);
  sum_ -= count * step;
  centre_ = centre;
}

void detail::Combine::merge(Tally& into, const Tally& other) {
  if (other.count_ == 0) return;
  if (into.count_ == 0) into.centre_ = other.centre_;
  const auto count = static_cast<double>(other.count_);
  const double step = other.centre_ - into.centre_;
  into.squares_ += other.squares_ + step * (2 * other.sum_ + count * step);
  into.sum_ += other.sum_ + count * step;
  into.min_ = std::min(into.min_, other.min_);
  into.max_ = std::max(into.max_, other.max_);
  into.count_ += other.count_;
}

std::optional<double> Tally::mean() const {
  if (count_ == 0) {
    return std::nullopt;
  }
  return centre_ + sum_ / static_cast<double>(count_);
}

std::optional<double> Tally::variance() const {
  if (count_ < 2) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(count_);
  return std::max(squares_ - sum_ * (sum_ / count), 0.0) / (count - 1);
}

std::optional<double> Tally::min() const { return count_ > 0 ? std::optional(min_) : std::nullopt; }

std::optional<double> Tally::max() const { return count_ > 0 ? std::optional(max_) : std::nullopt; }

}  // namespace saltus
