#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <thread>

#include "story.hpp"

namespace saltus {
namespace {

class Farewell {
 public:
  Farewell(std::string& log, char mark) : log_(log), mark_(mark) {}
  Farewell(const Farewell&) = delete;
  Farewell& operator=(const Farewell&) = delete;
  ~Farewell() { log_ += mark_; }

 private:
  std::string& log_;
  char mark_;
};

Process<> linger(std::string& log, char mark, int depth) {
  const Farewell farewell(log, mark);
  if (depth > 0) co_await linger(log, static_cast<char>(mark + 1), depth - 1);
  co_await delay(100);
}

Process<> keep(Counted /*counted*/) { co_await delay(100); }

TEST(Lifetime, FramesAreDestroyedLatestFirstAndInnermostFirst) {
  std::string log;
  {
    Simulation simulation;
    start(simulation, []() -> Script { co_return; });
    start(simulation, linger(log, 'a', 2));
    simulation.run_until(1);
    start(simulation, linger(log, 'x', 0));
    simulation.run_until(2);
  }
  EXPECT_EQ(log, "xcba");
}

TEST(Lifetime, ArgumentsAreDestroyedOnceWhetherOrNotTheProcessRan) {
  int alive = 0;
  {
    const Process<> never_started = keep(Counted(alive));
    Simulation simulation;
    start(simulation, keep(Counted(alive)));
    simulation.run_until(1);
    start(simulation, keep(Counted(alive)));
    EXPECT_EQ(alive, 3);
  }
  EXPECT_EQ(alive, 0);
}

TEST(Lifetime, AScriptKeepsItsClosureJustAsLongAsItRuns) {
  int alive = 0;
  Simulation simulation;
  start(simulation, [counted = Counted(alive)]() -> Script { co_await delay(2); });
  simulation.run_until(1);
  EXPECT_EQ(alive, 1);
  simulation.run();
  EXPECT_EQ(alive, 0);
}

// Everything is in use and waited for.
struct Tangle {
  Tangle() {
    for (int i = 0; i < 4; ++i) {
      handle = start(*simulation, [this, i, counted = Counted(alive)]() -> Script {
        Holding mine = co_await resource->acquire();
        if (i == 0) holding = std::move(mine);
        if (i == 1) co_await store->put_from(mine);
        co_await when_any(store->get([](const Holding&) { return false; }), signal->wait(),
                          container->take(1), resource->acquire(), delay(100));
      });
    }
    simulation->at(50, [other = *handle] { other.interrupt(); });
    simulation->run_until(1);
  }

  int alive = 0;
  std::optional<Simulation> simulation{std::in_place};
  std::unique_ptr<Resource> resource = std::make_unique<Resource>(*simulation, 3);
  std::unique_ptr<Store<Holding>> store = std::make_unique<Store<Holding>>(*simulation);
  std::unique_ptr<Container> container = std::make_unique<Container>(*simulation);
  std::unique_ptr<Signal> signal = std::make_unique<Signal>();
  std::optional<Holding> holding;
  std::optional<ProcessHandle<>> handle;
};

// The sanitizers see what this test cannot.
TEST(Lifetime, ThingsMayBeDestroyedInAnyOrder) {
  std::array<int, 6> order{0, 1, 2, 3, 4, 5};
  do {
    Tangle tangle;
    const std::array<std::function<void()>, 6> destroy{[&] { tangle.simulation.reset(); },
                                                       [&] { tangle.resource.reset(), tangle.container.reset(); },
                                                       [&] { tangle.store.reset(); },
                                                       [&] { tangle.signal.reset(); },
                                                       [&] { tangle.holding.reset(); },
                                                       [&] { tangle.handle.reset(); }};
    ASSERT_EQ(tangle.alive, 4);
    for (const int which : order) destroy.at(which)();
    ASSERT_EQ(tangle.alive, 0);
  } while (std::ranges::next_permutation(order).found);
}

TEST(Lifetime, StatisticsOutliveTheSimulationUnchanged) {
  Tangle tangle;
  tangle.simulation.reset();
  EXPECT_EQ(tangle.resource->statistics().utilization, 1);
  EXPECT_EQ(tangle.resource->busy(), 3);
  EXPECT_EQ(tangle.store->statistics().size.mean, 1);
  EXPECT_FALSE(tangle.handle->interrupt());
}

TEST(Lifetime, OneWhoWaitsForWhatIsDestroyedCanStillTimeOut) {
  Simulation simulation;
  auto store = std::make_unique<Store<int>>(simulation);
  auto signal = std::make_unique<Signal>();
  std::size_t winner = 0;
  start(simulation, [&]() -> Script {
    const auto first = co_await when_any(store->get(), signal->wait(), delay(5));
    winner = first.index();
  });
  simulation.at(1, [&] { store.reset(), signal.reset(); });
  simulation.run();
  EXPECT_EQ(winner, 2);
}

TEST(Lifetime, ADestructorMayStartAProcessAsTheSimulationEnds) {
  int alive = 0;
  {
    Simulation simulation;
    const auto parting = [&](const int* /*unused*/) { start(simulation, keep(Counted(alive))); };
    using Guard = std::unique_ptr<const int, decltype(parting)>;
    start(simulation, [guard = Guard(&alive, parting)]() -> Script { co_await delay(9); });
    simulation.at(9, [guard = Guard(&alive, parting)] {});
  }
  EXPECT_EQ(alive, 0);
}

TEST(Lifetime, ASimulationMayMoveBetweenThreads) {
  int alive = 0;
  Simulation simulation;
  std::thread([&] { start(simulation, keep(Counted(alive))); }).join();
  std::thread([&] { simulation.run(); }).join();
  EXPECT_EQ(simulation.now(), 100);
  EXPECT_EQ(alive, 0);
}

}  // namespace
}  // namespace saltus
