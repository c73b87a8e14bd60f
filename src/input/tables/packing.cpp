#include "input/tables/packing.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace saltus::input {
namespace {

using Verdict = Packing::Verdict;

std::size_t leading_digits(std::string_view cell) {
  return std::min(cell.find_first_not_of("0123456789"), cell.size());
}

/// One slip in ten must not turn dates into plain numbers; it is reported when it is read.
template <class Test>
bool nearly_all(const std::vector<std::string_view>& cells, Test test) {
  std::size_t failures = 0;
  return std::ranges::all_of(
      cells, [&](std::string_view cell) { return test(cell) || 10 * ++failures <= cells.size(); });
}

void judge_dates(const std::vector<std::string_view>& cells, std::optional<DateOrder> given,
                 Packing& packing) {
  const auto suits = [&](DateOrder order, std::size_t least_digits) {
    return nearly_all(cells, [&](std::string_view cell) {
      return leading_digits(cell) >= least_digits && parse_packed_date(cell, order);
    });
  };
  using enum DateOrder;
  if (suits(year_first, 8)) {
    packing.dates = Verdict::yes;
  } else if (given && suits(*given, 5)) {
    packing.dates = Verdict::yes;
    packing.order = *given;
  } else if (suits(year_first, 6) || suits(day_first, 6) || suits(month_first, 6)) {
    packing.dates = Verdict::maybe;
  }
}

void judge_times(const std::vector<std::string_view>& cells, Packing& packing) {
  const auto has_seconds = [](std::string_view cell) { return leading_digits(cell) > 4; };
  packing.has_seconds = 2 * std::ranges::count_if(cells, has_seconds) > std::ssize(cells);
  const std::size_t width = packing.has_seconds ? 6 : 4;
  std::set<double> times;
  std::set<double> minutes;
  std::size_t valid = 0;
  for (const std::string_view cell : cells) {
    const std::optional<double> time = parse_packed_time(cell, packing.has_seconds);
    if (!time) continue;
    ++valid;
    times.insert(*time);
    minutes.insert(std::fmod(*time, 3600));
  }
  // 9, 10 and 11 are no times of day: they may as well be hours as minutes.
  const auto shows_hour = [](std::string_view cell) { return leading_digits(cell) > 2; };
  packing.suits_clock = 2 * valid > cells.size() && std::ranges::any_of(cells, shows_hour);
  if (10 * valid < 9 * cells.size() || *times.rbegin() < 3600) return;
  const bool is_padded =
      std::ranges::all_of(cells, [&](auto cell) { return leading_digits(cell) == width; }) &&
      std::ranges::any_of(cells, [](auto cell) { return cell.starts_with('0'); });
  // Counts from a start may be padded too, but they begin near 0, and seldom avoid 60 to 99.
  const bool starts_late = *times.begin() >= 3600;
  const bool passes_hour = std::floor(*times.rbegin() / 3600) > std::floor(*times.begin() / 3600);
  if (is_padded && valid == cells.size() && (starts_late || minutes.size() >= 10) &&
      packing.dates == Verdict::no) {
    packing.times = Verdict::yes;
  } else if (is_padded ||
             (starts_late && passes_hour && times.size() >= 6 && minutes.size() >= 3) ||
             (times.size() >= 30 && minutes.size() >= 10 && valid == cells.size())) {
    packing.times = Verdict::maybe;
  }
}

}  // namespace

Packing find_packing(const std::vector<std::string_view>& cells, std::optional<DateOrder> order) {
  Packing packing;
  if (cells.empty()) return packing;
  judge_dates(cells, order, packing);
  judge_times(cells, packing);
  return packing;
}

}  // namespace saltus::input
