#pragma once

#include <cstdint>

namespace saltus::detail {

/// An event that lives in its owner's record. It must stay readable for as long as the calendar
/// runs, even when cancelled: keep it in a Pool, or in an object that lasts the whole run.
struct Timer {
  /// `context` is what the caller of `EventCalendar::run` gave.
  using Action = void (*)(Timer& timer, void* context);

  bool is_scheduled() const { return order != 0; }

  std::uint64_t order = 0;  // Phase and sequence number. An entry with another is cancelled.
  std::uint64_t time = 0;
  Action action = nullptr;
};

}  // namespace saltus::detail
