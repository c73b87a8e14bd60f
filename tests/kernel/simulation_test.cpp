#include "saltus/kernel/simulation.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace saltus {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

void nothing() {}

TEST(Simulation, OrdersByTimeThenPhaseThenScheduling) {
  Simulation simulation;
  std::string order;
  const auto note = [&](char letter) { return [&order, letter] { order += letter; }; };
  simulation.at(2, note('g'), Phase::early);
  simulation.at(1, note('f'), Phase::late);
  simulation.at(1, note('e'), Phase::allot);
  simulation.at(1, note('c'));
  simulation.at(1, note('d'));
  simulation.at(1, note('b'), Phase::early);
  simulation.at(-0.0, note('a'));
  EXPECT_EQ(simulation.run(), Stop::drained);
  EXPECT_EQ(order, "abcdefg");
  EXPECT_EQ(simulation.now(), 2);
  EXPECT_EQ(simulation.events(), 7);
}

TEST(Simulation, RefusesBadTimesAndSchedulesNothing) {
  Simulation simulation;
  simulation.run_until(5);
  const auto says = [](const char* text) {
    return ThrowsMessage<std::invalid_argument>(HasSubstr(text));
  };
  EXPECT_THAT([&] { simulation.at(4, nothing); },
              says("at time 5: the event time 4 is in the past"));
  EXPECT_THAT([&] { simulation.at(NAN, nothing); }, says("not a number"));
  EXPECT_THAT([&] { simulation.after(-1e-30, nothing); }, says("negative"));
  EXPECT_THAT([&] { simulation.after(NAN, nothing); }, says("not a number"));
  EXPECT_THAT([&] { simulation.after(HUGE_VAL, nothing); }, says("end of the clock"));
  EXPECT_THAT([&] { simulation.run_until(4); }, says("in the past"));
  EXPECT_EQ(simulation.pending(), 0);
}

TEST(Simulation, AStaleHandleIsHarmlessEvenWhenItsRecordIsReused) {
  Simulation simulation;
  const Event old = simulation.after(1, nothing);
  simulation.run();
  const Event fresh = simulation.after(1, nothing);
  Simulation other;
  for (const Event stale : {old, Event(), other.after(1, nothing)}) {
    EXPECT_FALSE(simulation.cancel(stale));
    EXPECT_FALSE(simulation.reschedule(stale, 9));
    EXPECT_FALSE(simulation.time_of(stale));
  }
  EXPECT_EQ(simulation.time_of(fresh), 2);
}

TEST(Simulation, AnEventCannotCancelItself) {
  Simulation simulation;
  Event self;
  bool cancelled = true;
  self = simulation.after(1, [&] { cancelled = simulation.cancel(self); });
  simulation.run();
  EXPECT_FALSE(cancelled);
}

TEST(Simulation, ACancelledEventDoesNotMoveTheClock) {
  Simulation simulation;
  simulation.at(1, nothing);
  simulation.cancel(simulation.at(9, nothing));
  simulation.run();
  EXPECT_EQ(simulation.now(), 1);
  EXPECT_FALSE(simulation.next_time());
}

TEST(Simulation, DestroysEachActionOnceWhetherRunCancelledOrLeft) {
  const auto token = std::make_shared<int>(0);
  {
    Simulation simulation;
    struct alignas(128) Large {
      std::array<int, 200> data{};
    };
    for (int time = 1; time <= 3; ++time) {
      const Event small =
          simulation.at(time, [token, own = std::make_unique<int>(1)] { *token += *own; });
      const Event large = simulation.at(time, [token, large = Large{{10}}] {
        EXPECT_EQ(reinterpret_cast<std::uintptr_t>(&large) % 128, 0);
        *token += large.data[0];
      });
      if (time == 2) {
        EXPECT_TRUE(simulation.cancel(small) && simulation.cancel(large));
      }
    }
    simulation.run_until(2);
    EXPECT_EQ(*token, 11);
    EXPECT_EQ(token.use_count(), 3);
  }
  EXPECT_EQ(token.use_count(), 1);
}

TEST(Simulation, AnExceptionReachesTheCallerAndTheRunCanGoOn) {
  Simulation simulation;
  simulation.at(1, [] { throw std::runtime_error("broken"); });
  simulation.at(2, [&] { simulation.run(); });
  simulation.at(3, nothing);
  EXPECT_THROW(simulation.run(), std::runtime_error);
  EXPECT_THROW(simulation.run(), std::logic_error);
  EXPECT_EQ(simulation.run(), Stop::drained);
  EXPECT_EQ(simulation.now(), 3);
}

TEST(Stops, EachIsReportedByName) {
  Simulation simulation;
  for (int time = 1; time <= 9; ++time) simulation.at(time, nothing);
  simulation.at(7.5, [&] { simulation.stop(); });
  const auto ends = [&](Stop stop) { return std::pair(std::string(name(stop)), simulation.now()); };
  using End = std::pair<std::string, double>;
  EXPECT_EQ(ends(simulation.run_until(2)), End("time", 2));
  EXPECT_EQ(simulation.events(), 2);
  EXPECT_EQ(ends(simulation.run({.max_events = 2})), End("event_count", 4));
  EXPECT_EQ(ends(simulation.run_until([&] { return simulation.now() > 5; })), End("condition", 6));
  EXPECT_EQ(ends(simulation.run_until([] { return true; })), End("condition", 6));
  EXPECT_EQ(ends(simulation.run()), End("requested", 7.5));
  EXPECT_EQ(ends(simulation.run_until(20)), End("drained", 20));
  EXPECT_FALSE(simulation.step());
}

TEST(Stops, TimeStandingStillIsAnAnomaly) {
  Simulation simulation({.max_events_at_an_instant = 50});
  for (int i = 0; i < 100; ++i) simulation.at(1 + i % 2, nothing);
  std::function<void()> spin = [&] { simulation.after(0, spin); };
  simulation.at(3, spin);
  const Stop stop = simulation.run();
  EXPECT_EQ(name(stop), "time_stands_still");
  EXPECT_TRUE(is_anomaly(stop));
  EXPECT_EQ(simulation.events(), 150);
}

TEST(Stops, RunawayGrowthIsAnAnomaly) {
  Simulation simulation({.max_pending = 1000});
  std::function<void()> divide = [&] {
    simulation.after(1, divide);
    simulation.after(1, divide);
  };
  divide();
  EXPECT_EQ(name(simulation.run()), "limit_reached");
  EXPECT_EQ(simulation.pending(), 1001);
}

TEST(Stops, EventsThatHaveGoneDoNotCountAsPending) {
  Simulation simulation({.max_pending = 3});
  std::function<void()> tick = [&] {
    simulation.cancel(simulation.after(5, nothing));
    simulation.after(1, tick);
  };
  for (int i = 0; i < 3; ++i) tick();
  EXPECT_EQ(simulation.run_until(100), Stop::time);
  EXPECT_EQ(simulation.events(), 300);
  tick();
  EXPECT_EQ(simulation.run_until(200), Stop::limit_reached);
}

TEST(Stops, ALimitOfNoEventsAtAnInstantIsRefused) {
  EXPECT_THROW(Simulation({.max_events_at_an_instant = 0}), std::invalid_argument);
}

template <class Time>
constexpr bool ticks_accept = requires(TickSimulation& s, Time time) { s.after(time, nothing); };
static_assert(ticks_accept<int> && !ticks_accept<double>);

TEST(Clocks, TicksAreExactBeyondWhatADoubleHolds) {
  TickSimulation simulation;
  constexpr std::int64_t far = std::int64_t{1} << 60;
  std::vector<std::int64_t> times;
  for (const int extra : {2, 0, 1}) {
    simulation.at(far + extra, [&] { times.push_back(simulation.now() - far); });
  }
  simulation.run();
  EXPECT_THAT(times, ElementsAre(0, 1, 2));
  EXPECT_THROW(simulation.after(7 * far, nothing), std::invalid_argument);
}

TEST(Clocks, WithAFixedIncrementAnEventTakesEffectAtTheEndOfItsStep) {
  Simulation real({.time_step = 0.1});
  EXPECT_EQ(real.time_of(real.at(0, nothing)), 0);
  EXPECT_EQ(real.time_of(real.at(0.21, nothing)), 0.3);
  EXPECT_EQ(real.time_of(real.at(0.1 + 0.2, nothing)), 0.3);
  TickSimulation whole({.time_step = 10});
  EXPECT_EQ(whole.time_of(whole.at(11, nothing)), 20);
  EXPECT_EQ(whole.time_of(whole.at(20, nothing)), 20);
  EXPECT_THROW(Simulation({.time_step = -1}), std::invalid_argument);
}

TEST(Clocks, AnActionWhoseStepWouldEndBeyondTheClockIsDestroyed) {
  const auto token = std::make_shared<int>(0);
  TickSimulation simulation({.time_step = 1000});
  EXPECT_THROW(simulation.at(INT64_MAX - 1, [token] {}), std::invalid_argument);
  EXPECT_EQ(token.use_count(), 1);
  EXPECT_EQ(simulation.pending(), 0);
}

}  // namespace
}  // namespace saltus
