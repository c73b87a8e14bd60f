#include <memory>

#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Setups : public Story {
 protected:
  /// It takes 12 to go from kind 1 to kind 2, and 21 to go back.
  static double changeover(int previous, int kind) { return 10 * previous + kind; }

  Process<> wary_visit(const char* name, Request request) {
    try {
      co_await visit(name, press, 0, 1, request);
    } catch (const Interrupt& interrupt) {
      say(name + std::string(" ") + interrupt.what());
    }
  }

  Resource press{simulation,
                 {.preempt = Resource::Preemption::resume, .setup = changeover, .initial_kind = 1}};
};

TEST_F(Setups, ComeBeforeAJobOfAnotherKindAndCountAsBusy) {
  start(simulation, visit("a", press, 0, 1, {.kind = 1}));
  start(simulation, visit("b", press, 0, 1, {.kind = 2}));
  start(simulation, visit("c", press, 0, 1));
  start(simulation, visit("d", press, 0, 1, {.kind = 2}));
  EXPECT_EQ(told(), (Lines{"0 a starts", "1 a ends", "13 b starts", "14 b ends", "14 c starts",
                           "15 c ends", "15 d starts", "16 d ends"}));
  const ResourceStatistics seen = press.statistics();
  EXPECT_EQ(seen.setups, 1);
  EXPECT_EQ(seen.setting_up, 12 / 16.0);
  EXPECT_EQ(seen.utilization, 1);
  EXPECT_EQ(seen.wait.mean(), (0 + 1 + 14 + 15) / 4.0);
}

TEST_F(Setups, AServerThatNeedsNoneIsPreferredAndAFirstJobNeedsNone) {
  Resource pair(simulation, {.servers = 2, .setup = changeover});
  start(simulation, visit("a", pair, 0, 1, {.kind = 1}));
  start(simulation, visit("b", pair, 2, 1, {.kind = 2}));
  start(simulation, visit("c", pair, 4, 1, {.kind = 2}));
  start(simulation, visit("d", pair, 6, 1, {.kind = 3}));
  EXPECT_THAT(told(), testing::IsSupersetOf({"2 b starts", "4 c starts", "19 d starts"}));
}

TEST_F(Setups, SoIsSuchAMemberOfASet) {
  Resource spare(simulation, {.setup = changeover, .initial_kind = 1});
  ResourceSet presses(simulation, {press, spare});
  start(simulation, visit("a", spare, 0, 1, {.kind = 2}));
  start(simulation, [&]() -> Script {
    co_await delay(20);
    const Holding one = co_await presses.acquire({.kind = 2});
    say("b at " + std::to_string(presses.index_of(one)));
  });
  EXPECT_EQ(told(), (Lines{"12 a starts", "13 a ends", "20 b at 1"}));
}

TEST_F(Setups, ARaceIsWonAndPatienceEndsWhenTheyBegin) {
  start(simulation, [&]() -> Script {
    const auto served = co_await within(5, press.acquire({.patience = 3, .kind = 2}));
    say(served && *served ? "served" : "gone");
  });
  EXPECT_EQ(told(), Lines{"12 served"});
}

TEST_F(Setups, AnInterruptCutsOneShortAndLeavesTheServerAsItWas) {
  const ProcessHandle<> a = start(simulation, wary_visit("a", {.kind = 2}));
  start(simulation, visit("b", press, 1, 1, {.kind = 1}));
  simulation.at(4, [&] { a.interrupt("is cancelled"); });
  EXPECT_EQ(told(), (Lines{"4 a is cancelled", "4 b starts", "5 b ends"}));
  EXPECT_EQ(press.statistics().setting_up, 4 / 5.0);
  EXPECT_EQ(press.statistics().withdrawn, 0);
}

TEST_F(Setups, OneThatIsPreemptedIsLost) {
  start(simulation, visit("a", press, 0, 1, {.kind = 2}));
  start(simulation, visit("b", press, 4, 1, {.priority = -1, .kind = 1}));
  EXPECT_EQ(told(), (Lines{"4 b starts", "5 b ends", "17 a starts", "18 a ends"}));
  EXPECT_EQ(press.statistics().setups, 2);
}

TEST_F(Setups, PreemptionCanThrowFromTheWaitForOne) {
  start(simulation, [&]() -> Script {
    co_await wary_visit("a", {.when_preempted = WhenPreempted::interrupt, .kind = 2});
    co_await delay(3);
    say("a is home");
  });
  start(simulation, visit("b", press, 4, 1, {.priority = -1}));
  EXPECT_EQ(told(), (Lines{"4 a preempted", "4 b starts", "5 b ends", "7 a is home"}));
}

TEST_F(Setups, AJobThatResumesIsSetUpAgain) {
  start(simulation, visit("a", press, 0, 5, {.kind = 1}));
  start(simulation, visit("b", press, 2, 1, {.priority = -1, .kind = 2}));
  EXPECT_EQ(told(), (Lines{"0 a starts", "14 b starts", "15 b ends", "39 a ends"}));
}

TEST_F(Setups, AHoldingThatIsPassedOnDuringOnePausesItsNewHolder) {
  Holding held;
  start(simulation, [&]() -> Script {
    held = co_await press.acquire({.kind = 1});
    co_await delay(5);
    say("a ends");
  });
  start(simulation, visit("b", press, 2, 1, {.priority = -1, .kind = 2}));
  start(simulation, [&]() -> Script {
    co_await delay(20);
    const Holding taken = std::move(held);
    co_await delay(1);
    say("c ends");
  });
  EXPECT_EQ(told(), (Lines{"14 b starts", "15 b ends", "23 a ends", "37 c ends"}));
}

TEST_F(Setups, OneStandsStillWhileAnotherResourceOfTheRequestIsLost) {
  Resource fitter(simulation, {.preempt = Resource::Preemption::resume});
  start(simulation, [&]() -> Script {
    const Holding both = co_await acquire_all({.kind = 2}, fitter, press);
    say("a starts");
  });
  start(simulation, visit("b", fitter, 2, 5, {.priority = -1}));
  EXPECT_EQ(told(), (Lines{"2 b starts", "7 b ends", "17 a starts"}));
}

TEST_F(Setups, ASharedJobHasOneThoughItsFirstRiderLeaves) {
  const Request request{.kind = 2, .together = {.max = 2}};
  const ProcessHandle<> a = start(simulation, wary_visit("a", request));
  start(simulation, wary_visit("b", request));
  simulation.at(4, [&] { a.interrupt("is cancelled"); });
  EXPECT_EQ(told(), (Lines{"4 a is cancelled", "12 b starts", "13 b ends"}));
  EXPECT_EQ(press.statistics().setups, 1);
}

TEST_F(Setups, ASimulationCanEndWhileSomeQueueRideAndAreSetUp) {
  int alive = 0;
  auto doomed = std::make_unique<Simulation>();
  Resource oven(*doomed, {.setup = changeover, .initial_kind = 1});
  Resource closed(*doomed, 0);
  ResourceSet common(*doomed, {closed, oven});
  ResourceSet own(*doomed, {closed, oven}, ResourceSet::Line::jockey);
  const auto ask = [&](ResourceSet& set, Request request) {
    start(*doomed, [&alive, &set, request]() -> Script {
      const Counted counted(alive);
      const Holding holding = co_await set.acquire(request);
    });
  };
  for (int i = 0; i < 3; ++i) ask(common, {.kind = 2, .together = {.max = 2}});
  doomed->run_until(4);
  ask(own, {});
  doomed->step();
  EXPECT_EQ(alive, 4);
  doomed.reset();
  EXPECT_EQ(alive, 0);
  oven.set_servers(3);
  oven.set_waiting_room(0);
  EXPECT_EQ(oven.on_duty(), 1);
  EXPECT_EQ(oven.statistics().setting_up, 1);
}

TEST_F(Setups, ALengthThatIsNoTimeFailsTheProcess) {
  Resource faulty(simulation, {.setup = [](int, int) { return -1; }, .initial_kind = 1});
  start(simulation, visit("a", faulty, 3, 1, {.kind = 2}), "job");
  EXPECT_EQ(failure(),
            "at time 3: process 'job' (number 1) failed: the setup from kind 1 to kind 2 takes -1: "
            "it must be finite, and 0 or more");
}

TEST_F(Setups, ThatMakeNoSenseAreRefused) {
  const auto throws = [](const char* message) {
    return ThrowsMessage<std::invalid_argument>(HasSubstr(message));
  };
  Resource plain(simulation);
  EXPECT_THAT(refusal({.kind = 1}, {plain}), HasSubstr("a kind needs a resource with a setup"));
  EXPECT_THAT([&] { Resource(simulation, {.initial_kind = 1}); }, throws("needs a setup"));
  const Resource::Options endless{.servers = Resource::unlimited, .setup = changeover};
  EXPECT_THAT([&] { Resource(simulation, endless); }, throws("at most 1000000"));
  EXPECT_THAT([&] { press.set_servers(Resource::unlimited); }, throws("at most 1000000"));
}

}  // namespace
}  // namespace saltus
