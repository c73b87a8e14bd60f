// The ways round g++ 12's faults with coroutines. What must be refused is in misuse/, and the depth
// of the stack is tested with sub-processes.
#include <type_traits>

#include "saltus/random/poisson_arrivals.hpp"
#include "story.hpp"

namespace saltus {
namespace {

using CompilerFaults = Story;

TEST_F(CompilerFaults, ResultsMustBeNamedBeforeTheyAreTested) {
  EXPECT_FALSE((std::is_constructible_v<bool, Holding>));
  EXPECT_FALSE((std::is_constructible_v<bool, InTime<int>>));
  EXPECT_TRUE((std::is_constructible_v<bool, Holding&>));
  EXPECT_TRUE((std::is_constructible_v<bool, InTime<int>&>));
}

TEST_F(CompilerFaults, TemporariesInAWaitAreDestroyedOnce) {
  int alive = 0;
  Store<Counted> store(simulation, 1);
  start(simulation, [&]() -> Script {
    co_await store.put(Counted(alive));
    const auto put = co_await within(1, store.put(Counted(alive)));
    EXPECT_FALSE(put);
    EXPECT_EQ(alive, 1);
    co_await when_any(store.get([&](const Counted&) { return alive > 0; }), delay(1));
  });
  simulation.run();
  EXPECT_EQ(alive, 0);
}

TEST_F(CompilerFaults, NoAwaiterOrWaitCanBeCopied) {
  using Bell = decltype(Signal().wait());
  EXPECT_FALSE(std::is_copy_constructible_v<Bell>);
  EXPECT_FALSE(std::is_move_constructible_v<detail::Awaiter<Bell&>>);
  EXPECT_FALSE(std::is_move_constructible_v<detail::DelayAwaiter>);
  EXPECT_FALSE(std::is_move_constructible_v<detail::CallAwaiter<int>>);
}

// So several things are waited for in one co_await, and not in braces with one each.
TEST_F(CompilerFaults, MakingAWaitDoesNothingSoTheOrderOfMakingCannotMatter) {
  Store<int> store(simulation);
  Resource desk(simulation);
  ASSERT_TRUE(store.try_put(1));
  const auto race = when_any(desk.acquire(), store.get(), delay(1));
  EXPECT_EQ(store.size(), 1);
  EXPECT_EQ(desk.queue_length(), 0);
  EXPECT_EQ(simulation.pending(), 0);
}

template <class... Kept>
constexpr std::size_t strictest_alignment = std::max({alignof(Kept)...});

TEST_F(CompilerFaults, NothingThatAProcessKeepsIsOverAligned) {
  EXPECT_LE((strictest_alignment<Stream, Sampler, Distribution, PoissonArrivals, Tally, Histogram,
                                 Holding, Resource, Container, Store<int>, PriorityStore<int>,
                                 Signal, ProcessHandle<int>, Simulation>),
            alignof(std::max_align_t));
}

}  // namespace
}  // namespace saltus
