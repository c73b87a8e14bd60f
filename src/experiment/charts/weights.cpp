#include "experiment/charts/weights.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "experiment/charts/round_numbers.hpp"

namespace saltus::charts {
namespace {

constexpr double usual_bins = 36;
constexpr double max_whole_bins = 100;
constexpr double share_drawn = 0.995;

/// The sign, the exponent and seven bits of the mantissa.
std::uint32_t bin_key(double value) {
  return static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(value) >> 45);
}

}  // namespace

void Weights::add(double value, double weight) {
  if (!(weight > 0) || !(std::abs(value) < 1e300)) return;
  value += 0.0;  // Minus zero is zero.
  add({value, value, weight});
  // A wait is a difference of times, and may miss an equal target by a rounding error.
  if (plan_->target && value <= *plan_->target + 1e-9 * std::abs(*plan_->target)) {
    within_target_ += weight;
  }
}

void Weights::add(const Weights& others) {
  for (const auto& [key, bin] : others.bins_) add(bin);
  within_target_ += others.within_target_;
}

void Weights::add(const Bin& bin) {
  const auto [place, is_new] = bins_.try_emplace(bin_key(bin.least), bin);
  if (is_new) return;
  Bin& own = place->second;
  own = {std::min(own.least, bin.least), std::max(own.most, bin.most), own.weight + bin.weight};
}

std::vector<Weights::Bin> Weights::sorted() const {
  std::vector<Bin> bins;
  bins.reserve(bins_.size());
  for (const auto& [key, bin] : bins_) bins.push_back(bin);
  std::ranges::sort(bins, {}, &Bin::least);
  return bins;
}

std::vector<double> Weights::edges_for(double least, double most) const {
  double width = 1;
  if (plan_->whole) {
    if (!plan_->exact.empty()) most = std::min(most, static_cast<double>(plan_->exact.size() - 1));
    if (least > 0 && (most < max_whole_bins || !plan_->exact.empty())) least = 0;
    if (most - least >= max_whole_bins && plan_->exact.empty()) {
      width = std::ceil(round_up((most - least) / usual_bins));
    }
  } else {
    if (least > 0 && least < most / 3) least = 0;
    if (plan_->target && *plan_->target < 2 * most) most = std::max(most, *plan_->target);
    const double range = std::max(most - least, 1e-3 * std::abs(most));
    if (range > 0) width = round_up(range / usual_bins);
  }
  const double first = std::floor(least / width);
  std::vector<double> edges{first * width};
  do {
    edges.push_back((first + static_cast<double>(edges.size())) * width);
  } while (edges.back() <= most);
  edges.front() = std::min(edges.front(), least);
  return edges;
}

Spread Weights::spread() const {
  const std::vector<Bin> bins = sorted();
  if (bins.empty()) return {};
  double total = 0;
  for (const Bin& bin : bins) total += bin.weight;
  const auto quantile = [&](double share) {
    double left = share * total * (1 - 1e-12);
    for (const Bin& bin : bins) {
      left -= bin.weight;
      if (left <= 0) return bin.most;
    }
    return bins.back().most;
  };

  Spread spread;
  // Where nearly all are 0, the bins are for the rest.
  const bool zero_apart = !plan_->whole && bins.front().most == 0;
  const double skipped = zero_apart ? bins.front().weight / total : 0;
  spread.edges = edges_for(bins.front().least, quantile(skipped + (1 - skipped) * share_drawn));
  spread.shares.resize(spread.edges.size() - 1);
  for (const Bin& bin : bins) {
    if (!plan_->whole && bin.least == 0 && bin.most == 0) {
      spread.zero = bin.weight / total;
      continue;
    }
    // A bin that straddles an edge is shared out evenly over its range.
    const double end = bin.most + (plan_->whole ? 1 : 0);
    auto edge = std::ranges::upper_bound(spread.edges, bin.least);
    for (double from = bin.least;; from = *edge++) {
      const bool last = edge == spread.edges.end() || *edge >= end;
      const double part = end > bin.least ? ((last ? end : *edge) - from) / (end - bin.least) : 1;
      (edge == spread.edges.end() ? spread.beyond
                                  : spread.shares[edge - spread.edges.begin() - 1]) +=
          part * bin.weight / total;
      if (last) break;
    }
  }
  for (const double share : {0.5, 0.9, 0.95, 0.99}) {
    spread.quantiles.emplace_back(share, quantile(share));
  }
  if (plan_->target) spread.within_target = std::min(1.0, within_target_ / total);
  return spread;
}

}  // namespace saltus::charts
