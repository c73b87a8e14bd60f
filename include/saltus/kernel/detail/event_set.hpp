#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "saltus/kernel/detail/pool.hpp"
#include "saltus/kernel/detail/timer.hpp"

namespace saltus::detail {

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

  /// The key's halves are apart, or compilers would move them as one, and a wide load has to wait
  /// for narrow stores.
  struct Entry {
    std::uint64_t order;
    Timer* timer;
    std::uint64_t time;

    Key key() const { return Key{time} << 64 | order; }
    bool is_live() const { return timer->order == order; }
    bool is_reminder() const { return (order & reminder_mark) != 0; }
  };

  /// In the order of an entry that is never live, but that `sweep` must keep: see `LazyTimer`.
  static constexpr std::uint64_t reminder_mark = std::uint64_t{1} << 61;

  EventSet();
  EventSet(const EventSet&) = delete;
  EventSet& operator=(const EventSet&) = delete;

  [[gnu::always_inline]] void push(std::uint64_t time, std::uint64_t order, Timer* timer) {
    if (time >= static_cast<std::uint64_t>(near_limit_ >> 64) || first_ == &near_.back())
        [[unlikely]] {
      return push_slowly(time, order, timer);
    }
    insert_near({order, timer, time});
  }

  /// The entry with the least key, or null. It is valid until the set is changed.
  const Entry* front() {
    if (!has_any_at_hand() && !refill()) return nullptr;
    return first_;
  }

  /// What `front()` would give if that needs no work, or else an entry that is later than any time.
  const Entry& at_hand() const { return *first_; }
  bool has_any_at_hand() const { return first_ != near_.data(); }

  /// True only if every entry is later than `time`. It is quick, and may be false even then.
  bool is_all_after(std::uint64_t time) const {
    return time < first_->time && time < static_cast<std::uint64_t>(near_limit_ >> 64);
  }

  /// Whether there may be an entry whose time is later than that of `front()`, which has just been
  /// asked for, by no more than `width`.
  bool has_any_within(std::uint64_t width) const {
    const Entry* later = first_ - 1;
    while (later->time == first_->time) --later;
    const auto limit = static_cast<std::uint64_t>(near_limit_ >> 64);
    return (later != near_.data() ? later->time : limit) - first_->time <= width;
  }

  /// Removes the entry that `front()` or `at_hand()` has just given.
  void pop() { --first_; }

  /// Drops the entries that are not live, in linear time. Nothing else here reads a timer.
  void sweep();

  /// How many entries and buckets have been gone through, beyond the sorted array: its work.
  std::uint64_t moves() const { return moves_; }

 private:
  static constexpr std::size_t near_capacity = 48;
  static constexpr Key no_limit = ~Key{0};

  struct Chunk;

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

  // An entry's order and timer are moved as one, and so must be written as one.
  [[gnu::always_inline]] void insert_near(const Entry& entry) {
    using Pair = std::uint64_t __attribute__((vector_size(16)));
    static_assert(offsetof(Entry, time) == sizeof(Pair));
    Entry* place = ++first_;
    std::uint64_t time = place[-1].time;
    const auto move_down = [&] {
      std::memcpy(place, place - 1, sizeof(Pair));
      place->time = time;
      time = (--place)[-1].time;
    };
    while (time < entry.time) move_down();
    if (time == entry.time) [[unlikely]] {
      while (time == entry.time && place[-1].order < entry.order) move_down();
    }
    const Pair pair{entry.order, reinterpret_cast<std::uintptr_t>(entry.timer)};
    std::memcpy(place, &pair, sizeof pair);
    place->time = entry.time;
  }

  void push_slowly(std::uint64_t time, std::uint64_t order, Timer* timer);
  bool refill();
  Bucket take_next_bucket();
  Bucket take_near();
  void sort_into_near(const Entry* batch, std::size_t size);
  void spread(Bucket crowd);
  void place(const Rung& rung, const Entry& entry);
  void append(Bucket& bucket, const Entry& entry);
  template <class Visit>
  static void visit_entries(Bucket bucket, Visit visit);
  template <class Visit>
  void drain(Bucket bucket, Visit visit);

  Key near_limit_ = no_limit;
  Entry* first_;
  // All keys below near_limit_, in descending order after a sentinel.
  std::array<Entry, near_capacity + 1> near_{};

  // From the latest keys to the earliest: each rung ends where what is left of the one before
  // starts.
  std::vector<Rung> rungs_;
  std::vector<Bucket> buckets_;
  Pool<Chunk> chunks_;
  std::uint64_t moves_ = 0;
};

}  // namespace saltus::detail
