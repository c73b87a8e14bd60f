#include "saltus/kernel/detail/event_set.hpp"

#include <algorithm>
#include <bit>

namespace saltus::detail {
namespace {

// A larger bucket is spread, not sorted.
constexpr std::size_t most_to_sort = 32;
// Small buckets are sorted several at a time, so that their timers are fetched side by side.
constexpr std::size_t least_to_sort = 8;
// The ends of all the buckets of a rung should stay in the processor's cache.
constexpr std::size_t most_buckets = 4096;

int width_in_bits(EventSet::Key value) {
  const auto high = static_cast<std::uint64_t>(value >> 64);
  return high != 0 ? 128 - std::countl_zero(high)
                   : 64 - std::countl_zero(static_cast<std::uint64_t>(value));
}

}  // namespace

EventSet::EventSet() { near_[0] = {~0ULL, ~0ULL, nullptr}; }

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

void EventSet::push_far(std::uint64_t time, std::uint64_t order, Timer* timer) {
  const Entry entry{order, time, timer};
  const Key key = entry.key();
  if (key < near_limit_) {  // The array is full.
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
  const std::size_t wanted = std::min(crowd.size / 2, most_buckets);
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

bool EventSet::refill() {
  static_assert(least_to_sort + most_to_sort <= near_capacity);
  while (!rungs_.empty() && first_ < &near_[least_to_sort]) {
    if (buckets_[rungs_.back().next].size > most_to_sort) {
      if (first_ != near_.data()) break;
      spread(take_next_bucket());
      continue;
    }
    drain(take_next_bucket(), [this](const Entry& entry) {
      __builtin_prefetch(entry.timer);
      insert_near(entry);
    });
  }
  return first_ != near_.data();
}

void EventSet::filter(bool (*keep)(const Entry&)) {
  if (rungs_.empty()) {
    const auto unwanted = [keep](const Entry& entry) { return !keep(entry); };
    first_ = std::remove_if(&near_[1], first_ + 1, unwanted) - 1;
    return;
  }
  Bucket kept;
  const auto sift = [&](const Entry& entry) {
    if (keep(entry)) append(kept, entry);
  };
  drain(take_near(), sift);
  while (!rungs_.empty()) drain(take_next_bucket(), sift);
  buckets_.push_back(kept);
  rungs_.push_back({0, no_limit, 0, 0, 0, 0});
  near_limit_ = 0;
}

}  // namespace saltus::detail
