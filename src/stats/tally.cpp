#include "saltus/stats/tally.hpp"

#include "stats/combine.hpp"
#include "stats/sample_vectors.hpp"

namespace saltus {

void Tally::add(std::span<const double> values) {
  constexpr std::size_t longest_run = 1024;
  while (values.size() >= 4) {
    if (count_ >= recentre_at_) {
      recentre(values.front());
    }
    const std::size_t run = std::min(values.size() / 4 * 4, longest_run);
    const sample_vectors::Sums sums =
        sample_vectors::instruction_set()->add_up(values.first(run), centre_);
    sum_ += sums.sum;
    squares_ += sums.squares;
    min_ = std::min(min_, sums.min);
    max_ = std::max(max_, sums.max);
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
