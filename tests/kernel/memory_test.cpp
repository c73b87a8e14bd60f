#include <gtest/gtest.h>
#include <sys/resource.h>

#include <array>
#include <cstdint>
#include <numeric>

#include "host/large_vector.hpp"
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

TEST(Memory, ALargeVectorKeepsItsValuesAndItsAlignmentAsItGrows) {
  constexpr std::uint64_t count = 100'000;
  host::LargeVector<std::uint64_t> values{0};
  const auto address = [&] { return reinterpret_cast<std::uintptr_t>(values.data()); };
  EXPECT_EQ(address() % 64, 0U);
  for (std::uint64_t i = 1; i <= count; ++i) values.push_back(i);
  EXPECT_EQ(address() % (std::uintptr_t{2} << 20U), 0U);
  EXPECT_EQ(std::reduce(values.begin(), values.end()), count * (count + 1) / 2);
}

}  // namespace
}  // namespace saltus
