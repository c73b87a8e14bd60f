#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

#include "saltus/process/detail/wait.hpp"
#include "saltus/process/statistics.hpp"
#include "saltus/stats/time_average.hpp"

namespace saltus::detail {

class StoreBase;

class StoreWait : public ListedWait {
 public:
  static constexpr bool transfers = true;

  explicit StoreWait(StoreBase& of) : store(&of) {}
  StoreWait(StoreWait&& other) noexcept : store(other.store) {}

  StoreBase* store;  ///< Null if it was destroyed during the wait.
  double since;      ///< Set as it is enlisted.

 protected:
  bool may_try() const;
  const StoreWait* if_enlisted() const { return is_alone() ? nullptr : this; }
};

/// The part of a store that does not depend on its items.
class StoreBase : public Link {
 public:
  StoreBase(Simulation& simulation, std::size_t most);
  StoreBase(const StoreBase&) = delete;
  StoreBase& operator=(const StoreBase&) = delete;
  ~StoreBase();

  StoreStatistics statistics() const;
  void reset_statistics();
  void record_wait(Tally& waits, const StoreWait& wait) const;

  SchedulerReference scheduler;
  std::size_t capacity;
  Link getters;
  Link putters;
  TimeAverage level;
  Histogram stays;
  std::uint64_t puts = 0;
  Tally get_waits;  // Only those above 0, which are the fewer.
  Tally put_waits;
};

template <class Item>
class Getter : public StoreWait {
 public:
  using StoreWait::StoreWait;

  virtual bool wants(const Item& offered) = 0;

  std::optional<Item> item;
};

template <class Item>
class Putter : public StoreWait {
 public:
  using StoreWait::StoreWait;

  virtual Item& item() = 0;
};

struct AnyItem {
  bool operator()(const auto& /*item*/) const { return true; }
};

/// No getter waits while an item that it wants is there, and no putter while there is room, unless
/// its process is paused.
template <class Item, class Shelf>
class StoreCore : public StoreBase {
 public:
  using StoreBase::StoreBase;

  std::size_t size() const { return shelf_.size(); }

  /// Moves from `item` if it can go in or to a getter. `putter` is null unless that is waiting.
  /// `served` is a getter that has just had its item, and has yet to be withdrawn.
  bool offer(Item& item, double now, const StoreWait* putter, const StoreWait* served = nullptr) {
    [[maybe_unused]] const Unheld unheld(*scheduler.get());
    if (getters.is_alone() || !offer_to_getter(item, putter, served)) {
      if (shelf_.size() == capacity) return false;
      shelf_.add(item, now);
      level.add(now, 1);
    }
    ++puts;
    if (putter != nullptr) record_wait(put_waits, *putter);
    return true;
  }

  /// Fills `into` if a wanted item is there, or else is being put. `getter` is as `putter` above.
  template <class Wanted>
  bool fetch(Wanted& wanted, std::optional<Item>& into, double now, const StoreWait* getter) {
    [[maybe_unused]] const Unheld unheld(*scheduler.get());
    const bool found = shelf_.take(wanted, [&](auto& entry) {
      into.emplace(std::move(entry.item));
      stays.add(now - entry.since);
    });
    if (found) {
      level.add(now, -1);
      if (!putters.is_alone()) admit(getter);
    } else if (putters.is_alone() || !fetch_from_putter(wanted, into, getter)) {
      return false;
    }
    if (getter != nullptr) record_wait(get_waits, *getter);
    return true;
  }

 private:
  /// While it lasts, holdings that are moved have no holder.
  class NoHolder {
   public:
    explicit NoHolder(Scheduler& of) : of_(of), current_(std::exchange(of.current, nullptr)) {}
    NoHolder(const NoHolder&) = delete;
    NoHolder& operator=(const NoHolder&) = delete;
    ~NoHolder() { of_.current = current_; }

   private:
    Scheduler& of_;
    Task* current_;
  };
  using Unheld = std::conditional_t<std::is_trivially_copyable_v<Item>, Scheduler&, NoHolder>;

  // A process that waits both to put and to get must do just one of them.
  static bool may_serve(const StoreWait& wait, const StoreWait* asker) {
    return !wait.task().is_paused() && (asker == nullptr || &asker->task() != &wait.task());
  }

  [[gnu::noinline]] bool offer_to_getter(Item& item, const StoreWait* putter,
                                         const StoreWait* served) {
    auto* const getter = getters.template find<Getter<Item>>([&](Getter<Item>& each) {
      return may_serve(each, putter) && may_serve(each, served) && each.wants(item);
    });
    if (getter == nullptr) return false;
    getter->item.emplace(std::move(item));
    stays.add(0);
    record_wait(get_waits, *getter);
    getter->complete();
    return true;
  }

  [[gnu::noinline]] void admit(const StoreWait* getter) {
    while (shelf_.size() < capacity) {
      Putter<Item>* const putter = putters.template find<Putter<Item>>(
          [&](const Putter<Item>& each) { return may_serve(each, getter); });
      if (putter == nullptr) return;
      offer(putter->item(), scheduler->now(), putter, getter);
      putter->complete();
    }
  }

  template <class Wanted>
  [[gnu::noinline]] bool fetch_from_putter(Wanted& wanted, std::optional<Item>& into,
                                           const StoreWait* getter) {
    Putter<Item>* const putter = putters.template find<Putter<Item>>([&](Putter<Item>& each) {
      return may_serve(each, getter) && wanted(std::as_const(each.item()));
    });
    if (putter == nullptr) return false;
    into.emplace(std::move(putter->item()));
    stays.add(0);
    ++puts;
    record_wait(put_waits, *putter);
    putter->complete();
    return true;
  }

  Shelf shelf_;
};

template <class Item, class Core, class Filter>
class [[nodiscard("a wait does nothing without co_await")]] Get final : public Getter<Item> {
 public:
  Get(Core& core, Filter filter) : Getter<Item>(core), filter_(std::move(filter)) {
    require_trivial_predicate<Filter>();
  }

  bool try_at_first(Task& task) {
    task.require(core().scheduler.get());
    return core().fetch(filter_, this->item, task.calendar->now(), nullptr);
  }
  bool try_now() override {
    if (!this->may_try()) return false;
    return core().fetch(filter_, this->item, this->task().calendar->now(), this->if_enlisted());
  }
  void enlist() override {
    this->since = this->store->scheduler->now();
    this->store->getters.append(*this);
  }
  bool wants(const Item& offered) override { return filter_(offered); }
  Item take() { return std::move(*this->item); }

 private:
  Core& core() const { return *static_cast<Core*>(this->store); }

  [[no_unique_address]] Filter filter_;
};

/// `Held` is the item, or a reference to it.
template <class Item, class Core, class Held>
class [[nodiscard("a wait does nothing without co_await")]] Put final : public Putter<Item> {
 public:
  static constexpr bool owns_the_only_copy =
      !std::is_reference_v<Held> && !std::is_copy_constructible_v<Item>;

  Put(Core& core, Held&& given) : Putter<Item>(core), item_(std::forward<Held>(given)) {}

  bool try_at_first(Task& task) {
    task.require(core().scheduler.get());
    return core().offer(item_, task.calendar->now(), nullptr);
  }
  bool try_now() override {
    if (!this->may_try()) return false;
    return core().offer(item_, this->task().calendar->now(), this->if_enlisted());
  }
  void enlist() override {
    this->since = this->store->scheduler->now();
    this->store->putters.append(*this);
  }
  Item& item() override { return item_; }
  void take() const {}

 private:
  Core& core() const { return *static_cast<Core*>(this->store); }

  Held item_;
};

}  // namespace saltus::detail
