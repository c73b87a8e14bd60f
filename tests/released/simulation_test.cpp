// Each released call for events and processes, as a user's program makes it.

#include <gtest/gtest.h>

#include "saltus/process.hpp"

namespace saltus {
namespace {

static_assert(std::same_as<Simulation, BasicSimulation<double>>);
static_assert(std::same_as<TickSimulation, BasicSimulation<std::int64_t>>);
static_assert(std::derived_from<Preempted, Interrupt>);
static_assert(std::derived_from<Interrupt, std::runtime_error>);
static_assert(std::derived_from<ProcessError, std::runtime_error>);
static_assert(std::derived_from<InTime<int>, std::optional<int>>);
static_assert(std::movable<Resource> && std::movable<Container> && std::movable<Holding>);
static_assert(is_anomaly(Stop::limit_reached) && !is_anomaly(Stop::drained));

TEST(Released, Events) {
  TickSimulation simulation({.max_pending = 100});
  const auto nothing = [] {};
  const Event event = simulation.at(9, nothing, Phase::late);
  for (const int time : {1, 2, 3, 4}) simulation.at(time, nothing);
  simulation.after(5, [&] { simulation.stop(); });
  simulation.after(6, nothing, Phase::early);
  EXPECT_TRUE(simulation.reschedule(event, 8));
  EXPECT_EQ(simulation.time_of(event), 8);
  EXPECT_TRUE(simulation.cancel(event));
  EXPECT_EQ(simulation.pending(), 6U);
  EXPECT_EQ(simulation.next_time(), 1);
  EXPECT_TRUE(simulation.step());
  EXPECT_EQ(simulation.run_until(2), Stop::time);
  EXPECT_EQ(simulation.run({.max_events = 1}), Stop::event_count);
  EXPECT_EQ(simulation.run_until([&] { return simulation.now() == 4; }), Stop::condition);
  EXPECT_EQ(simulation.run({.until = 7}, [] { return false; }), Stop::requested);
  EXPECT_EQ(name(simulation.run()), "drained");
  EXPECT_EQ(simulation.events(), 6U);
}

Process<int> answer_after(double length) {
  co_await delay(length);
  co_return 42;
}

/// Runs a script, which must come to its end at that time.
template <class Lambda>
void expect_to_end_at(double time, Simulation& simulation, Lambda script) {
  const ProcessHandle<> handle = start(simulation, script);
  simulation.run();
  EXPECT_TRUE(handle.done());
  EXPECT_EQ(live_processes(simulation), 0U);
  EXPECT_EQ(simulation.now(), time);
}

TEST(Released, Waits) {
  Simulation simulation;
  expect_to_end_at(7, simulation, [&]() -> Script {
    const int called = co_await answer_after(1);
    const ProcessHandle<int> other = start(simulation, answer_after(3), "other");
    const InTime<int> early = co_await within(1, other);
    EXPECT_FALSE(early.has_value());
    const std::variant<int, std::monostate> first = co_await when_any(other, delay(1));
    EXPECT_EQ(first.index(), 1U);
    const auto both = co_await when_all(other, delay_until(7));
    EXPECT_EQ(std::get<0>(both), called);
    const std::vector others{other, other};
    const Winner<int> winner = co_await when_any(others);
    const std::vector<int> all = co_await when_all(others);
    EXPECT_EQ(all[1], winner.value);
  });
}

TEST(Released, Signals) {
  Simulation simulation;
  Signal signal;
  simulation.at(1, [&] { EXPECT_TRUE(signal.notify_one()); });
  simulation.at(2, [&] { signal.notify_all(); });
  simulation.at(3, [] {});
  expect_to_end_at(3, simulation, [&]() -> Script {
    co_await signal.wait();
    co_await signal.wait_until([&] { return simulation.now() > 1; });
    co_await wait_until([&] { return simulation.now() > 2; });
  });
}

TEST(Released, InterruptsAndErrors) {
  Simulation simulation;
  const ProcessHandle<> sleeper = start(simulation, []() -> Script { co_await delay(5); }, "nap");
  simulation.at(2, [&] { sleeper.interrupt("alarm"); });
  EXPECT_FALSE(ProcessHandle<>().interrupt());
  try {
    simulation.run();
    FAIL();
  } catch (const ProcessError& error) {
    EXPECT_EQ(error.time(), 2);
    EXPECT_EQ(error.process(), "nap");
    try {
      error.rethrow_nested();
    } catch (const Interrupt& interrupt) {
      EXPECT_EQ(interrupt.remaining(), 3);
      EXPECT_STREQ(interrupt.what(), "alarm");
    }
  }
}

TEST(Released, Resources) {
  Simulation simulation;
  Resource doctor(simulation);
  Resource nurses(simulation, 5);
  Resource room(simulation, {.shifts = {{0, 3}}});
  expect_to_end_at(2, simulation, [&]() -> Script {
    Holding one = co_await doctor.acquire();
    const Holding refused = co_await doctor.acquire({.priority = 1, .patience = 2});
    EXPECT_TRUE(one && refused.reneged() && !refused.balked() && !one.preempted());
    EXPECT_EQ(one.preemptions(), 0U);
    one.release();
    const Holding team = co_await acquire_all(doctor, Need(nurses, 2));
    const Holding pair = co_await acquire_all({.units = 2}, nurses, room);
    const std::vector<Need> needs{nurses, room};
    const Holding rest = co_await acquire_all({}, needs);
    EXPECT_EQ(nurses.busy(), 5);
    EXPECT_EQ(room.on_duty(), 3);
    EXPECT_EQ(room.queue_length(), 0U);
  });
  EXPECT_EQ(doctor.statistics().reneged, 1U);
  doctor.reset_statistics();
  EXPECT_EQ(doctor.statistics().reneged, 0U);
  reset_statistics(simulation);
  EXPECT_EQ(nurses.statistics().wait.count(), 0U);
}

TEST(Released, SetsOfResources) {
  Simulation simulation;
  Resource first(simulation, {.when_full = Resource::WhenFull::bump});
  Resource second(simulation, {.when_full = Resource::WhenFull::balk});
  Resource nurse(simulation);
  first.set_servers(4);
  first.set_waiting_room(1);
  ResourceSet any(simulation, {first, second});
  expect_to_end_at(0, simulation, [&]() -> Script {
    const Holding cheapest =
        co_await any.acquire({}, [](std::size_t index) { return index == 0 ? 2 : 1; });
    EXPECT_EQ(any.index_of(cheapest), 1U);
    const Holding one = co_await any.acquire();
    const Holding team = co_await acquire_all(nurse, Need(any, 2));
    const Holding last = co_await acquire_all(any);
    EXPECT_EQ(first.busy(), 4);
  });
  using enum ResourceSet::Line;
  for (const auto line : {common, own, jockey})
    EXPECT_NO_THROW(ResourceSet(simulation, {first, second}, line));
}

TEST(Released, SetupsBulkServiceAndPromotions) {
  Simulation simulation;
  Resource oven(simulation, {.setup = [](int previous, int kind) { return kind - previous; },
                             .initial_kind = 1});
  const std::vector<Request::Promotion> ageing{{.after = 5, .priority = -1}};
  expect_to_end_at(5, simulation, [&]() -> Script {
    const Holding load = co_await oven.acquire(
        {.kind = 3, .together = {.min = 1, .max = 4, .length = 3}, .promotions = ageing});
    co_await delay(load.job_length());
  });
}

TEST(Released, Stores) {
  Simulation simulation;
  PriorityStore<int> store(simulation, 9);
  const auto is_even = [](int item) { return item % 2 == 0; };
  expect_to_end_at(0, simulation, [&]() -> Script {
    int item = 5;
    co_await store.put(item);
    co_await store.put(4);
    co_await store.put_from(item);
    const int even = co_await store.get(is_even);
    const int least = co_await store.get();
    EXPECT_EQ(even + least, 9);
    EXPECT_TRUE(store.try_put(even) && store.try_put(3));
  });
  EXPECT_EQ(store.try_get(is_even), 4);
  EXPECT_EQ(store.try_get(), 3);
  EXPECT_EQ(store.size(), 1U);
  EXPECT_EQ(store.capacity(), 9U);
  EXPECT_EQ(store.statistics().puts.count, 5U);
  store.reset_statistics();
  EXPECT_EQ(store.statistics().puts.count, 0U);
  EXPECT_TRUE(Store<int>(simulation).empty());
}

TEST(Released, Containers) {
  Simulation simulation;
  Container tank(simulation, {.initial = 1, .capacity = 10});
  tank.deliver(2);
  expect_to_end_at(0, simulation, [&]() -> Script {
    co_await tank.put(4);
    co_await tank.take(5);
  });
  EXPECT_EQ(tank.level(), 2);
  EXPECT_EQ(tank.capacity(), 10);
  EXPECT_EQ(tank.statistics().taken, 5);
  tank.reset_statistics();
  EXPECT_EQ(tank.statistics().taken, 0);
  EXPECT_EQ(Container(simulation).level(), 0);
}

}  // namespace
}  // namespace saltus
