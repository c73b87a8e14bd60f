#include "story.hpp"

namespace saltus {
namespace {

class Preemption : public Story {
 protected:
  /// Takes the machine from anyone else.
  Process<> emergency(double arrival, double length) {
    co_await delay(arrival);
    const Holding holding = co_await machine.acquire({.priority = -1});
    co_await delay(length);
  }

  struct Job {
    Holding machine;
  };

  Process<> finish(Job /*job*/, double length) {
    co_await delay(length);
    say("finished");
  }

  Resource machine{simulation, {.preempt = Resource::Preemption::resume}};
};

TEST_F(Preemption, PausesTheHolderWhoKeepsItsPlace) {
  start(simulation, visit("a", machine, 0, 5));
  start(simulation, visit("b", machine, 1, 1));
  start(simulation, emergency(2, 4));
  EXPECT_EQ(told(), (Lines{"0 a starts", "9 a ends", "9 b starts", "10 b ends"}));
  EXPECT_EQ(machine.statistics().preempted, 1);
  EXPECT_EQ(machine.statistics().wait.count(), 3);
}

TEST_F(Preemption, CanRestartTheDelay) {
  Resource oven(simulation, {.preempt = Resource::Preemption::restart});
  start(simulation, visit("a", oven, 0, 5));
  start(simulation, visit("b", oven, 2, 1, {.priority = -1}));
  EXPECT_EQ(told(), (Lines{"0 a starts", "2 b starts", "3 b ends", "8 a ends"}));
}

TEST_F(Preemption, SparesAJobThatEndsAtThatMoment) {
  start(simulation, emergency(5, 4));
  start(simulation, visit("a", machine, 0, 5));
  EXPECT_EQ(told(), (Lines{"0 a starts", "5 a ends"}));
}

TEST_F(Preemption, StopsADelayInARaceButNotTheClockOrALimit) {
  start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire();
    co_await when_any(delay(3), delay(50));
    say("worked");
    co_await delay_until(7);
    say("restored");
    const auto done = co_await within(3, delay(2));
    say(!done && holding.preempted() ? "gave up" : "done");
    EXPECT_EQ(holding.preemptions(), 3);
  });
  start(simulation, emergency(1, 2));
  start(simulation, emergency(6, 2));
  start(simulation, emergency(9, 20));
  EXPECT_EQ(told(), (Lines{"5 worked", "8 restored", "11 gave up"}));
  EXPECT_EQ(machine.queue_length(), 0);
}

TEST_F(Preemption, AGetterThatIsRestoredTakesJustOneItemFromAFullStore) {
  Store<int> tray(simulation, 1);
  start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire();
    const int item = co_await tray.get();
    say("got " + std::to_string(item));
  });
  start(simulation, emergency(1, 4));
  start(simulation, [&]() -> Script {
    co_await delay(2);
    for (int item = 1; item <= 2; ++item) co_await tray.put(item);
  });
  EXPECT_EQ(told(), Lines{"5 got 1"});
  EXPECT_EQ(tray.try_get(), 2);
}

TEST_F(Preemption, CanInterruptTheHolderInstead) {
  start(simulation, [&]() -> Script {
    for (double left = 5; left > 0;) {
      const Holding holding =
          co_await machine.acquire({.when_preempted = WhenPreempted::interrupt});
      try {
        co_await delay(std::exchange(left, 0));
      } catch (const Preempted& preempted) {
        left = preempted.remaining();
      }
      say(holding ? "done" : "lost it");
    }
  });
  start(simulation, visit("b", machine, 1, 1));
  start(simulation, emergency(2, 4));
  EXPECT_EQ(told(), (Lines{"2 lost it", "6 b starts", "7 b ends", "10 done"}));
}

TEST_F(Preemption, OneWhoIsQueuedElsewhereIsPassedOverUntilRestored) {
  Resource crane(simulation);
  start(simulation, visit("x", crane, 0, 3));
  start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire();
    co_await visit("a", crane, 1, 1);
  });
  start(simulation, emergency(2, 3));
  start(simulation, visit("y", crane, 2, 4));
  start(simulation, visit("z", crane, 2.5, 1));
  EXPECT_EQ(told(), (Lines{"0 x starts", "3 x ends", "3 y starts", "7 y ends", "7 a starts",
                           "8 a ends", "8 z starts", "9 z ends"}));
}

TEST_F(Preemption, APausedHolderGetsNoItemUntilRestored) {
  Store<int> parts(simulation);
  start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire();
    const int part = co_await parts.get();
    say(std::to_string(part));
  });
  start(simulation, emergency(1, 4));
  simulation.at(2, [&] { EXPECT_TRUE(parts.try_put(7) && parts.try_put(8)); });
  simulation.at(3, [&] { EXPECT_EQ(parts.try_get(), 7); });
  EXPECT_EQ(told(), Lines{"5 8"});
}

// The interrupt comes first, as it is due before the instant is settled.
TEST_F(Preemption, AndAnInterruptAtOneInstantAreBothHeard) {
  start(simulation, emergency(2, 4));
  const auto worker = start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire({.when_preempted = WhenPreempted::interrupt});
    for (int round = 0; round < 3; ++round) {
      try {
        co_await delay(10);
        say("slept");
      } catch (const Interrupt& interrupt) {
        say(interrupt.what());
      }
    }
  });
  simulation.at(1, [&] { simulation.at(2, [&] { worker.interrupt("phone"); }); });
  EXPECT_EQ(told(), (Lines{"2 phone", "2 preempted", "12 slept"}));
}

TEST_F(Preemption, APausedHolderHearsAnInterruptAndStaysPaused) {
  const auto worker = start(simulation, [&]() -> Script {
    const Holding holding = co_await machine.acquire();
    double left = 0;
    try {
      co_await delay(5);
    } catch (const Interrupt& interrupt) {
      say("phone");
      left = interrupt.remaining();
    }
    co_await delay(left);
    say("done");
  });
  start(simulation, emergency(2, 4));
  simulation.at(3, [&] { worker.interrupt(); });
  EXPECT_EQ(told(), (Lines{"3 phone", "9 done"}));
}

TEST_F(Preemption, FollowsAHoldingThatIsPassedInAnArgument) {
  start(simulation, [&]() -> Script {
    Job job;
    job.machine = co_await machine.acquire();
    start(simulation, finish(std::move(job), 5));
    co_await delay(3);
    say("walked off");
  });
  start(simulation, emergency(1, 10));
  EXPECT_EQ(told(), (Lines{"3 walked off", "15 finished"}));
  EXPECT_EQ(machine.busy(), 0);
}

TEST_F(Preemption, FollowsAHoldingThroughAStore) {
  Store<Job> jobs(simulation);
  start(simulation, [&]() -> Script {
    Job job;
    job.machine = co_await machine.acquire();
    co_await jobs.put_from(job);
    co_await delay(3);
    say("walked off");
  });
  start(simulation, emergency(1, 10));
  start(simulation, [&]() -> Script {
    co_await delay(2);
    Job job = co_await jobs.get();
    co_await finish(std::move(job), 5);
  });
  EXPECT_EQ(told(), (Lines{"3 walked off", "16 finished"}));
}

}  // namespace
}  // namespace saltus
