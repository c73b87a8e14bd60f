#include <cmath>

#include "saltus/random/sampler.hpp"
#include "saltus/stats/interval.hpp"
#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;
using Resources = Story;

TEST_F(Resources, ServeInOrderAndMeasureThemselves) {
  Resource desk(simulation, 2);
  start(simulation, visit("a", desk, 0, 4));
  start(simulation, visit("b", desk, 1, 2, {.units = 2}));
  start(simulation, visit("c", desk, 2, 4));
  EXPECT_EQ(told(),
            (Lines{"0 a starts", "4 a ends", "4 b starts", "6 b ends", "6 c starts", "10 c ends"}));
  const ResourceStatistics statistics = desk.statistics();
  EXPECT_DOUBLE_EQ(*statistics.wait.mean(), 7.0 / 3);
  EXPECT_DOUBLE_EQ(*statistics.waited, 2.0 / 3);
  EXPECT_DOUBLE_EQ(*statistics.queue.mean, 0.7);
  EXPECT_EQ(statistics.queue.max, 2);
  EXPECT_DOUBLE_EQ(*statistics.utilization, 0.6);
}

TEST_F(Resources, AWarmUpResetsTotalsAndKeepsLevels) {
  Resource desk(simulation);
  start(simulation, visit("a", desk, 0, 6));
  simulation.run_until(4);
  reset_statistics(simulation);
  simulation.run_until(12);
  EXPECT_EQ(desk.statistics().utilization, 0.25);
  EXPECT_EQ(desk.statistics().wait.mean(), std::nullopt);
}

TEST_F(Resources, OneMadeLaterMeasuresFromThen) {
  simulation.run_until(100);
  Resource desk(simulation);
  start(simulation, visit("a", desk, 1, 1));
  simulation.run();
  EXPECT_EQ(desk.statistics().utilization, 0.5);
}

TEST_F(Resources, TheDisciplineChoosesAmongThoseWhoCameTogether) {
  using enum Resource::Discipline;
  for (const auto discipline : {priority, fifo, lifo}) {
    Resource desk(simulation, {.discipline = discipline});
    start(simulation, visit("a", desk, 0, 1, {.priority = 2, .patience = 0}));
    start(simulation, visit("b", desk, 0, 1, {.priority = 1, .patience = 0}));
    start(simulation, visit("c", desk, 0, 1, {.priority = 3, .patience = 0}));
    simulation.run();
  }
  EXPECT_THAT(lines, testing::IsSupersetOf({"0 b starts", "1 a starts", "2 c starts"}));
}

TEST_F(Resources, NobodyIsTurnedAwayFromAServerFreedAtThatMoment) {
  Resource desk(simulation, {.waiting_room = 1});
  start(simulation, visit("a", desk, 0, 3));
  start(simulation, visit("b", desk, 1, 3, {.patience = 2}));
  start(simulation, visit("c", desk, 2, 1));
  start(simulation, visit("d", desk, 3, 1, {.patience = 1}));
  EXPECT_EQ(told(), (Lines{"0 a starts", "2 c balks", "3 a ends", "3 b starts", "4 d reneges",
                           "6 b ends"}));
  EXPECT_EQ(desk.statistics().balked, 1);
  EXPECT_EQ(desk.statistics().reneged, 1);
}

TEST_F(Resources, RenegingWhileHoldingTwoGivesBothBackInTimeForOthers) {
  Resource bed(simulation);
  Resource nurse(simulation);
  Resource doctor(simulation, 0);
  start(simulation, [&]() -> Script {
    const Holding in_bed = co_await bed.acquire();
    const Holding nursed = co_await nurse.acquire();
    co_await visit("a", doctor, 0, 1, {.patience = 5});
  });
  start(simulation, visit("b", bed, 1, 1, {.patience = 4}));
  start(simulation, visit("c", nurse, 2, 2, {.patience = 3}));
  EXPECT_THAT(told(), testing::UnorderedElementsAre("5 a reneges", "5 b starts", "5 c starts",
                                                    "6 b ends", "7 c ends"));
}

TEST_F(Resources, GoingOnAsIfServedIsAnError) {
  Resource desk(simulation, 0);
  start(simulation, [&]() -> Script {
    const Holding holding = co_await desk.acquire({.patience = 2});
    co_await delay(1);
  });
  start(simulation, visit("b", desk, 0, 1, {.patience = 2}));
  EXPECT_THAT(failure(), HasSubstr("went on as if it had been served"));
  EXPECT_EQ(told(), Lines{"2 b reneges"});
}

TEST_F(Resources, SeveralAreTakenAtOnceOrNotAtAll) {
  Resource doctor(simulation);
  Resource nurses(simulation, 2);
  start(simulation, visit("a", nurses, 0, 4));
  start(simulation, [&]() -> Script {
    co_await delay(1);
    const Holding hasty = co_await acquire_all({.patience = 1}, doctor, Need(nurses, 2));
    say(hasty.reneged() ? "neither" : "both");
    const Holding team = co_await acquire_all(doctor, Need(nurses, 2));
    say("both");
    co_await delay(4);
  });
  EXPECT_EQ(told(), (Lines{"0 a starts", "2 neither", "4 a ends", "4 both"}));
  EXPECT_EQ(doctor.statistics().utilization, 0.5);
  EXPECT_EQ(nurses.statistics().utilization, 0.75);
}

TEST_F(Resources, AnInterruptedRequestLeavesTheQueue) {
  Resource desk(simulation);
  start(simulation, visit("a", desk, 0, 3));
  const auto second = start(simulation, [&]() -> Script {
    try {
      co_await visit("b", desk, 1, 1);
    } catch (const Interrupt&) {
      say("b leaves");
    }
  });
  start(simulation, visit("c", desk, 2, 1));
  simulation.at(3, [&] { second.interrupt(); });
  EXPECT_EQ(told(), (Lines{"0 a starts", "3 a ends", "3 b leaves", "3 c starts", "4 c ends"}));
  EXPECT_EQ(desk.statistics().withdrawn, 1);
}

TEST_F(Resources, ShiftsEndInOvertimeAndDoNotKeepTheRunAlive) {
  Resource desk(simulation, {.shifts = {{0, 1}, {4, 0}}, .repeat = 10});
  start(simulation, visit("a", desk, 1, 5));
  start(simulation, visit("b", desk, 2, 4));
  start(simulation, visit("c", desk, 3, 1));
  start(simulation, visit("never", desk, 3.5, 1, {.units = 2}));
  EXPECT_EQ(told(), (Lines{"1 a starts", "6 a ends", "10 b starts", "14 b ends", "20 c starts",
                           "21 c ends"}));
  EXPECT_EQ(simulation.now(), 21);
  EXPECT_EQ(desk.statistics().overtime, 2);
  EXPECT_DOUBLE_EQ(*desk.statistics().utilization, 8.0 / 9);
  EXPECT_EQ(live_processes(simulation), 1);
  simulation.run_until(35);
  EXPECT_EQ(desk.on_duty(), 0);
}

TEST_F(Resources, AShiftsEndCanPauseTheJob) {
  Resource desk(simulation, {.shifts = {{0, Resource::unlimited}, {4, 0}, {10, 1}},
                             .shift_end = Resource::ShiftEnd::interrupt});
  start(simulation, visit("a", desk, 1, 5));
  start(simulation, visit("b", desk, 2, 3));
  EXPECT_EQ(told(), (Lines{"1 a starts", "2 b starts", "12 a ends", "13 b ends"}));
}

TEST_F(Resources, OptionsThatMakeNoSenseAreRefused) {
  const std::vector<Resource::Options> all = {
      {.servers = -1},
      {.waiting_room = -1},
      {.discipline = Resource::Discipline::fifo, .preempt = Resource::Preemption::resume},
      {.servers = 1, .shifts = {{0, 1}}},
      {.shifts = {{1, 1}}},
      {.shifts = {{0, 1}, {0, 2}}},
      {.shifts = {{0, 1}, {5, 2}}, .repeat = 5},
      {.repeat = 5}};
  for (const auto& options : all)
    EXPECT_THROW(Resource(simulation, options), std::invalid_argument);
}

TEST_F(Resources, RequestsThatMakeNoSenseAreRefused) {
  Resource desk(simulation);
  Resource stack(simulation, {.discipline = Resource::Discipline::lifo});
  start(simulation, visit("a", desk, 0, 1, {.units = 0}));
  EXPECT_THAT(failure(), HasSubstr("units is 0"));
  start(simulation, visit("a", desk, 0, 1, {.priority = NAN}));
  EXPECT_THAT(failure(), HasSubstr("priority is not finite"));
  start(simulation, visit("a", desk, 0, 1, {.patience = -1}));
  EXPECT_THAT(failure(), HasSubstr("patience is -1"));
  start(simulation, [&]() -> Script { const Holding both = co_await acquire_all(desk, desk); });
  EXPECT_THAT(failure(), HasSubstr("listed twice"));
  start(simulation, [&]() -> Script { const Holding both = co_await acquire_all(desk, stack); });
  EXPECT_THAT(failure(), HasSubstr("all priority or all fifo"));
  EXPECT_EQ(desk.queue_length(), 0);
}

Process<> be_served(Resource& servers, double length) {
  const Holding holding = co_await servers.acquire();
  co_await delay(length);
}

// Erlang's C formula for 3 servers and a load of 2: 4/9 wait, and for 4/9 on average.
TEST(Theory, ThreeServersAgreeWithErlang) {
  std::vector<double> waits;
  std::vector<double> shares;
  for (std::uint64_t replication = 1; replication <= 20; ++replication) {
    Sampler gap(Distribution::exponential_rate(2), Stream(1, replication, "gap"));
    Sampler service(Distribution::exponential_rate(1), Stream(1, replication, "service"));
    Simulation simulation;
    Resource servers(simulation, 3);
    start(simulation, [&]() -> Script {
      for (;;) {
        co_await delay(gap());
        start(simulation, be_served(servers, service()));
      }
    });
    simulation.run_until(100);
    reset_statistics(simulation);
    simulation.run_until(5'000);
    waits.push_back(*servers.statistics().wait.mean());
    shares.push_back(*servers.statistics().waited);
  }
  for (const std::vector<double>& values : {waits, shares}) {
    const Interval interval = student_interval(values, 0.999);
    EXPECT_NEAR(*interval.mean, 4.0 / 9, *interval.half_width);
    EXPECT_LT(*interval.half_width, 0.05);
  }
}

}  // namespace
}  // namespace saltus
