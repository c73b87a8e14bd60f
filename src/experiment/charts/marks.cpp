#include "experiment/charts/marks.hpp"

#include <algorithm>

namespace saltus::charts {
namespace {

using Stretches = std::vector<std::pair<double, double>>;

constexpr std::size_t max_marks = 1'000;

/// In order, with those that touch joined.
Stretches joined(Stretches stretches, double horizon) {
  std::ranges::sort(stretches);
  Stretches result;
  for (const auto& [from, to] : stretches) {
    if (from > horizon) break;
    if (result.empty() || from > result.back().second) result.emplace_back(from, from);
    result.back().second = std::max(result.back().second, std::min(to, horizon));
  }
  return result;
}

Stretches held_by_half(const std::vector<Stretches>& replications) {
  std::vector<std::pair<double, bool>> changes;  // True for an end, so that starts come first.
  for (const Stretches& stretches : replications) {
    for (const auto& [from, to] : stretches) {
      changes.emplace_back(from, false);
      changes.emplace_back(to, true);
    }
  }
  std::ranges::sort(changes);
  const std::size_t half = (replications.size() + 1) / 2;
  Stretches result;
  std::size_t holding = 0;
  for (const auto& [time, ends] : changes) {
    if (!ends && ++holding == half) result.emplace_back(time, time);
    if (ends && holding-- == half) result.back().second = time;
  }
  if (!result.empty()) return result;
  // They are too scattered to overlap, so the middle one of the first stretches stands for them.
  for (const Stretches& stretches : replications) result.push_back(stretches.front());
  std::ranges::sort(result);
  return {result[result.size() / 2]};
}

}  // namespace

void Marks::add(std::string_view label, double from, double to) {
  if (to >= from && ++count_ <= max_marks) stretches_[std::string(label)].emplace_back(from, to);
}

std::vector<Period> Marks::combine(std::span<const Marks* const> replications, double horizon) {
  std::map<std::string, std::vector<Stretches>> by_label;
  for (const Marks* marks : replications) {
    for (const auto& [label, stretches] : marks->stretches_) {
      Stretches own = joined(stretches, horizon);
      if (!own.empty()) by_label[label].push_back(std::move(own));
    }
  }
  std::vector<Period> periods;
  for (const auto& [label, all] : by_label) {
    const double share = static_cast<double>(all.size()) / static_cast<double>(replications.size());
    for (const auto& [from, to] : held_by_half(all)) periods.push_back({label, from, to, share});
  }
  std::ranges::stable_sort(periods, {}, &Period::from);
  return periods;
}

}  // namespace saltus::charts
