#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "saltus/kernel/detail/pool.hpp"

namespace saltus::detail {

struct Timer;

/// A priority queue of entries with distinct keys, which adapts to their number and spread.
///
/// The few earliest are in a sorted array, and in a small model that is all there is. The rest wait
/// unsorted in buckets, and a crowded bucket is spread over a finer rung of buckets when reached:
/// a ladder queue (Tang, Goh and Thng, 2005). Here the rungs divide the whole integer key and not
/// the time alone, so ties are split like any other crowd. Each split narrows the range at least
/// eightfold, which bounds the moves of an entry whatever the times are, and an entry's rung is
/// found by bisection.
class EventSet {
 public:
  __extension__ using Key = unsigned __int128;

  struct Entry {
    std::uint64_t order;
    std::uint64_t time;
    Timer* timer;

    Key key() const { return Key{time} << 64 | order; }
  };

  EventSet();
  EventSet(const EventSet&) = delete;
  EventSet& operator=(const EventSet&) = delete;

  void push(std::uint64_t time, std::uint64_t order, Timer* timer) {
    const Entry entry{order, time, timer};
    if (entry.key() >= near_limit_ || first_ == &near_.back()) {
      push_far(time, order, timer);
    } else {
      insert_near(entry);
    }
  }

  /// The entry with the least key, or null. It is valid until the set is changed.
  const Entry* front() {
    if (first_ == near_.data() && !refill()) return nullptr;
    return first_;
  }

  /// Removes the entry that `front()` has just given.
  void pop() { --first_; }

  /// Drops the entries for which `keep` is false, in linear time.
  void filter(bool (*keep)(const Entry&));

  /// How many entries and buckets have been gone through, beyond the sorted array: its work.
  std::uint64_t moves() const { return moves_; }

 private:
  static constexpr std::size_t near_capacity = 48;
  static constexpr std::size_t chunk_capacity = 8;
  static constexpr Key no_limit = ~Key{0};

  struct Chunk {
    Chunk* next;
    std::array<Entry, chunk_capacity> entries;
  };

  /// Only the first chunk may be partly full.
  struct Bucket {
    Chunk* chunks = nullptr;
    std::size_t size = 0;
  };

  /// Buckets of width 2^shift from `base`. The last takes all from there to `end`.
  struct Rung {
    Key base;
    Key end;
    std::size_t first;  // Indices into buckets_.
    std::size_t next;
    std::size_t last;
    int shift;
  };

  void insert_near(const Entry& entry) {
    Entry* place = ++first_;
    for (; place[-1].key() < entry.key(); --place) *place = place[-1];
    *place = entry;
  }

  void push_far(std::uint64_t time, std::uint64_t order, Timer* timer);
  bool refill();
  Bucket take_next_bucket();
  Bucket take_near();
  void spread(Bucket crowd);
  void place(const Rung& rung, const Entry& entry);
  void append(Bucket& bucket, const Entry& entry);
  template <class Visit>
  static void visit_entries(Bucket bucket, Visit visit);
  template <class Visit>
  void drain(Bucket bucket, Visit visit);

  // All keys below near_limit_, in descending order after a sentinel.
  std::array<Entry, near_capacity + 1> near_{};
  Entry* first_ = near_.data();
  Key near_limit_ = no_limit;

  // From the latest keys to the earliest: each rung ends where what is left of the one before
  // starts.
  std::vector<Rung> rungs_;
  std::vector<Bucket> buckets_;
  Pool<Chunk> chunks_;
  std::uint64_t moves_ = 0;
};

}  // namespace saltus::detail
