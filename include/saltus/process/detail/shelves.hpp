#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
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
  std::size_t size() const { return size_; }

  void add(Item& item, double now) {
    if (size_ == room_) [[unlikely]] {
      grow();
    }
    at(size_).emplace(std::move(item), now);
    ++size_;
  }

  /// Removes the first item that is `wanted`, which `receive` moves from. False if there is none.
  template <class Wanted, class Receive>
  bool take(Wanted& wanted, Receive receive) {
    std::size_t place = 0;
    while (place < size_ && !wanted(std::as_const(at(place)->item))) ++place;
    if (place == size_) return false;
    receive(*at(place));
    for (; place > 0; --place) at(place) = std::move(at(place - 1));
    at(0).reset();
    ++first_;
    --size_;
    return true;
  }

 private:
  using Slot = std::optional<Shelved<Item>>;

  Slot& at(std::size_t place) { return slots_[(first_ + place) & (room_ - 1)]; }

  [[gnu::noinline]] void grow() {
    std::vector<Slot> larger(std::max<std::size_t>(4, 2 * room_));
    for (std::size_t place = 0; place < size_; ++place) larger[place] = std::move(at(place));
    slots_ = std::move(larger);
    room_ = slots_.size();
    first_ = 0;
  }

  std::vector<Slot> slots_;
  std::size_t room_ = 0;  // A power of two.
  std::size_t first_ = 0;
  std::size_t size_ = 0;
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
