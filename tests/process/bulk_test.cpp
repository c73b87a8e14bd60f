#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;

class Bulk : public Story {
 protected:
  /// Stays for the length of its job.
  Process<> ride(const char* name, double arrival, Request request) {
    co_await delay(arrival);
    try {
      const Holding holding = co_await lift.acquire(request);
      if (!holding) {
        say(name + std::string(" reneges"));
        co_return;
      }
      say(name + std::string(" in"));
      co_await delay(holding.job_length());
      say(name + std::string(" out"));
    } catch (const Interrupt& interrupt) {
      say(name + std::string(" ") + interrupt.what());
    }
  }

  static Request up_to(int max, double length) { return {.together = {1, max, length}}; }
  static Request pair(double length) { return {.together = {2, 2, length}}; }

  Resource lift{simulation, {.preempt = Resource::Preemption::resume}};
};

TEST_F(Bulk, AServerTakesUpToSoManyAsOneJobOfTheFirstOnesLength) {
  start(simulation, ride("a", 0, up_to(2, 5)));
  start(simulation, ride("b", 1, up_to(2, 3)));
  start(simulation, ride("c", 2, up_to(2, 50)));
  start(simulation, ride("d", 3, up_to(2, 1)));
  simulation.run_until(6);
  EXPECT_EQ(lift.busy(), 1);
  EXPECT_EQ(told(), (Lines{"0 a in", "5 a out", "5 b in", "5 c in", "8 b out", "8 c out", "8 d in",
                           "9 d out"}));
  EXPECT_EQ(lift.statistics().wait.count(), 4);
  EXPECT_EQ(lift.statistics().wait.mean(), (0 + 4 + 3 + 5) / 4.0);
}

TEST_F(Bulk, TooFewWaitAndHoldUpNobody) {
  start(simulation, ride("a", 0, pair(2)));
  start(simulation, visit("alone", lift, 1, 1));
  start(simulation, ride("b", 4, pair(9)));
  EXPECT_EQ(told(),
            (Lines{"1 alone starts", "2 alone ends", "4 a in", "4 b in", "6 a out", "6 b out"}));
}

TEST_F(Bulk, OnlyThoseOfOneKindShareAJob) {
  const auto of = [](int kind) { return Request{.kind = kind, .together = {2, 2, 1}}; };
  start(simulation, ride("a", 0, of(1)));
  start(simulation, ride("b", 1, of(2)));
  start(simulation, ride("c", 2, of(1)));
  start(simulation, ride("d", 4, of(3)));  // It stands where kind 1 did.
  start(simulation, ride("e", 5, of(1)));
  start(simulation, ride("f", 6, of(2)));
  EXPECT_EQ(told(), (Lines{"2 a in", "2 c in", "3 a out", "3 c out", "6 b in", "6 f in", "7 b out",
                           "7 f out"}));
  EXPECT_EQ(lift.queue_length(), 2);
}

TEST_F(Bulk, ThoseWhoHaveLeftTheQueueDoNotMakeUpTheNumber) {
  start(simulation, ride("a", 0, {.patience = 1, .together = {2, 2, 1}}));
  const ProcessHandle<> b = start(simulation, ride("b", 2, pair(1)));
  simulation.at(3, [&] { b.interrupt("called away"); });
  start(simulation, ride("c", 4, pair(1)));
  EXPECT_EQ(told(), (Lines{"1 a reneges", "3 b called away"}));
  EXPECT_EQ(lift.queue_length(), 1);
}

TEST_F(Bulk, TheServerIsKeptUntilTheLastHasLetGo) {
  const ProcessHandle<> a = start(simulation, ride("a", 0, pair(10)));
  const ProcessHandle<> b = start(simulation, ride("b", 0, pair(10)));
  start(simulation, visit("c", lift, 1, 1));
  simulation.at(2, [&] { a.interrupt("jumps"); });
  simulation.at(4, [&] { b.interrupt("jumps"); });
  EXPECT_EQ(told(),
            (Lines{"0 a in", "0 b in", "2 a jumps", "4 b jumps", "4 c starts", "5 c ends"}));
}

TEST_F(Bulk, PreemptionStopsTheJobForAllAndCountsOnce) {
  start(simulation, ride("a", 0, pair(5)));
  start(simulation, ride("b", 0, pair(5)));
  start(simulation, visit("c", lift, 1, 3, {.priority = -1}));
  EXPECT_EQ(told(), (Lines{"0 a in", "0 b in", "1 c starts", "4 c ends", "8 a out", "8 b out"}));
  EXPECT_EQ(lift.statistics().preempted, 1);
}

TEST_F(Bulk, EachRiderTakesPreemptionInItsOwnWay) {
  const Request fickle{.when_preempted = WhenPreempted::interrupt, .together = {2, 2, 5}};
  start(simulation, ride("a", 0, fickle));
  start(simulation, ride("b", 0, pair(5)));
  start(simulation, visit("c", lift, 1, 3, {.priority = -1}));
  start(simulation, ride("d", 10, fickle));
  start(simulation, ride("e", 10, fickle));
  start(simulation, visit("f", lift, 11, 1, {.priority = -1}));
  EXPECT_EQ(told(), (Lines{"0 a in", "0 b in", "1 a preempted", "1 c starts", "4 c ends", "8 b out",
                           "10 d in", "10 e in", "11 d preempted", "11 e preempted", "11 f starts",
                           "12 f ends"}));
  EXPECT_EQ(lift.busy(), 0);
  EXPECT_EQ(lift.queue_length(), 0);
}

TEST_F(Bulk, APreemptedJobLeavesTheQueueWithItsLastRider) {
  const ProcessHandle<> a = start(simulation, ride("a", 0, up_to(2, 5)));
  start(simulation, visit("b", lift, 1, 9, {.priority = -1}));
  simulation.run_until(2);
  EXPECT_EQ(lift.queue_length(), 1);
  a.interrupt("walks");
  simulation.run_until(3);
  EXPECT_EQ(lift.queue_length(), 0);
  EXPECT_EQ(told(), (Lines{"0 a in", "1 b starts", "2 a walks", "10 b ends"}));
}

TEST_F(Bulk, ARiderNeverPreemptsItsOwnJob) {
  start(simulation, ride("a", 0, pair(5)));
  start(simulation, [&]() -> Script {
    const Holding seat = co_await lift.acquire(pair(5));
    const Holding whole = co_await lift.acquire({.priority = -1, .patience = 1});
    say(whole ? "b has it all" : "b gives up");
  });
  EXPECT_EQ(told(), (Lines{"0 a in", "1 b gives up", "5 a out"}));
}

TEST_F(Bulk, OneWhoLosesItsHoldingToTheJobThatItWasToJoinStaysBehind) {
  start(simulation, [&]() -> Script {
    const Holding held = co_await lift.acquire({.when_preempted = WhenPreempted::interrupt});
    try {
      const Holding seat = co_await lift.acquire(pair(9));
    } catch (const Preempted&) {
      say("a is put out");
    }
  });
  start(simulation, ride("b", 1, {.priority = -1, .together = {2, 2, 2}}));
  EXPECT_EQ(told(), (Lines{"1 a is put out", "1 b in", "3 b out"}));
  EXPECT_EQ(lift.busy(), 0);
}

TEST_F(Bulk, AJobCanNeedSeveralResources) {
  Resource porter(simulation);
  start(simulation, visit("errand", porter, 0, 2));
  for (const char* name : {"a", "b"}) {
    start(simulation, [&, name]() -> Script {
      co_await delay(1);
      const Holding both = co_await acquire_all(up_to(3, 4), lift, porter);
      co_await delay(both.job_length());
      say(name);
    });
  }
  EXPECT_EQ(told(), (Lines{"0 errand starts", "2 errand ends", "6 a", "6 b"}));
  EXPECT_EQ(porter.statistics().utilization, 1);
  EXPECT_EQ(porter.busy() + lift.busy(), 0);
}

TEST_F(Bulk, ThatMakesNoSenseIsRefused) {
  EXPECT_THAT(refusal({.together = {.min = 3}}, {lift}), HasSubstr("a min of 3 and a max of 0"));
  EXPECT_THAT(refusal({.together = {.min = 0, .max = 2}}, {lift}), HasSubstr("1 <= min <= max"));
  EXPECT_THAT(refusal({.together = {.length = 2}}, {lift}), HasSubstr("1 <= min <= max"));
  EXPECT_THAT(refusal(up_to(2, -1), {lift}), HasSubstr("the length of the job is -1"));
  start(simulation, ride("a", 0, {}));
  EXPECT_THAT(failure(), HasSubstr("job_length needs a holding that was served together"));
}

}  // namespace
}  // namespace saltus
