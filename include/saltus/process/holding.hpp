#pragma once

#include <cstdint>
#include <utility>

#include "saltus/process/detail/task.hpp"

namespace saltus {

class ResourceSet;

namespace detail {
class RequestWait;
}

/// Units of one or more resources, which go back when it is destroyed or released.
///
/// Its holder, whom preemption pauses or interrupts, is the process that last moved it or was given
/// it in an argument. In a store, or when a callback has moved it, it has no holder.
class [[nodiscard("the units go back at once unless the holding is kept")]] Holding {
 public:
  /// Holds nothing.
  Holding() = default;
  Holding(Holding&& other) noexcept : grant_(std::exchange(other.grant_, nullptr)) {
    if (grant_ != nullptr) note_move();
  }
  Holding& operator=(Holding&& other) noexcept;
  ~Holding() {
    if (grant_ != nullptr) release();
  }

  /// False if it was refused, lost or released. A process that was refused must ask this, or
  /// `balked()` or `reneged()`: if it waits again without having asked, that is an error.
  explicit operator bool() const&;
  explicit operator bool() const&& = delete;

  /// Whether it was refused because the waiting room was full.
  [[nodiscard]] bool balked() const;
  /// Whether it was refused because patience ran out.
  [[nodiscard]] bool reneged() const;

  /// Whether any of its units are taken away just now, to be restored.
  [[nodiscard]] bool preempted() const;
  /// How often units have been taken away.
  [[nodiscard]] std::uint32_t preemptions() const;

  /// The `together.length` of the first in its job. Unless it was served `together`, that throws
  /// std::invalid_argument.
  [[nodiscard]] double job_length() const;

  /// Gives the units back, and leaves it as if made by default. Harmless if it holds nothing.
  void release() noexcept;

 private:
  friend class detail::RequestWait;
  friend class ResourceSet;

  explicit Holding(detail::Grant* grant) : grant_(grant) {}
  void note_move() noexcept;

  detail::Grant* grant_ = nullptr;  // It keeps its scheduler alive.
};

}  // namespace saltus
