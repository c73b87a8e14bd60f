#include <gtest/gtest.h>
#include <sys/resource.h>

#include <array>

#include "saltus/kernel/simulation.hpp"

namespace saltus {
namespace {

long peak_kilobytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return usage.ru_maxrss;
}

// Kept, the three million entries alone would take 72 MB.
TEST(Memory, CancelledEventsDoNotPileUp) {
  Simulation simulation;
  for (int i = 0; i < 1000; ++i) simulation.at(i, [] {});
  const long before = peak_kilobytes();
  for (int i = 0; i < 3'000'000; ++i) {
    simulation.cancel(simulation.at(1e6 + i, [large = std::array<int, 20>{}] { (void)large; }));
  }
  EXPECT_EQ(simulation.pending(), 1000);
  EXPECT_LT(peak_kilobytes() - before, 10'000);
}

}  // namespace
}  // namespace saltus
