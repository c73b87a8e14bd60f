#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <utility>

#include "saltus/kernel/detail/agenda.hpp"
#include "saltus/kernel/detail/pool.hpp"

namespace saltus::detail {

class Callbacks;

/// A timer that holds a callable, in one cache line.
struct Callback : Timer {
  std::uint64_t id = 0;  // What its handle holds; 0 once it has started or been cancelled.
  union {
    void (*destroy)(Callback&, Callbacks&);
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
    callback.destroy = &destroy<Callable>;
    callback.id = ++last_id_;
    return callback;
  }

  /// Whether `callback` is ours, and still the one that was given `id`.
  bool is_current(const Callback* callback, std::uint64_t id) const {
    return pool_.owns(callback) && callback->id == id;
  }

  /// Destroys a callable that has not been called. Its timer must not be armed.
  void discard(Callback& callback) {
    callback.id = 0;
    callback.destroy(callback, *this);
  }

  template <class Visit>
  void for_each_waiting(Visit visit) {
    pool_.for_each([&](Callback& callback) {
      if (callback.id != 0) visit(callback);
    });
  }

 private:
  template <class Callable>
  static constexpr bool fits =
      sizeof(Callable) <= sizeof(Callback::storage) && alignof(Callable) <= 8;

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
    struct Running {
      Callback& callback;
      Callbacks& owner;
      ~Running() { destroy<Callable>(callback, owner); }
    } const running{static_cast<Callback&>(timer), *static_cast<Callbacks*>(context)};
    running.callback.id = 0;
    stored<Callable>(running.callback)();
  }

  std::pmr::polymorphic_allocator<> allocator() {
    if (!large_) large_ = std::make_unique<std::pmr::unsynchronized_pool_resource>();
    return large_.get();
  }

  Pool<Callback> pool_;
  std::uint64_t last_id_ = 0;
  std::unique_ptr<std::pmr::unsynchronized_pool_resource> large_;
};

}  // namespace saltus::detail
