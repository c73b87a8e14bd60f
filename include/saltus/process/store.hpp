#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

#include "saltus/kernel/simulation.hpp"
#include "saltus/process/detail/shelves.hpp"
#include "saltus/process/detail/store_core.hpp"
#include "saltus/process/statistics.hpp"

namespace saltus {

/// Items that are put in and got out, oldest first, or least first if there is a `Less`. They need
/// only be movable. Those who wait to put, or to get, are served in the order they came.
///
/// With no room, an item can still pass straight from a putter to a getter, so a capacity of 0
/// makes them meet. If the store is destroyed, those who wait go on waiting.
template <std::movable Item, class Less = void>
class Store {
  static_assert(alignof(Item) <= alignof(std::max_align_t),
                "compilers misalign an over-aligned item in a process: store a pointer to it");

  using Shelf = std::conditional_t<std::is_void_v<Less>, detail::FifoShelf<Item>,
                                   detail::SortedShelf<Item, Less>>;
  using Core = detail::StoreCore<Item, Shelf>;

 public:
  explicit Store(Simulation& simulation,
                 std::size_t capacity = std::numeric_limits<std::size_t>::max())
      : core_(simulation, capacity) {}

  /// Waits for room, and puts in a copy.
  detail::Put<Item, Core, Item> put(const Item& item) { return {core_, Item(item)}; }

  /// Waits for room. The wait owns the item, and destroys it if it is cut short.
  detail::Put<Item, Core, Item> put(Item&& item) {
    static_assert(!std::is_aggregate_v<Item> || std::is_trivially_destructible_v<Item>,
                  "g++ 12 destroys a temporary aggregate twice in a co_await expression: give the "
                  "item a name, and use put_from");
    return {core_, std::move(item)};
  }

  /// Waits for room, and moves from `item` only when it goes in. If the wait is cut short, the
  /// caller still has it.
  detail::Put<Item, Core, Item&> put_from(Item& item) { return {core_, item}; }

  /// Waits for an item, and gives it.
  detail::Get<Item, Core, detail::AnyItem> get() { return {core_, {}}; }

  /// Waits for an item that `filter` accepts, and holds up nobody meanwhile. Each item is shown to
  /// the filter once, so its answer should depend on the item alone.
  template <std::predicate<const Item&> Filter>
  detail::Get<Item, Core, Filter> get(Filter filter) {
    return {core_, std::move(filter)};
  }

  /// Puts without waiting, as a callback can. If there is no room it is false, and `item` is
  /// intact.
  [[nodiscard]] bool try_put(Item&& item) {
    return core_.offer(item, core_.scheduler->now(), nullptr);
  }
  [[nodiscard]] bool try_put(const Item& item) { return try_put(Item(item)); }

  /// Gets without waiting, as a callback can.
  template <std::predicate<const Item&> Filter = detail::AnyItem>
  [[nodiscard]] std::optional<Item> try_get(Filter filter = {}) {
    std::optional<Item> item;
    if (!core_.fetch(filter, item, core_.scheduler->now(), nullptr)) return std::nullopt;
    // The move makes the caller the holder of any holding in it.
    return std::move(*item);  // NOLINT(bugprone-optional-value-conversion)
  }

  [[nodiscard]] std::size_t size() const { return core_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] std::size_t capacity() const { return core_.capacity; }

  [[nodiscard]] StoreStatistics statistics() const { return core_.statistics(); }
  void reset_statistics() { core_.reset_statistics(); }

 private:
  Core core_;
};

/// A store that gives its least item first, and equals in the order they came.
template <class Item, class Less = std::less<>>
using PriorityStore = Store<Item, Less>;

}  // namespace saltus
