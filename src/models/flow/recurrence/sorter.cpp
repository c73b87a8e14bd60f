#include "models/flow/recurrence/sorter.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <tuple>
#include <utility>

#include "models/flow/recurrence/sorted_few.hpp"

namespace saltus::flow::recurrence {
namespace {

// By insertion, for as long as that proves to be little work.
void finish_sorting(std::span<const double> times, std::span<Row> rows) {
  const auto goes_first = [&](Row a, Row b) {
    return std::tie(times[a], a) < std::tie(times[b], b);
  };
  std::size_t moves_left = 8 * rows.size();
  double greatest = -1;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Row row = rows[i];
    if (times[row] > greatest) [[likely]] {
      greatest = times[row];
      continue;
    }
    std::size_t place = i;
    for (; place > 0 && goes_first(row, rows[place - 1]); --place) rows[place] = rows[place - 1];
    rows[place] = row;
    if (i - place > moves_left) return std::sort(rows.begin(), rows.end(), goes_first);
    moves_left -= i - place;
  }
}

}  // namespace

Sorter& Sorter::of_this_thread() {
  thread_local Sorter sorter;
  return sorter;
}

std::span<Row> Sorter::rows(std::size_t count) {
  if (rows_.size() < count) rows_.resize(count + count / 2);
  return {rows_.data(), count};
}

// The earliest are taken from the front and the latest from the back, which do not wait for each
// other.
std::span<Row> Sorter::merge(std::span<const double> times, std::size_t second) {
  const std::span<Row> order = rows(times.size());
  const auto bits = [&](std::size_t row) { return std::bit_cast<std::uint64_t>(times[row]); };
  std::size_t left = 0;
  std::size_t right = second;
  std::size_t left_end = second;
  std::size_t right_end = times.size();
  Row* front = order.data();
  Row* back = front + order.size();
  for (; left + 1 < left_end && right + 1 < right_end; ++front) {
    const std::size_t right_first = bits(right) < bits(left) ? 1 : 0;
    *front = static_cast<Row>(left + ((right - left) & -right_first));
    right += right_first;
    left += 1 - right_first;
    const std::size_t left_last = bits(right_end - 1) < bits(left_end - 1) ? 1 : 0;
    *--back = static_cast<Row>(right_end - 1 - ((right_end - left_end) & -left_last));
    left_end -= left_last;
    right_end -= 1 - left_last;
  }
  for (; front != back; ++front) {
    const bool right_first = left == left_end || (right < right_end && bits(right) < bits(left));
    *front = static_cast<Row>(right_first ? right++ : left++);
  }
  return order;
}

std::span<Row> Sorter::sort(std::span<const double> times, double abreast, double latest) {
  finish_sorting(times, abreast <= max_few
                            ? roughly_by_overtaking(times, static_cast<std::size_t>(abreast))
                            : roughly_by_buckets(times, latest));
  return rows(times.size());
}

// Each row's number takes the place of the last bits of its time, and goes along with it.
std::span<Row> Sorter::roughly_by_overtaking(std::span<const double> times, std::size_t abreast) {
  const std::uint64_t row_bits = std::bit_ceil(times.size()) - 1;
  constexpr std::uint64_t least_normal = std::uint64_t{1} << 52;
  const std::span<Row> order = rows(times.size() + max_few);
  with_sorted_few(abreast, [&](auto few) {
    // It begins with zeros, which come out first.
    const std::size_t held = few.values.size() - 1;
    const auto row_of = [&](double key) {
      return static_cast<Row>(std::bit_cast<std::uint64_t>(key) & row_bits);
    };
    const auto add = [&](std::size_t row) {
      const std::uint64_t key = (std::bit_cast<std::uint64_t>(times[row]) & ~row_bits) | row;
      few.replace_least(std::bit_cast<double>(key + least_normal));
    };
    std::size_t row = 0;
    for (; row < std::min(held, times.size()); ++row) add(row);
    for (; row < times.size(); ++row) {
      add(row);
      order[row - held] = row_of(few.values[0]);
    }
    const auto rest = few.values;
    const std::size_t left = std::min(held, times.size());
    for (std::size_t i = 0; i < left; ++i)
      order[row - left + i] = row_of(rest[held + 1 - left + i]);
  });
  return order.first(times.size());
}

template <class Key>
std::span<Row> Sorter::by_counting(std::size_t size, std::size_t count, Key key) {
  counts_.assign(count, 0);
  Row* const counts = counts_.data();
  for (std::size_t row = 0; row < size; ++row) ++counts[key(row)];
  Row start = 0;
  for (Row& each : counts_) start += std::exchange(each, start);
  const std::span<Row> order = rows(size);
  for (std::size_t row = 0; row < size; ++row) order[counts[key(row)]++] = static_cast<Row>(row);
  return order;
}

// Gives only those up to `latest`. The rest follow them.
std::span<Row> Sorter::roughly_by_buckets(std::span<const double> times, double latest) {
  double earliest = latest;
  double last = 0;
  for (const double time : times) {
    earliest = std::min(earliest, time);
    last = std::max(last, time);
  }
  last = std::min(last, latest);
  const std::size_t buckets = 3 * times.size();
  const auto top = static_cast<double>(buckets - 1);
  const double scale = last - earliest > 1e-290 ? top / (last - earliest) : 0;
  const std::span<Row> order = by_counting(times.size(), buckets + 1, [&](std::size_t row) {
    const auto bucket = static_cast<std::int64_t>(std::min((times[row] - earliest) * scale, top));
    const std::int64_t is_late = times[row] > latest ? -1 : 0;
    return (bucket & ~is_late) | (static_cast<std::int64_t>(buckets) & is_late);
  });
  return order.first(counts_[buckets - 1]);
}

// With just two keys, their counts can stay in registers.
std::span<Row> Sorter::part(std::span<const double> keys) {
  const std::span<Row> room = rows(2 * keys.size() + 1);
  Row* zeros = room.data();
  Row* const first_one = zeros + keys.size() + 1;
  Row* ones = first_one;
  for (Row row = 0; row < keys.size(); ++row) {
    const auto key = static_cast<std::ptrdiff_t>(keys[row]);
    *zeros = *ones = row;
    zeros += 1 - key;
    ones += key;
  }
  counts_ = {static_cast<Row>(zeros - room.data()), static_cast<Row>(keys.size())};
  std::copy(first_one, ones, zeros);
  return room.first(keys.size());
}

std::span<Row> Sorter::group(std::span<const double> keys, std::size_t count) {
  if (count == 2) return part(keys);
  return by_counting(keys.size(), count,
                     [&](std::size_t row) { return static_cast<std::int64_t>(keys[row]); });
}

}  // namespace saltus::flow::recurrence
