#include <gtest/gtest.h>

#include <array>
#include <optional>
#include <random>
#include <tuple>
#include <vector>

#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::detail {
namespace {

using Firing = std::tuple<std::ptrdiff_t, double, std::size_t>;  // Which, when, and those pending.

// Stops and starts timers at random, in whole times so that many tie. A start is mostly for what
// was left, as with a machine's life, and sometimes for an earlier time.
std::vector<Firing> stop_and_start(bool is_lazy, unsigned seed, std::size_t count) {
  EventCalendar<double> calendar({}, 1'000'000);
  std::vector<LazyTimer> timers(count);
  std::vector<double> left(count, 5);
  std::array<Timer, 8> cancelled;
  std::mt19937 random(seed);
  std::vector<Firing> firings;
  for (int round = 0; round < 5000; ++round) {
    const std::size_t i = random() % count;
    if (timers[i].is_scheduled()) {
      left[i] = calendar.time_left(timers[i]).value;
      is_lazy ? calendar.cancel_lazily(timers[i]) : calendar.cancel(timers[i]);
    } else {
      if (left[i] == 0 || random() % 8 == 0) left[i] = static_cast<double>(random() % (8 * count));
      is_lazy ? calendar.schedule_lazily(timers[i], left[i], Phase::allot)
              : calendar.schedule_after(timers[i], left[i], Phase::allot);
    }
    // These have the set swept again and again.
    for (Timer& timer : cancelled) calendar.schedule(timer, 1e9);
    for (Timer& timer : cancelled) calendar.cancel(timer);
    calendar.run(calendar.now() + static_cast<double>(random() % 2), 1'000'000, [&](Timer& timer) {
      firings.emplace_back(static_cast<LazyTimer*>(&timer) - timers.data(), calendar.now(),
                           calendar.pending());
      return std::optional<Stop>();
    });
  }
  return firings;
}

TEST(LazyTimer, FiresJustWhenAnOrdinaryTimerWould) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    const std::size_t count = std::array<std::size_t, 3>{2, 20, 200}[seed % 3];
    const std::vector<Firing> expected = stop_and_start(false, seed, count);
    EXPECT_GT(expected.size(), 100U);
    EXPECT_EQ(stop_and_start(true, seed, count), expected) << "seed " << seed;
  }
}

}  // namespace
}  // namespace saltus::detail
