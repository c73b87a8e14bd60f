#include <array>
#include <cmath>
#include <deque>

#include "story.hpp"

namespace saltus {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Sets : public Story {
 protected:
  using Line = ResourceSet::Line;

  Process<> call(const char* name, ResourceSet& set, double arrival, double length,
                 Request request = {}) {
    co_await delay(arrival);
    const Holding holding = co_await set.acquire(request);
    if (!holding) {
      say(name + std::string(holding.balked() ? " balks" : " reneges"));
      co_return;
    }
    say(name + (" at " + std::to_string(set.index_of(holding))));
    co_await delay(length);
  }

  /// Keeps a resource busy, and says nothing.
  void occupy(Resource& resource, double from, double length, int priority = 0) {
    start(simulation, [&resource, from, length, priority]() -> Script {
      co_await delay(from);
      const Holding holding = co_await resource.acquire({.priority = priority});
      co_await delay(length);
    });
  }

  Resource left{simulation};
  Resource right{simulation};
  ResourceSet common{simulation, {left, right}};
  ResourceSet own{simulation, {left, right}, Line::own};
  ResourceSet jockey{simulation, {left, right}, Line::jockey};
};

TEST_F(Sets, ACommonLineGoesToTheFirstListedThatIsFree) {
  start(simulation, call("a", common, 0, 10));
  start(simulation, call("b", common, 1, 3));
  start(simulation, call("c", common, 2, 6));
  start(simulation, call("d", common, 3, 1));
  EXPECT_EQ(told(), (Lines{"0 a at 0", "1 b at 1", "4 c at 1", "10 d at 0"}));
  EXPECT_EQ(left.statistics().wait.mean(), 3.5);
  EXPECT_EQ(right.statistics().wait.mean(), 1);
  EXPECT_EQ(left.statistics().queue.max, 2);
  EXPECT_EQ(right.statistics().queue.max, 0);
}

TEST_F(Sets, ThoseInACommonLineTakeTheirTurnAmongAllWhoWaitForAMember) {
  occupy(left, 0, 100);
  occupy(right, 0, 5);
  start(simulation, visit("a", right, 1, 1));
  start(simulation, call("b", common, 2, 1));
  start(simulation, visit("c", right, 3, 1));
  EXPECT_EQ(told(), (Lines{"5 a starts", "6 a ends", "6 b at 1", "7 c starts", "8 c ends"}));
}

TEST_F(Sets, BalkingRenegingAndWithdrawingCountOnceAtTheFirstMember) {
  left.set_waiting_room(2);
  occupy(left, 0, 10);
  occupy(right, 0, 10);
  start(simulation, call("a", common, 1, 1, {.patience = 4}));
  const ProcessHandle<> b = start(simulation, [&]() -> Script {
    co_await delay(2);
    try {
      const Holding holding = co_await common.acquire();
    } catch (const Interrupt&) {
      say("b leaves");
    }
  });
  start(simulation, call("c", common, 3, 1));
  simulation.at(4, [&] { b.interrupt(); });
  EXPECT_EQ(told(), (Lines{"3 c balks", "4 b leaves", "5 a reneges"}));
  const auto fates = [](const ResourceStatistics& seen) {
    return std::array{seen.balked, seen.reneged, seen.withdrawn};
  };
  EXPECT_THAT(fates(left.statistics()), testing::Each(1));
  EXPECT_THAT(fates(right.statistics()), testing::Each(0));
  EXPECT_EQ(left.queue_length(), 0);
}

TEST_F(Sets, TheLeastCostPicksAmongThoseThatAreFree) {
  std::deque<Resource> vans;
  for (int i = 0; i < 3; ++i) vans.emplace_back(simulation);
  for (const Line line : {Line::common, Line::own}) {
    ResourceSet fleet(simulation, {vans.begin(), vans.end()}, line);
    std::vector<std::size_t> sent;
    for (const double x : {19, 21, 5}) {
      start(simulation, [&, x]() -> Script {
        const auto distance = [x](std::size_t van) { return std::abs(10.0 * double(van) - x); };
        const Holding van = co_await fleet.acquire({}, distance);
        sent.push_back(fleet.index_of(van));
        co_await delay(1);
      });
    }
    simulation.run();
    EXPECT_THAT(sent, testing::ElementsAre(2, 1, 0));
  }
}

TEST_F(Sets, ACostThatIsNoNumberFailsItsProcess) {
  const auto nonsense = [](std::size_t) { return std::nan(""); };
  start(
      simulation, [&]() -> Script { const Holding one = co_await common.acquire({}, nonsense); },
      "caller");
  EXPECT_EQ(failure(),
            "at time 0: process 'caller' (number 1) failed: the cost of member 0 is nan, not a "
            "finite number");
}

TEST_F(Sets, ASetCanBeOnePartOfSeveral) {
  Resource nurse(simulation);
  occupy(nurse, 0, 2);
  occupy(left, 0, 9);
  occupy(right, 0, 4);
  start(simulation, [&]() -> Script {
    co_await delay(1);
    const Holding team = co_await acquire_all(nurse, common);
    say("with " + std::to_string(common.index_of(team)));
  });
  simulation.run_until(3);
  EXPECT_EQ(nurse.busy(), 0);
  EXPECT_EQ(told(), Lines{"4 with 1"});
}

TEST_F(Sets, ACommonLinePreemptsWhereTheVictimIsLeastUrgent) {
  Resource one(simulation, {.preempt = Resource::Preemption::resume});
  Resource two(simulation, {.preempt = Resource::Preemption::resume});
  ResourceSet both(simulation, {one, two});
  occupy(one, 0, 4, 1);
  start(simulation, visit("a", two, 0, 10, {.priority = 2}));
  start(simulation, call("b", both, 1, 5));
  // It waits for the one that it had, though the other is free from 4.
  EXPECT_EQ(told(), (Lines{"0 a starts", "1 b at 1", "15 a ends"}));
}

TEST_F(Sets, OneWhoIsPausedIsPassedOverInACommonLineOrInItsOwn) {
  for (ResourceSet* set : {&common, &own}) {
    const double begin = simulation.now();
    Resource tool(simulation, {.preempt = Resource::Preemption::resume});
    occupy(tool, 1, 5, -1);
    double served = 0;
    start(simulation, [&]() -> Script {
      const Holding held = co_await tool.acquire();
      const auto worked = co_await within(2, delay(10));
      EXPECT_TRUE(!worked && held.preempted());
      const Holding other = co_await set->acquire();
      served = simulation.now() - begin;
    });
    simulation.run();
    EXPECT_EQ(served, 6);
  }
}

TEST_F(Sets, WithOwnLinesOneJoinsTheShortestAndStays) {
  start(simulation, call("a", own, 0, 10));
  start(simulation, call("b", own, 0, 3));
  start(simulation, call("c", own, 1, 1));
  start(simulation, call("d", own, 2, 1));
  EXPECT_EQ(told(), (Lines{"0 a at 0", "0 b at 1", "3 d at 1", "10 c at 0"}));
}

TEST_F(Sets, NobodyJoinsTheLineOfAServerThatItHoldsItself) {
  occupy(right, 0, 5);
  start(simulation, [&]() -> Script {
    const Holding first = co_await left.acquire();
    const Holding second = co_await own.acquire();
    say("at " + std::to_string(own.index_of(second)));
  });
  EXPECT_EQ(told(), Lines{"5 at 1"});
}

TEST_F(Sets, TheMoreUrgentChooseFirst) {
  start(simulation, call("a", own, 0, 1, {.priority = 2}));
  start(simulation, call("b", own, 0, 1, {.priority = 1}));
  EXPECT_THAT(told(), testing::UnorderedElementsAre("0 b at 0", "0 a at 1"));
}

TEST_F(Sets, OneWhoIsInterruptedBeforeChoosingJoinsNoLine) {
  const ProcessHandle<> caller = start(simulation, [&]() -> Script {
    try {
      const Holding holding = co_await own.acquire({.patience = 3});
    } catch (const Interrupt&) {
      say("leaves");
    }
  });
  start(simulation, [&]() -> Script {
    caller.interrupt();
    co_return;
  });
  start(simulation, call("b", own, 0, 1));
  EXPECT_EQ(told(), (Lines{"0 leaves", "0 b at 0"}));
  EXPECT_EQ(left.statistics().withdrawn, 1);
  EXPECT_EQ(simulation.now(), 1);
}

TEST_F(Sets, TheLastInALongerLineJockeysAndKeepsItsWait) {
  start(simulation, call("a", jockey, 0, 10));
  start(simulation, call("b", jockey, 0, 4));
  start(simulation, call("c", jockey, 1, 1));  // Left.
  start(simulation, call("d", jockey, 2, 2));  // Right.
  start(simulation, call("e", jockey, 3, 1));  // Left, where there are then 3 to 1 at time 4.
  EXPECT_EQ(told(), (Lines{"0 a at 0", "0 b at 1", "4 d at 1", "6 e at 1", "7 c at 1"}));
  EXPECT_EQ(left.statistics().moved, 2);
  EXPECT_EQ(right.statistics().wait.max(), 6);
}

TEST_F(Sets, ThoseWhoJockeyMoveOverBeforeANewcomerChooses) {
  occupy(left, 0, 20);
  occupy(right, 0, 5);
  start(simulation, call("a", jockey, 1, 1));
  start(simulation, [&]() -> Script {
    co_await delay(2);
    co_await call("b", own, 3, 1);
  });
  // At 5 each line then has one present, and none waiting.
  EXPECT_EQ(told(), (Lines{"5 a at 1", "20 b at 0"}));
}

TEST_F(Sets, OneWhoHasJockeyedIsWithdrawnFromItsNewLine) {
  occupy(left, 0, 20);
  occupy(left, 0, 1);
  for (const double length : {3, 10}) occupy(right, 0, length);
  start(simulation, [&]() -> Script {
    co_await delay(1);
    const auto served = co_await within(5, jockey.acquire());
    say(served ? "served" : "gone");
  });
  EXPECT_EQ(told(), Lines{"6 gone"});
  EXPECT_EQ(left.statistics().moved, 1);
  EXPECT_EQ(left.statistics().withdrawn, 0);
  EXPECT_EQ(right.statistics().withdrawn, 1);
}

TEST_F(Sets, TheRunWaitsForAShiftThatOpensALineToJockeyTo) {
  Resource late(simulation, {.shifts = {{0, 0}, {8, 1}}, .repeat = 24});
  ResourceSet tills(simulation, {left, late}, Line::jockey);
  Holding kept;
  start(simulation, [&]() -> Script { kept = co_await left.acquire(); });
  start(simulation, call("a", tills, 1, 1));
  EXPECT_EQ(told(), Lines{"8 a at 1"});
  EXPECT_EQ(simulation.now(), 9);
}

TEST_F(Sets, SetsThatAreMadeAlikeAreOneAndOutlastTheirObjects) {
  start(simulation, [&]() -> Script {
    const Holding one =
        co_await ResourceSet(common).acquire({.together = {.min = 2, .max = 2, .length = 7}});
    say("for " + std::to_string(static_cast<int>(one.job_length())));
  });
  ResourceSet twin(simulation, {left, right});
  start(simulation, call("b", twin, 1, 1, {.together = {.min = 2, .max = 2}}));
  EXPECT_EQ(told(), (Lines{"1 for 7", "1 b at 0"}));
}

TEST_F(Sets, ThatMakeNoSenseAreRefused) {
  Simulation elsewhere;
  Resource foreign(elsewhere);
  Resource stack(simulation, {.discipline = Resource::Discipline::lifo});
  const auto one_minute = [](int, int) { return 1.0; };
  Resource red(simulation, {.setup = one_minute, .initial_kind = 1});
  Resource blue(simulation, {.setup = one_minute, .initial_kind = 2});
  const auto refuses = [&](const std::vector<std::reference_wrapper<Resource>>& members,
                           const char* message) {
    EXPECT_THAT([&] { ResourceSet(simulation, members); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(message)));
  };
  refuses({}, "at least one resource");
  refuses({left, right, left}, "listed twice");
  refuses({left, foreign}, "another simulation");
  refuses({left, stack}, "all priority or all fifo");
  refuses({red, blue}, "the same initial_kind");
  EXPECT_THAT([&] { return common.index_of(Holding()); },
              ThrowsMessage<std::invalid_argument>(HasSubstr("holds no member")));
}

TEST_F(Sets, RequestsThatMakeNoSenseAreRefused) {
  Resource nurse(simulation);
  Resource stack(simulation, {.discipline = Resource::Discipline::lifo});
  ResourceSet mixed(simulation, {left, stack}, Line::own);
  ResourceSet overlapping(simulation, {nurse, right});
  EXPECT_THAT(refusal({}, {right, common}), HasSubstr("listed twice"));
  EXPECT_THAT(refusal({}, {common, right}), HasSubstr("listed twice"));
  EXPECT_THAT(refusal({}, {common, overlapping}), HasSubstr("listed twice"));
  EXPECT_THAT(refusal({}, {nurse, mixed}), HasSubstr("all priority or all fifo"));
  EXPECT_THAT(refusal({}, {jockey, nurse}), HasSubstr("one who jockeys"));
  EXPECT_THAT(refusal({.together = {.max = 2}}, {jockey}), HasSubstr("one who jockeys"));
  EXPECT_THAT(refusal({}, {Need(common, 0)}), HasSubstr("units is 0"));
}

}  // namespace
}  // namespace saltus
