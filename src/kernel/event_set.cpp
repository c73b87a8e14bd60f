#include "saltus/kernel/detail/event_set.hpp"

#include <algorithm>
#include <bit>
#include <span>
#include <tuple>
#include <utility>

namespace saltus::detail {
namespace {

constexpr std::size_t chunk_capacity = 16;
// A larger bucket is spread, not sorted.
constexpr std::size_t max_to_sort = 32;
// Small buckets are sorted several at a time, so that their timers are fetched side by side.
constexpr std::size_t least_to_sort = 16;
// So that each split narrows the range at least eightfold.
constexpr std::size_t fewest_buckets = 16;
// The ends of all the buckets of a rung should stay in the processor's cache.
constexpr std::size_t max_buckets = 4096;

int width_in_bits(EventSet::Key value) {
  const auto high = static_cast<std::uint64_t>(value >> 64);
  return high != 0 ? 128 - std::countl_zero(high)
                   : 64 - std::countl_zero(static_cast<std::uint64_t>(value));
}

// For each entry, how many others are later, going by the leading bits in which their keys differ.
// Entries that these bits do not tell apart are ranked as they come, so no two ranks are the same.
std::array<std::uint16_t, max_to_sort> rough_ranks(std::span<const EventSet::Entry> entries) {
  constexpr int index_bits = std::bit_width(max_to_sort - 1);
  constexpr int key_bits = 15 - index_bits;
  using Lanes = std::int16_t __attribute__((vector_size(16)));
  using Row = std::array<Lanes, max_to_sort * sizeof(std::int16_t) / sizeof(Lanes)>;

  const auto range_of = [&](auto part) {
    std::uint64_t low = ~0ULL;
    std::uint64_t high = 0;
    for (const EventSet::Entry& entry : entries) {
      low = std::min(low, entry.*part);
      high = std::max(high, entry.*part);
    }
    return std::pair(low, high - low);
  };
  auto part = &EventSet::Entry::time;
  auto [low, span] = range_of(part);
  if (span == 0) std::tie(low, span) = range_of(part = &EventSet::Entry::order);
  const int shift = std::max(width_in_bits(span) - key_bits, 0);

  std::array<std::int16_t, max_to_sort> keys{};
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const std::uint64_t leading = (entries[i].*part - low) >> shift;
    keys[i] = static_cast<std::int16_t>(leading << index_bits | (max_to_sort - 1 - i));
  }
  const auto all = std::bit_cast<Row>(keys);
  Row ranks{};
  for (std::size_t i = 0; i < entries.size(); ++i) {
    // A comparison that holds gives -1.
    for (std::size_t j = 0; j < ranks.size(); ++j) ranks[j] -= keys[i] > all[j];
  }
  return std::bit_cast<std::array<std::uint16_t, max_to_sort>>(ranks);
}

}  // namespace

struct EventSet::Chunk {
  Chunk* next;
  std::array<Entry, chunk_capacity> entries;
};

EventSet::EventSet() {
  first_ = near_.data();
  *first_ = {~0ULL, nullptr, ~0ULL};
}

template <class Visit>
void EventSet::visit_entries(Bucket bucket, Visit visit) {
  std::size_t count = (bucket.size - 1) % chunk_capacity + 1;
  for (const Chunk* chunk = bucket.chunks; chunk != nullptr; chunk = chunk->next) {
    for (std::size_t i = 0; i < count; ++i) visit(chunk->entries[i]);
    count = chunk_capacity;
  }
}

template <class Visit>
void EventSet::drain(Bucket bucket, Visit visit) {
  moves_ += bucket.size + 1;
  std::size_t count = (bucket.size - 1) % chunk_capacity + 1;
  for (Chunk* chunk = bucket.chunks; chunk != nullptr; count = chunk_capacity) {
    Chunk* const next = chunk->next;
    // Newest first: ties then reach the sorted array in the order that moves nothing.
    while (count > 0) visit(chunk->entries[--count]);
    chunks_.give_back(chunk);
    chunk = next;
  }
}

inline void EventSet::append(Bucket& bucket, const Entry& entry) {
  const std::size_t index = bucket.size % chunk_capacity;
  if (index == 0) {
    Chunk* const chunk = chunks_.take();
    chunk->next = bucket.chunks;
    bucket.chunks = chunk;
  }
  bucket.chunks->entries[index] = entry;
  ++bucket.size;
}

inline void EventSet::place(const Rung& rung, const Entry& entry) {
  const Key offset = std::min<Key>((entry.key() - rung.base) >> rung.shift, rung.last - rung.first);
  append(buckets_[rung.first + static_cast<std::size_t>(offset)], entry);
}

void EventSet::push_slowly(std::uint64_t time, std::uint64_t order, Timer* timer) {
  const Entry entry{order, timer, time};
  const Key key = entry.key();
  if (key < near_limit_) [[unlikely]] {
    if (first_ != &near_.back()) return insert_near(entry);
    Bucket crowd = take_near();
    append(crowd, entry);
    spread(crowd);
    return;
  }
  const auto reaches = [key](const Rung& rung) { return key < rung.end; };
  const bool outermost = rungs_.size() == 1 || !reaches(rungs_[1]);
  place(outermost ? rungs_[0] : std::partition_point(rungs_.begin(), rungs_.end(), reaches)[-1],
        entry);
}

EventSet::Bucket EventSet::take_near() {
  Bucket bucket;
  for (; first_ != near_.data(); --first_) append(bucket, *first_);
  return bucket;
}

// Makes a rung of entries that are all below near_limit_, while the array is empty.
void EventSet::spread(Bucket crowd) {
  Key low = no_limit;
  Key high = 0;
  visit_entries(crowd, [&](const Entry& entry) {
    low = std::min(low, entry.key());
    high = std::max(high, entry.key());
  });
  // The outermost rung's times thin out, and its first buckets get most of what is still to come.
  const bool is_even = near_limit_ != no_limit || high >> 64 == low >> 64;
  const std::size_t wanted =
      std::clamp(crowd.size / (is_even ? 8 : 2), fewest_buckets, max_buckets);
  const int shift = width_in_bits((high - low) / wanted);
  const std::size_t first = buckets_.size();
  const std::size_t last = first + static_cast<std::size_t>((high - low) >> shift) + 1;
  buckets_.resize(last + 1);
  const Rung rung{low, near_limit_, first, first, last, shift};
  rungs_.push_back(rung);
  near_limit_ = low;
  drain(crowd, [&](const Entry& entry) { place(rung, entry); });
}

// Also raises near_limit_ to the bucket's end.
inline EventSet::Bucket EventSet::take_next_bucket() {
  Rung& rung = rungs_.back();
  const Bucket bucket = buckets_[rung.next];
  if (rung.next++ == rung.last) {
    near_limit_ = rung.end;
    buckets_.resize(rung.first);
    rungs_.pop_back();
  } else {
    const Key passed = Key{rung.next - rung.first} << rung.shift;
    near_limit_ = rung.base + std::min(passed, rung.end - rung.base);
  }
  return bucket;
}

// The array must be empty. Ranks by a few bits of each key, which takes no branch, leave the exact
// comparisons of insert_near with little to move and easy to predict.
inline void EventSet::sort_into_near(const Entry* batch, std::size_t size) {
  const std::array ranks = rough_ranks({batch, size});
  std::array<const Entry*, max_to_sort> in_order;
  for (std::size_t i = 0; i < size; ++i) in_order[ranks[i]] = &batch[i];
  for (std::size_t i = 0; i < size; ++i) insert_near(*in_order[i]);
}

bool EventSet::refill() {
  static_assert(max_to_sort < near_capacity);
  std::array<Entry, max_to_sort> batch;
  std::size_t size = 0;
  while (!rungs_.empty() && size < least_to_sort) {
    if (size + buckets_[rungs_.back().next].size > max_to_sort) {
      if (size > 0) break;
      spread(take_next_bucket());
      continue;
    }
    drain(take_next_bucket(), [&](const Entry& entry) {
      __builtin_prefetch(entry.timer);
      batch[size++] = entry;
    });
  }
  if (size > 0) sort_into_near(batch.data(), size);
  return size > 0;
}

void EventSet::sweep() {
  Entry* kept = near_.data();
  for (const Entry* entry = &near_[1]; entry <= first_; ++entry) {
    kept[1] = *entry;
    kept += entry->is_live() || entry->is_reminder() ? 1 : 0;
  }
  first_ = kept;
  if (rungs_.empty()) return;
  const Key limit = near_limit_;
  Bucket far;
  while (!rungs_.empty()) {
    drain(take_next_bucket(), [&](const Entry& entry) {
      if (entry.is_live() || entry.is_reminder()) append(far, entry);
    });
  }
  buckets_.push_back(far);
  rungs_.push_back({limit, no_limit, 0, 0, 0, 0});
  near_limit_ = limit;
}

}  // namespace saltus::detail
