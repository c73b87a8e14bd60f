#include <limits>
#include <stdexcept>

#include "story.hpp"

namespace saltus {
namespace {

using Signals = Story;
using Conditions = Story;
using Races = Story;

Process<int> echo_after(double length, int value) {
  co_await delay(length);
  co_return value;
}

TEST_F(Signals, WakeOneOrAllInTheOrderTheyCameAndHaveNoMemory) {
  Signal bell;
  EXPECT_FALSE(bell.notify_one());
  for (const char* name : {"a", "b", "c"}) {
    start(simulation, [&, name]() -> Script {
      co_await bell.wait();
      say(name);
    });
  }
  simulation.at(1, [&] { bell.notify_one(); });
  simulation.at(2, [&] { bell.notify_all(); });
  EXPECT_EQ(told(), (Lines{"1 a", "2 b", "2 c"}));
}

TEST_F(Signals, TheirConditionsAreAskedOnlyAtANotice) {
  Signal changed;
  int level = 0;
  start(simulation, [&]() -> Script {
    co_await changed.wait_until([&] { return level >= 2; });
    say("enough");
  });
  simulation.at(1, [&] { level = 1, changed.notify_all(); });
  simulation.at(2, [&] { level = 2; });
  simulation.at(3, [&] { changed.notify_all(); });
  EXPECT_EQ(told(), Lines{"3 enough"});
}

TEST_F(Conditions, SeeWhatACallbackChangesAndStillHoldWhenTheProcessGoesOn) {
  int tickets = 0;
  for (const char* name : {"a", "b"}) {
    start(simulation, [&, name]() -> Script {
      co_await wait_until([&] { return tickets > 0; });
      --tickets;
      say(name);
    });
  }
  simulation.at(1, [&] { ++tickets; });
  simulation.at(4, [&] { ++tickets; });
  EXPECT_EQ(told(), (Lines{"1 a", "4 b"}));
}

TEST_F(Conditions, SeeWhatChangesBetweenRuns) {
  bool open = false;
  start(simulation, [&]() -> Script {
    co_await wait_until([&] { return open; });
    say("in");
  });
  simulation.run_until(7);
  EXPECT_EQ(live_processes(simulation), 1);
  open = true;
  EXPECT_EQ(told(), Lines{"7 in"});
  EXPECT_EQ(live_processes(simulation), 0);
}

TEST_F(Conditions, DoNotSeeAQueueThatLastsNoTime) {
  Resource desk(simulation);
  start(simulation, [&]() -> Script {
    co_await wait_until([&] { return desk.queue_length() > 0; });
    say("a queue");
  });
  start(simulation, visit("a", desk, 1, 5));
  start(simulation, visit("b", desk, 2, 1));
  EXPECT_THAT(told(), testing::Contains("2 a queue"));
}

TEST_F(Conditions, OneThatThrowsFailsInTheNameOfItsProcess) {
  std::vector<int> values{0};
  start(
      simulation, [&]() -> Script { co_await wait_until([&] { return values.at(0) > 0; }); },
      "watcher");
  simulation.at(2, [&] { values.clear(); });
  EXPECT_THAT(failure(), testing::StartsWith("at time 2: process 'watcher'"));
}

TEST_F(Races, TheFirstWinsAndTheRestLeaveNothingBehind) {
  Signal bell;
  const auto quick = start(simulation, echo_after(2, 8));
  start(simulation, [&]() -> Script {
    const auto first = co_await when_any(delay(100), bell.wait(), quick);
    say(std::to_string(std::get<2>(first)));
  });
  EXPECT_EQ(told(), Lines{"2 8"});
  EXPECT_EQ(simulation.now(), 2);
  EXPECT_FALSE(bell.notify_one());
}

TEST_F(Races, WhenAllWaitsForTheLastAndRemembersTheOthers) {
  Signal bell;
  const auto worker = start(simulation, echo_after(2, 8));
  start(simulation, [&]() -> Script {
    const auto all = co_await when_all(bell.wait(), delay(5), worker);
    say(std::to_string(std::get<2>(all)));
  });
  simulation.at(1, [&] { bell.notify_all(); });
  EXPECT_EQ(told(), Lines{"5 8"});
}

TEST_F(Races, CanBeNested) {
  bool ready = false;
  start(simulation, [&]() -> Script {
    for (int round = 0; round < 2; ++round) {
      const auto both = co_await within(4, when_all(delay(1), wait_until([&] { return ready; })));
      say(both ? "in time" : "too late");
    }
  });
  simulation.at(8, [&] { ready = true; });
  EXPECT_EQ(told(), (Lines{"4 too late", "8 in time"}));
}

TEST_F(Races, TakeAnyNumberOfOneKind) {
  std::vector<ProcessHandle<int>> workers;
  for (const int length : {5, 2, 9})
    workers.push_back(start(simulation, echo_after(length, length)));
  start(simulation, [&]() -> Script {
    const Winner<int> first = co_await when_any(workers);
    say(std::to_string(first.index));
    const std::vector<int> all = co_await when_all(workers);
    say(testing::PrintToString(all));
  });
  EXPECT_EQ(told(), (Lines{"2 1", "9 { 5, 2, 9 }"}));
  EXPECT_THROW((void)when_any(std::vector<ProcessHandle<>>()), std::invalid_argument);
}

TEST_F(Races, ALimitMayBeInfinite) {
  start(simulation, [&]() -> Script {
    const auto slept = co_await within(std::numeric_limits<double>::infinity(), delay(3));
    say(slept ? "slept" : "too late");
  });
  EXPECT_EQ(told(), Lines{"3 slept"});
}

TEST_F(Races, OfTwoFreeResourcesJustOneIsTaken) {
  Resource left(simulation);
  Resource right(simulation);
  start(simulation, [&]() -> Script {
    const auto either = co_await when_any(left.acquire(), right.acquire());
    say(std::to_string(either.index()));
    co_await delay(5);
  });
  start(simulation, visit("b", right, 0, 1));
  EXPECT_EQ(told(), (Lines{"0 0", "0 b starts", "1 b ends"}));
  EXPECT_EQ(right.statistics().wait.count(), 1);
  EXPECT_EQ(right.statistics().withdrawn, 1);
}

}  // namespace
}  // namespace saltus
