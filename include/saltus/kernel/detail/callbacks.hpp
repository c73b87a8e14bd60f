#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <type_traits>
#include <utility>

#include "saltus/kernel/detail/event_calendar.hpp"
#include "saltus/kernel/detail/pool.hpp"

namespace saltus::detail {

class Callbacks;

/// A timer that holds a callable, in one cache line.
struct Callback : Timer {
  std::uint64_t id = 0;  // What its handle holds: its sequence number when first scheduled.
  union {
    void (*destroy)(Callback&, Callbacks&);  // Null for a plain callable.
    Callback* next;
  };
  alignas(8) std::array<std::byte, 24> storage;
};

/// Owns the callables that are scheduled. Their timers need this object as their context.
class Callbacks {
 public:
  Callbacks() = default;
  Callbacks(const Callbacks&) = delete;
  Callbacks& operator=(const Callbacks&) = delete;

  template <class Callable, class Given>
  Callback& make(Given&& given) {
    Callback& callback = *pool_.take();
    try {
      if constexpr (fits<Callable>) {
        new (callback.storage.data()) Callable(std::forward<Given>(given));
      } else {
        new (callback.storage.data())
            Callable*(allocator().template new_object<Callable>(std::forward<Given>(given)));
      }
    } catch (...) {
      pool_.give_back(&callback);
      throw;
    }
    callback.action = &call<Callable>;
    callback.destroy = is_plain<Callable> ? nullptr : &destroy<Callable>;
    return callback;
  }

  /// Whether `callback` is ours, and still waits as the one that was given `id`.
  bool is_current(const Callback* callback, std::uint64_t id) const {
    return pool_.owns(callback) && callback->id == id && callback->is_scheduled();
  }

  /// Destroys a callable that has not been called. Its timer must not be scheduled.
  void discard(Callback& callback) {
    if (callback.destroy != nullptr) return callback.destroy(callback, *this);
    pool_.give_back(&callback);
  }

  template <class Visit>
  void for_each_waiting(Visit visit) {
    pool_.for_each([&](Callback& callback) {
      if (callback.is_scheduled()) visit(callback);
    });
  }

 private:
  template <class Callable>
  static constexpr bool fits =
      sizeof(Callable) <= sizeof(Callback::storage) && alignof(Callable) <= 8;

  template <class Callable>
  static constexpr bool is_plain = fits<Callable> && std::is_trivially_copyable_v<Callable> &&
                                   std::is_move_constructible_v<Callable>;

  template <class Callable>
  static Callable& stored(Callback& callback) {
    if constexpr (fits<Callable>) {
      return *std::launder(reinterpret_cast<Callable*>(callback.storage.data()));
    } else {
      return **std::launder(reinterpret_cast<Callable**>(callback.storage.data()));
    }
  }

  template <class Callable>
  static void destroy(Callback& callback, Callbacks& owner) {
    if constexpr (fits<Callable>) {
      std::destroy_at(&stored<Callable>(callback));
    } else {
      owner.allocator().delete_object(&stored<Callable>(callback));
    }
    owner.pool_.give_back(&callback);
  }

  template <class Callable>
  static void call(Timer& timer, void* context) {
    auto& callback = static_cast<Callback&>(timer);
    auto& owner = *static_cast<Callbacks*>(context);
    if constexpr (is_plain<Callable>) {
      // Its record is then free for the event that it schedules, and nothing is left to do after.
      Callable callable(std::move(stored<Callable>(callback)));
      owner.pool_.give_back(&callback);
      callable();
    } else {
      struct Running {
        Callback& callback;
        Callbacks& owner;
        ~Running() { destroy<Callable>(callback, owner); }
      } const running{callback, owner};
      stored<Callable>(callback)();
    }
  }

  std::pmr::polymorphic_allocator<> allocator() {
    if (!large_) large_ = std::make_unique<std::pmr::unsynchronized_pool_resource>();
    return large_.get();
  }

  Pool<Callback> pool_;
  std::unique_ptr<std::pmr::unsynchronized_pool_resource> large_;
};

}  // namespace saltus::detail
