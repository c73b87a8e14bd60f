// An event that is sure to be next bypasses the event set. Every rule of a run holds for it still.
#include "story.hpp"

namespace saltus {
namespace {

using Shortcuts = Story;

Process<> count_steps(double length, int& steps) {
  for (;;) {
    co_await delay(length);
    ++steps;
  }
}

Process<> do_nothing() { co_return; }

TEST_F(Shortcuts, ALoneProcessStopsAtTheEndTime) {
  int steps = 0;
  start(simulation, count_steps(1, steps));
  EXPECT_EQ(simulation.run_until(10), Stop::time);
  EXPECT_EQ(steps, 10);
  EXPECT_EQ(simulation.events(), 11);  // With its start.
  EXPECT_EQ(simulation.pending(), 1);
  EXPECT_EQ(simulation.run_until(12.5), Stop::time);
  EXPECT_EQ(steps, 12);
  EXPECT_EQ(simulation.now(), 12.5);
}

TEST_F(Shortcuts, ALoneProcessStopsAfterTheAllowedEvents) {
  int steps = 0;
  simulation.cancel(simulation.at(1000, [] {}));
  start(simulation, count_steps(1, steps));
  for (int round = 1; round <= 3; ++round) {
    EXPECT_EQ(simulation.run({.max_events = 7}), Stop::event_count);
    EXPECT_EQ(steps, 7 * round - 1);
  }
  EXPECT_TRUE(simulation.step());
  EXPECT_EQ(steps, 21);
}

TEST_F(Shortcuts, AConditionIsAskedAfterEachEventOfALaterRun) {
  int steps = 0;
  start(simulation, count_steps(1, steps));
  simulation.run_until(3);
  EXPECT_EQ(simulation.run({.until = 100}, [&] { return steps == 5; }), Stop::condition);
  EXPECT_EQ(simulation.now(), 5);
}

TEST_F(Shortcuts, AStopEndsTheRunAtTheNextWait) {
  start(simulation, [&]() -> Script {
    co_await delay(1);
    simulation.stop();
    co_await delay(1);
    say("goes on");
  });
  EXPECT_EQ(simulation.run(), Stop::requested);
  EXPECT_EQ(simulation.now(), 1);
  EXPECT_EQ(told(), (Lines{"2 goes on"}));
}

TEST_F(Shortcuts, ADelayEndsAfterWhatWasScheduledForThatTimeBefore) {
  simulation.at(2, [&] { say("callback"); });
  start(simulation, [&]() -> Script {
    co_await delay(1);
    co_await delay(1);
    say("process");
  });
  EXPECT_EQ(told(), (Lines{"2 callback", "2 process"}));
}

TEST_F(Shortcuts, ADelayPassesNoneOfAGreatManyEvents) {
  int calls = 0;
  for (int time = 1; time <= 500; ++time) simulation.at(time, [&] { ++calls; });
  start(simulation, [&]() -> Script {
    while (simulation.now() < 500) {
      co_await delay(0.625);
      EXPECT_EQ(calls, static_cast<int>(simulation.now()));
    }
  });
  told();
}

TEST_F(Shortcuts, AStartKeepsItsPlaceAmongTheEventsOfItsInstant) {
  simulation.at(1, [&] {
    start(simulation, [&]() -> Script {
      say("process");
      co_return;
    });
    simulation.after(0, [&] { say("normal"); });
    simulation.after(0, [&] { say("early"); }, Phase::early);
  });
  start(simulation, do_nothing());
  EXPECT_EQ(told(), (Lines{"1 early", "1 process", "1 normal"}));
}

TEST_F(Shortcuts, AStartIsPendingAtOnce) {
  start(simulation, [&]() -> Script {
    co_await delay(3);
    start(simulation, do_nothing());
    EXPECT_EQ(simulation.pending(), 1);
    EXPECT_EQ(simulation.next_time(), 3);
  });
  told();
  EXPECT_EQ(simulation.events(), 3);
}

TEST_F(Shortcuts, AStartSurvivesAnExceptionFromTheSameEvent) {
  start(simulation, [&]() -> Script {
    start(simulation, [&]() -> Script {
      say("begins");
      co_return;
    });
    co_await delay(-1);
  });
  EXPECT_THAT(failure(), testing::HasSubstr("is negative"));
  EXPECT_EQ(simulation.run_until([] { return false; }), Stop::drained);
  EXPECT_EQ(lines, (Lines{"0 begins"}));
}

Process<> start_another(Simulation& simulation, int left) {
  if (left > 0) start(simulation, start_another(simulation, left - 1));
  co_return;
}

TEST_F(Shortcuts, AChainOfStartsIsStoppedAsAnAnomaly) {
  Simulation strict({.max_events_at_an_instant = 100});
  start(strict, start_another(strict, 1000));
  EXPECT_EQ(strict.run(), Stop::time_stands_still);
  EXPECT_EQ(strict.events(), 100);
}

TEST_F(Shortcuts, TooManyPendingEventsStopTheRunAtOnce) {
  Simulation strict({.max_pending = 10});
  start(strict, [&]() -> Script {
    for (;;) {
      strict.after(1000, [] {});
      co_await delay(1);
    }
  });
  EXPECT_EQ(strict.run_until(100), Stop::limit_reached);
  EXPECT_EQ(strict.now(), 9);  // Ten callbacks, and its own delay.
}

// Those who are turned away run within the event that settles the instant.
TEST_F(Shortcuts, OneWhoBalksDoesNotTakeTheClockFromTheNext) {
  Resource closed(simulation, {.servers = 0, .waiting_room = 0});
  for (const char* name : {"a", "b"}) {
    start(simulation, [&, name]() -> Script {
      const Holding holding = co_await closed.acquire();
      say(name + std::string(holding.balked() ? " balks" : " is served"));
      co_await delay(1);
    });
  }
  EXPECT_EQ(told(), (Lines{"0 b balks", "0 a balks"}));
}

TEST_F(Shortcuts, ADelayStillEndsWithItsTimeStep) {
  Simulation stepped({.time_step = 2});
  int steps = 0;
  start(stepped, count_steps(0.5, steps));
  stepped.run_until(10);
  EXPECT_EQ(steps, 5);
}

}  // namespace
}  // namespace saltus
