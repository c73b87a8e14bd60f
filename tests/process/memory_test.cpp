#include <sys/resource.h>

#include <cstdlib>
#include <new>

#include "saltus/random/sampler.hpp"
#include "story.hpp"

// The sanitizers bring an allocator of their own.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SALTUS_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SALTUS_SANITIZED
#endif
#endif

#ifndef SALTUS_SANITIZED

namespace {
thread_local std::size_t allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t bytes) {
  ++allocations;
  if (void* const block = std::malloc(bytes)) return block;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }
[[gnu::noinline]] void operator delete(void* block, std::size_t /*bytes*/) noexcept {
  std::free(block);
}

namespace saltus {
namespace {

Process<> tick(Sampler& gap, long& ticks) {
  for (;;) {
    co_await delay(gap());
    ++ticks;
  }
}

TEST(Memory, AMillionLiveProcessesTakeUnder300Megabytes) {
  Sampler gap(Distribution::exponential_mean(1), Stream(1, 1, "gap"));
  long ticks = 0;
  Simulation simulation;
  for (int i = 0; i < 1'000'000; ++i) start(simulation, tick(gap, ticks));
  simulation.run_until(0.5);
  EXPECT_EQ(live_processes(simulation), 1'000'000);
  EXPECT_NEAR(static_cast<double>(ticks), 500'000, 3'000);  // Poisson: the deviation is 707.
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  EXPECT_LT(usage.ru_maxrss * 1024, 300'000'000);
}

Process<int> errand(Resource& desk, PriorityStore<int>& tray, Container& till) {
  const Holding holding = co_await desk.acquire({.patience = 5});
  co_await till.put(1);
  co_await tray.put(1);
  const auto item = co_await within(1, tray.get());
  co_await when_any(delay(0.5), delay(2));
  co_await till.take(1);
  co_return *item;
}

TEST(Memory, TheSteadyStateAllocatesNothing) {
  Simulation simulation;
  Resource desk(simulation);
  PriorityStore<int> tray(simulation);
  Store<int> belt(simulation);
  Container till(simulation);
  start(simulation, [&]() -> Script {
    for (co_await belt.put(0);; co_await belt.get()) {
      const int item =
          co_await start(simulation, errand(desk, tray, till), "an errand with a name");
      co_await belt.put(item);
    }
  });
  simulation.run_until(3'000);  // A histogram grows until it has some 2,000 values.
  const std::size_t before = allocations;
  simulation.run_until(7'000);
  EXPECT_EQ(allocations, before);
  EXPECT_GT(before, 0);
  EXPECT_EQ(desk.statistics().wait.count(), 14'001);
}

}  // namespace
}  // namespace saltus

#endif
