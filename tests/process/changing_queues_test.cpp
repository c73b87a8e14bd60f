// What changes while processes wait: their priority, the servers and the room, and who is in it.
#include <array>
#include <cmath>

#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;
using testing::IsSupersetOf;
using testing::ThrowsMessage;

class ChangingQueues : public Story {
 protected:
  Resource desk{simulation};
};

TEST_F(ChangingQueues, OneWhoIsPromotedKeepsItsTimeOfJoining) {
  const std::array<Request::Promotion, 2> ageing{{{3, 1}, {6, 0}}};
  start(simulation, visit("a", desk, 0, 5));
  start(simulation, visit("b", desk, 1, 1, {.priority = 2, .promotions = ageing}));
  start(simulation, visit("c", desk, 2, 1, {.priority = 1}));
  start(simulation, visit("d", desk, 3, 1, {.priority = 0}));
  EXPECT_THAT(told(), IsSupersetOf({"5 d starts", "6 b starts", "7 c starts"}));
}

TEST_F(ChangingQueues, APromotionCanPreemptAndNoneComesAfterTheStart) {
  Resource doctor(simulation, {.preempt = Resource::Preemption::resume});
  const std::array<Request::Promotion, 2> ageing{{{3, 1}, {4, -5}}};
  start(simulation, visit("a", doctor, 0, 10, {.priority = 2}));
  start(simulation, visit("b", doctor, 1, 4, {.priority = 3, .promotions = ageing}));
  start(simulation, visit("c", doctor, 6, 1, {.priority = 0}));
  EXPECT_EQ(told(),
            (Lines{"0 a starts", "4 b starts", "6 c starts", "7 c ends", "9 b ends", "15 a ends"}));
}

TEST_F(ChangingQueues, PromotionsEndWithTheWait) {
  const std::array<Request::Promotion, 1> ageing{{{50, -1}}};
  desk.set_servers(0);
  start(simulation, [&]() -> Script {
    const auto served = co_await within(2, desk.acquire({.promotions = ageing}));
    say(served ? "served" : "gone");
  });
  EXPECT_EQ(told(), Lines{"2 gone"});
  EXPECT_EQ(simulation.now(), 2);
}

TEST_F(ChangingQueues, PromotionsThatMakeNoSenseAreRefused) {
  using Promotions = std::vector<Request::Promotion>;
  const auto refused = [&](Resource& resource, const Promotions& promotions) {
    return refusal({.promotions = promotions}, {resource});
  };
  Resource fifo(simulation, {.discipline = Resource::Discipline::fifo});
  EXPECT_THAT(refused(desk, {{5, 1}, {5, 0}}), HasSubstr("in order: 5 does not"));
  EXPECT_THAT(refused(desk, {{0, 1}}), HasSubstr("above 0"));
  EXPECT_THAT(refused(desk, {{1, std::nan("")}}), HasSubstr("not finite"));
  EXPECT_THAT(refused(fifo, {{1, 0}}), HasSubstr("need the priority discipline"));
}

TEST_F(ChangingQueues, MoreServersStartAtOnceAndTheSurplusFinishesInOvertime) {
  for (const char* name : {"a", "b", "c"}) start(simulation, visit(name, desk, 0, 4));
  simulation.at(1, [&] { desk.set_servers(2); });
  simulation.at(2, [&] { desk.set_servers(1); });
  EXPECT_THAT(told(), IsSupersetOf({"0 a starts", "1 b starts", "5 c starts"}));
  EXPECT_EQ(desk.statistics().overtime, 2);
  EXPECT_EQ(desk.statistics().utilization, 1);
}

TEST_F(ChangingQueues, AFallInServersCanInterruptAndLastsUntilTheNextShift) {
  Resource crew(simulation,
                {.shifts = {{0, 1}, {6, 2}}, .shift_end = Resource::ShiftEnd::interrupt});
  start(simulation, visit("a", crew, 0, 4));
  simulation.at(1, [&] { crew.set_servers(0); });
  EXPECT_EQ(told(), (Lines{"0 a starts", "9 a ends"}));
  EXPECT_EQ(crew.on_duty(), 2);
}

TEST_F(ChangingQueues, AServerThatWasClosedByHandIsWorthWaitingFor) {
  Resource full(simulation, {.waiting_room = 0});
  ResourceSet both(simulation, {full, desk}, ResourceSet::Line::own);
  desk.set_servers(0);
  start(simulation, visit("a", full, 0, 9));
  start(simulation, [&]() -> Script {
    co_await delay(1);
    const Holding holding = co_await both.acquire();
    say(holding ? "b starts" : "b balks");
  });
  simulation.at(3, [&] { desk.set_servers(1); });
  EXPECT_EQ(told(), (Lines{"0 a starts", "3 b starts", "9 a ends"}));
}

TEST_F(ChangingQueues, ThoseInARoomThatShrinksStay) {
  start(simulation, visit("a", desk, 0, 10));
  start(simulation, visit("b", desk, 1, 1));
  simulation.at(2, [&] { desk.set_waiting_room(0); });
  start(simulation, visit("c", desk, 3, 1));
  simulation.at(4, [&] { desk.set_waiting_room(Resource::unlimited); });
  start(simulation, visit("d", desk, 5, 1));
  EXPECT_THAT(told(), IsSupersetOf({"3 c balks", "10 b starts", "11 d starts"}));
}

TEST_F(ChangingQueues, AMoreUrgentNewcomerBumpsTheLeastUrgentAndLatest) {
  Resource ward(simulation, {.waiting_room = 2, .when_full = Resource::WhenFull::bump});
  start(simulation, visit("a", ward, 0, 10, {.priority = 9}));
  start(simulation, visit("b", ward, 1, 1, {.priority = 2}));
  start(simulation, visit("c", ward, 2, 1, {.priority = 2}));
  start(simulation, visit("d", ward, 3, 1, {.priority = 2}));
  start(simulation, visit("e", ward, 4, 1, {.priority = 1}));
  EXPECT_THAT(told(), IsSupersetOf({"3 d balks", "4 c balks", "10 e starts", "11 b starts"}));
  EXPECT_EQ(ward.statistics().balked, 2);
}

TEST_F(ChangingQueues, NumbersAndOptionsThatMakeNoSenseAreRefused) {
  const auto throws = [](const char* message) {
    return ThrowsMessage<std::invalid_argument>(HasSubstr(message));
  };
  const Resource::Options fifo{.discipline = Resource::Discipline::fifo,
                               .when_full = Resource::WhenFull::bump};
  EXPECT_THAT([&] { desk.set_servers(-1); }, throws("servers is -1"));
  EXPECT_THAT([&] { desk.set_waiting_room(-2); }, throws("waiting_room is -2"));
  EXPECT_THAT([&] { Resource(simulation, fifo); }, throws("bump needs the priority discipline"));
}

TEST_F(ChangingQueues, OneWhoIsInterruptedByPreemptionIsDroppedAndTakesNoRoom) {
  Resource channel(simulation, {.waiting_room = 1, .preempt = Resource::Preemption::resume});
  start(simulation, [&]() -> Script {
    try {
      co_await visit("a", channel, 0, 9, {.when_preempted = WhenPreempted::interrupt});
    } catch (const Preempted&) {
      say("a is dropped");
    }
  });
  start(simulation, visit("b", channel, 2, 1, {.priority = -1}));
  start(simulation, visit("c", channel, 2, 1));
  EXPECT_EQ(told(), (Lines{"0 a starts", "2 a is dropped", "2 b starts", "3 b ends", "3 c starts",
                           "4 c ends"}));
  EXPECT_EQ(channel.statistics().queue.max, 1);
}

TEST_F(ChangingQueues, ARaceWithAConditionLeavesTheQueueUnlessItsTurnComesAtThatInstant) {
  bool closed = false;
  start(simulation, visit("a", desk, 0, 5));
  for (const auto& [name, arrival] : {std::pair("b", 1), std::pair("c", 2), std::pair("d", 9)}) {
    start(simulation, [&, who = std::string(name), time = arrival]() -> Script {
      co_await delay(time);
      const auto first = co_await when_any(desk.acquire(), wait_until([&] { return closed; }));
      say(who + (first.index() == 0 ? " starts" : " leaves"));
      co_await delay(1);
    });
  }
  simulation.at(5, [&] { closed = true; });
  EXPECT_EQ(told(), (Lines{"0 a starts", "5 a ends", "5 b starts", "5 c leaves", "9 d leaves"}));
  EXPECT_EQ(desk.statistics().withdrawn, 1);
}

}  // namespace
}  // namespace saltus
