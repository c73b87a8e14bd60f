#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "models/flow/recurrence/block.hpp"

namespace saltus::flow::recurrence {

/// Finds the order of rows. Times are not negative, and equal ones keep their order. What it gives
/// lasts until it is next used.
class Sorter {
 public:
  /// The thread's own, which keeps its memory from one replication to the next.
  static Sorter& of_this_thread();

  /// For two runs that are each in order. The second starts at `second`.
  std::span<Row> merge(std::span<const double> times, std::size_t second);

  /// Those after `latest` come last, and may be left unsorted. It is quickest if no time comes
  /// after as many as `abreast` later ones, as when so many servers finish their jobs.
  std::span<Row> sort(std::span<const double> times, double abreast, double latest);

  /// By `keys`, which are whole numbers below `count`. `ends` then tells where each key's rows end.
  std::span<Row> group(std::span<const double> keys, std::size_t count);
  std::span<const Row> ends() const { return counts_; }

  /// Room for so many.
  std::span<Row> rows(std::size_t count);

 private:
  std::span<Row> roughly_by_overtaking(std::span<const double> times, std::size_t abreast);
  std::span<Row> roughly_by_buckets(std::span<const double> times, double latest);
  std::span<Row> part(std::span<const double> keys);
  template <class Key>
  std::span<Row> by_counting(std::size_t size, std::size_t count, Key key);

  std::vector<Row> rows_;
  std::vector<Row> counts_;
};

}  // namespace saltus::flow::recurrence
