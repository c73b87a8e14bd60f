#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "saltus/process/detail/frames.hpp"

// The two ways in which a store keeps its items.
namespace saltus::detail {

template <class Item>
struct Shelved {
  Shelved(Item&& given, double time) : item(std::move(given)), since(time) {}

  Item item;
  double since;
};

/// In order of arrival, in a ring. Unlike a deque, it allocates nothing once it has grown.
template <class Item>
class FifoShelf {
 public:
  FifoShelf() = default;
  FifoShelf(const FifoShelf&) = delete;
  FifoShelf& operator=(const FifoShelf&) = delete;
  ~FifoShelf() {
    for (; first_ != end_; ++first_) std::destroy_at(&at(first_));
  }

  std::size_t size() const { return end_ - first_; }

  void add(Item& item, double now) {
    if (size() == mask_) [[unlikely]] {
      grow();
    }
    std::construct_at(&at(end_), std::move(item), now);
    ++end_;
  }

  /// Removes the first item that is `wanted`, which `receive` moves from. False if there is none.
  template <class Wanted, class Receive>
  bool take(Wanted& wanted, Receive receive) {
    std::size_t place = first_;
    while (place != end_ && !wanted(std::as_const(at(place).item))) ++place;
    if (place == end_) return false;
    const std::size_t first = first_;
    receive(at(place));
    for (; place != first; --place) at(place) = std::move(at(place - 1));
    std::destroy_at(&at(first));
    first_ = first + 1;
    return true;
  }

 private:
  union Slot {
    Slot() {}
    ~Slot() {}
    Shelved<Item> entry;
  };

  Shelved<Item>& at(std::size_t place) { return slots_[place & mask_].entry; }

  [[gnu::noinline]] void grow() {
    FifoShelf larger;
    larger.mask_ = std::max<std::size_t>(3, 2 * mask_ + 1);
    larger.slots_ = std::vector<Slot>(larger.mask_ + 1);
    for (std::size_t place = first_; place != end_; ++place) {
      larger.add(at(place).item, at(place).since);
    }
    slots_.swap(larger.slots_);
    std::swap(mask_, larger.mask_);
    std::swap(first_, larger.first_);
    std::swap(end_, larger.end_);
  }

  std::vector<Slot> slots_;
  std::size_t mask_ = 0;  // One less than a power of two, and the most that the slots may hold.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

/// The least first, and equals in order of arrival.
template <class Item, class Less>
class SortedShelf {
 public:
  std::size_t size() const { return entries_.size(); }

  void add(Item& item, double now) { entries_.emplace(std::move(item), now); }

  template <class Wanted, class Receive>
  bool take(Wanted& wanted, Receive receive) {
    const auto found = std::ranges::find_if(
        entries_, [&](const Shelved<Item>& entry) { return wanted(entry.item); });
    if (found == entries_.end()) return false;
    receive(entries_.extract(found).value());
    return true;
  }

 private:
  struct ByItem {
    bool operator()(const Shelved<Item>& a, const Shelved<Item>& b) const {
      return Less()(a.item, b.item);
    }
  };

  std::multiset<Shelved<Item>, ByItem, BlockAllocator<Shelved<Item>>> entries_;
};

}  // namespace saltus::detail
