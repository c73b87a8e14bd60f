#include <memory>
#include <stdexcept>

#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;
using Processes = Story;
using Interrupts = Story;

Process<int> answer_after(double length, int answer) {
  co_await delay(length);
  co_return answer;
}

Process<std::unique_ptr<int>> boxed(int value) { co_return std::make_unique<int>(value); }

Process<long> sum_to(long last) {
  if (last == 0) {
    co_await delay(1);
    co_return 0;
  }
  const long rest = co_await sum_to(last - 1);
  co_return last + rest;
}

Process<> broken_pump(double when) {
  co_await delay(when);
  throw std::out_of_range("no pressure");
}

TEST_F(Processes, TakeTurnsWithCallbacksInTheOrderScheduled) {
  simulation.at(0, [&] { say("callback"); });
  start(simulation, [&]() -> Script {
    say("begins");
    co_await delay(2);
    say("wakes");
    co_await delay_until(5);
    say("wakes again");
  });
  simulation.at(2, [&] { say("scheduled sooner"); });
  EXPECT_EQ(told(),
            (Lines{"0 callback", "0 begins", "2 scheduled sooner", "2 wakes", "5 wakes again"}));
}

TEST_F(Processes, ATimeOnTheClockKeepsItsPlaceInTheOrderScheduled) {
  start(simulation, [&]() -> Script {
    co_await delay_until(2);
    say("process");
  });
  simulation.at(1, [&] { simulation.at(2, [&] { say("callback"); }); });
  EXPECT_EQ(told(), (Lines{"2 process", "2 callback"}));
}

TEST_F(Processes, ASubProcessGivesItsResult) {
  start(simulation, [&]() -> Script {
    const int answer = co_await answer_after(3, 42);
    const std::unique_ptr<int> box = co_await boxed(answer);
    say(std::to_string(*box));
  });
  EXPECT_EQ(told(), Lines{"3 42"});
}

TEST_F(Processes, DeepCallsDoNotGrowTheStack) {
  start(simulation, [&]() -> Script {
    const long sum = co_await sum_to(200'000);
    say(std::to_string(sum));
  });
  EXPECT_EQ(told(), Lines{"1 20000100000"});
}

TEST_F(Processes, DeepCallsAreDestroyedWithoutGrowingTheStack) {
  auto other = std::make_unique<Simulation>();
  const ProcessHandle<long> deep = start(*other, sum_to(200'000));
  other->run_until(0.5);
  EXPECT_FALSE(deep.done());
  other.reset();
  EXPECT_TRUE(deep.done());
}

TEST_F(Processes, AnyNumberCanWaitForOneBeforeOrAfterItsEnd) {
  const ProcessHandle<int> worker = start(simulation, answer_after(4, 7));
  for (const double arrival : {1.0, 2.0, 9.0}) {
    start(simulation, [&, arrival]() -> Script {
      co_await delay(arrival);
      const int answer = co_await worker;
      say(std::to_string(answer));
    });
  }
  EXPECT_EQ(told(), (Lines{"4 7", "4 7", "9 7"}));
}

TEST_F(Processes, AResultThatCannotBeCopiedIsGivenOnce) {
  const auto maker = start(simulation, boxed(5));
  start(simulation, [&]() -> Script {
    const auto box = co_await maker;
    say(std::to_string(*box));
    co_await maker;
  });
  EXPECT_THAT(failure(), HasSubstr("its result has been taken"));
  EXPECT_EQ(lines, Lines{"0 5"});
}

TEST_F(Processes, AnExceptionReachesTheCallerWithTheTimeAndTheName) {
  start(simulation, broken_pump(2.5), std::string("pump ") + "four");
  simulation.at(3, [&] { say("later"); });
  try {
    simulation.run();
    FAIL();
  } catch (const ProcessError& error) {
    EXPECT_STREQ(error.what(), "at time 2.5: process 'pump four' (number 1) failed: no pressure");
    EXPECT_EQ(error.time(), 2.5);
    EXPECT_EQ(error.process(), "pump four");
    EXPECT_THROW(error.rethrow_nested(), std::out_of_range);
  }
  EXPECT_TRUE(lines.empty());
  EXPECT_EQ(told(), Lines{"3 later"});
}

TEST_F(Processes, OneWithNoNameGoesByThatOfItsFunction) {
  start(simulation, broken_pump(1));
  EXPECT_THAT(failure(), HasSubstr("process 'broken_pump'"));
}

TEST_F(Processes, ACallerCanCatchWhatASubProcessThrows) {
  start(simulation, [&]() -> Script {
    try {
      co_await broken_pump(1);
    } catch (const std::out_of_range& error) {
      say(error.what());
    }
    co_await delay(1);
    say("goes on");
  });
  EXPECT_EQ(told(), (Lines{"1 no pressure", "2 goes on"}));
}

TEST_F(Processes, BadWaitsAreErrors) {
  start(simulation, answer_after(-1, 0));
  EXPECT_EQ(failure(),
            "at time 0: process 'answer_after' (number 1) failed: the delay -1 is negative");
  start(simulation, []() -> Script { co_await when_any(delay(1), delay_until(-1)); });
  EXPECT_THAT(failure(), HasSubstr("is in the past"));
  EXPECT_EQ(simulation.pending(), 0);
  ProcessHandle<> self;
  start(simulation, [&]() -> Script { co_await self; });
  EXPECT_THAT(failure(), HasSubstr("names no process"));
  self = start(simulation, [&]() -> Script { co_await self; });
  EXPECT_THAT(failure(), HasSubstr("its own end"));
  Simulation other;
  Resource foreign(other);
  start(simulation, visit("a", foreign, 0, 1));
  EXPECT_THAT(failure(), HasSubstr("another simulation"));
}

TEST_F(Processes, OneThatOnlyYieldsIsStoppedAsAnAnomaly) {
  Simulation strict({.max_events_at_an_instant = 100});
  start(strict, []() -> Script {
    for (;;) co_await delay(0);
  });
  EXPECT_EQ(strict.run(), Stop::time_stands_still);
}

TEST_F(Processes, ALambdaWithoutCapturesIsAnOrdinaryFunction) {
  const auto sleeper = [](double length) -> Process<> { co_await delay(length); };
  start(simulation, sleeper(6));
  simulation.run();
  EXPECT_EQ(simulation.now(), 6);
}

TEST_F(Interrupts, TellTheReasonAndWhatWasLeftOfADelay) {
  const auto sleeper = start(simulation, [&]() -> Script {
    double left = 0;
    try {
      co_await answer_after(10, 0);
    } catch (const Interrupt& interrupt) {
      say(interrupt.what());
      left = interrupt.remaining();
    }
    co_await delay(2 + left);
    say("done");
  });
  simulation.at(3, [&] { EXPECT_TRUE(sleeper.interrupt("phone")); });
  EXPECT_EQ(told(), (Lines{"3 phone", "12 done"}));
  EXPECT_FALSE(sleeper.interrupt());
}

TEST_F(Interrupts, AreKeptForTheNextWaitsInOrder) {
  const auto sleeper = start(simulation, [&]() -> Script {
    for (int i = 0; i < 3; ++i) {
      try {
        co_await delay(5);
        say("slept");
      } catch (const Interrupt& interrupt) {
        say(interrupt.what());
      }
    }
  });
  sleeper.interrupt("first");
  sleeper.interrupt("second");
  EXPECT_EQ(told(), (Lines{"0 first", "0 second", "5 slept"}));
}

TEST_F(Interrupts, OneThatIsNotCaughtStopsTheRun) {
  const auto sleeper = start(simulation, answer_after(10, 0));
  simulation.at(1, [&] { sleeper.interrupt("fire"); });
  EXPECT_THAT(failure(), HasSubstr("did not catch an interrupt (fire)"));
}

TEST_F(Interrupts, AnOldHandleDoesNotReachANewProcess) {
  const auto old = start(simulation, answer_after(1, 0));
  simulation.run();
  const auto young = start(simulation, answer_after(1, 0));
  EXPECT_FALSE(old.interrupt());
  EXPECT_EQ(simulation.run(), Stop::drained);
  EXPECT_TRUE(young.done());
}

}  // namespace
}  // namespace saltus
