#include <memory>

#include "story.hpp"

namespace saltus {
namespace {

class Stores : public Story {
 protected:
  template <class Shop>
  Process<> get_one(const char* name, Shop& store, double arrival = 0) {
    co_await delay(arrival);
    const int item = co_await store.get();
    say(name + std::to_string(item));
  }

  void put_at(double time, Store<int>& store, int item) {
    simulation.at(time, [&store, item] { EXPECT_TRUE(store.try_put(item)); });
  }
};

using Containers = Story;

TEST_F(Stores, ServeGettersAndItemsInOrder) {
  Store<int> store(simulation);
  start(simulation, get_one("a", store));
  start(simulation, get_one("b", store));
  start(simulation, get_one("c", store, 9));
  for (const int item : {1, 2, 3, 4}) put_at(item, store, item);
  EXPECT_EQ(told(), (Lines{"1 a1", "2 b2", "9 c3"}));

  // Item 3 was there from 3 to 9, and item 4 from 4 on.
  const StoreStatistics statistics = store.statistics();
  EXPECT_DOUBLE_EQ(*statistics.size.mean, 11.0 / 9);
  EXPECT_EQ(statistics.size.max, 2);
  EXPECT_EQ(statistics.stay.mean(), 2);
  EXPECT_DOUBLE_EQ(*statistics.gets.mean_wait, 1);
  EXPECT_DOUBLE_EQ(*statistics.gets.waited, 2.0 / 3);
  EXPECT_EQ(statistics.gets.max_wait, 2);
  EXPECT_EQ(statistics.puts.count, 4);
  reset_statistics(simulation);
  simulation.run_until(20);
  EXPECT_EQ(store.statistics().size.mean, 1);
  EXPECT_EQ(store.statistics().stay.count(), 0);
}

TEST_F(Stores, KeepTheirOrderAsTheyGrowAndDestroyWhatIsLeft) {
  using Item = std::pair<int, std::shared_ptr<int>>;
  const auto token = std::make_shared<int>();
  {
    Store<Item> store(simulation);
    for (int i = 0; i < 100; ++i) {
      ASSERT_TRUE(store.try_put({2 * i, token}) && store.try_put({2 * i + 1, token}));
      ASSERT_EQ(store.try_get()->first, i);
    }
    EXPECT_EQ(store.try_get([](const Item& item) { return item.first > 150; })->first, 151);
    EXPECT_EQ(store.try_get()->first, 100);
    EXPECT_EQ(token.use_count(), 1 + 98);
  }
  EXPECT_EQ(token.use_count(), 1);
}

TEST_F(Stores, APutWaitsForRoom) {
  for (const std::size_t capacity : {0, 1}) {
    Store<int> store(simulation, capacity);
    start(simulation, [&]() -> Script {
      for (const int item : {1, 2}) {
        co_await store.put(item);
        say("put");
      }
    });
    start(simulation, get_one("a", store, 3));
    start(simulation, get_one("b", store, 5));
    simulation.run();
    EXPECT_EQ(store.statistics().puts.mean_wait, capacity == 0 ? 2.5 : 1.5);
  }
  EXPECT_EQ(lines, (Lines{"3 a1", "3 put", "5 b2", "5 put", "5 put", "8 a1", "8 put", "10 b2"}));
}

TEST_F(Stores, APriorityStoreGivesTheLeastAndThenTheOldest) {
  struct ByTens {
    bool operator()(int a, int b) const { return a / 10 < b / 10; }
  };
  PriorityStore<int, ByTens> store(simulation);
  for (const int item : {31, 19, 12, 25, 15}) ASSERT_TRUE(store.try_put(item));
  EXPECT_EQ(store.try_get([](int item) { return item > 20; }), 25);
  for (const int item : {19, 12, 15, 31}) EXPECT_EQ(store.try_get(), item);
  EXPECT_EQ(store.try_get(), std::nullopt);
}

TEST_F(Stores, AChoosyGetterHoldsUpNobody) {
  Store<int> store(simulation);
  start(simulation, [&]() -> Script {
    const int even = co_await store.get([](int item) { return item % 2 == 0; });
    say("even" + std::to_string(even));
  });
  start(simulation, get_one("a", store, 0.5));
  for (const int item : {1, 3, 4, 5, 6, 7}) put_at(item, store, item);
  EXPECT_EQ(told(), (Lines{"1 a1", "4 even4"}));
  for (const int item : {6, 3, 5, 7}) {
    EXPECT_EQ(store.try_get([=](int other) { return item != 6 || other == 6; }), item);
  }
}

TEST_F(Stores, AGetThatTimedOutDoesNotSwallowTheNextItem) {
  Store<int> store(simulation);
  start(simulation, [&]() -> Script {
    const auto item = co_await within(2, store.get());
    say(item ? "got" : "gave up");
    co_await delay(10);
  });
  start(simulation, get_one("b", store, 1));
  put_at(3, store, 7);
  EXPECT_EQ(told(), (Lines{"2 gave up", "3 b7"}));
}

TEST_F(Stores, AnItemAtTheVeryEndOfALimitIsInTime) {
  Store<int> store(simulation);
  start(simulation, [&]() -> Script {
    const auto item = co_await within(2, store.get());
    say(std::to_string(item.value_or(0)));
  });
  simulation.at(1, [&] { put_at(2, store, 7); });
  EXPECT_EQ(told(), Lines{"2 7"});
}

TEST_F(Stores, AnItemThatTiesWithADelayIsEitherGotOrLeft) {
  Store<int> store(simulation);
  start(simulation, [&]() -> Script {
    for (int round = 0; round < 2; ++round) {
      const auto first = co_await when_any(store.get(), delay(2));
      say(first.index() == 0 ? "got" : "gave up");
    }
  });
  put_at(2, store, 7);
  simulation.at(3, [&] { put_at(4, store, 8); });
  EXPECT_EQ(told(), (Lines{"2 got", "4 gave up"}));
  EXPECT_EQ(store.try_get(), 8);
}

TEST_F(Stores, AnItemThatTiesWithAnInterruptIsEitherGotOrLeft) {
  Store<int> store(simulation);
  const auto getter = start(simulation, [&]() -> Script {
    for (int round = 0; round < 3; ++round) {
      try {
        co_await get_one("got", store);
      } catch (const Interrupt&) {
        say("interrupted");
      }
    }
  });
  put_at(1, store, 7);
  simulation.at(1, [&] { getter.interrupt(); });
  simulation.at(2, [&] { getter.interrupt(); });
  put_at(2, store, 8);
  EXPECT_EQ(told(), (Lines{"1 got7", "1 interrupted", "2 interrupted"}));
  EXPECT_EQ(store.try_get(), 8);
}

TEST_F(Stores, OfTwoThatFillAtOnceJustOneIsTakenFrom) {
  Store<int> left(simulation);
  Store<int> right(simulation);
  start(simulation, [&]() -> Script {
    const auto first = co_await when_any(left.get(), right.get());
    say(std::to_string(std::get<1>(first)));
  });
  put_at(1, right, 2);
  put_at(1, left, 1);
  EXPECT_EQ(told(), Lines{"1 2"});
  EXPECT_EQ(left.size(), 1);
}

TEST_F(Stores, APutThatLosesLeavesTheItemWithItsOwner) {
  Store<std::unique_ptr<int>> store(simulation, 1);
  start(simulation, [&]() -> Script {
    co_await store.put(std::make_unique<int>(1));
    auto second = std::make_unique<int>(2);
    while (second) {
      const auto put = co_await within(2, store.put_from(second));
      say(put ? "in" : "full");
    }
  });
  simulation.at(3, [&] { EXPECT_EQ(**store.try_get(), 1); });
  EXPECT_EQ(told(), (Lines{"2 full", "3 in"}));
  EXPECT_EQ(**store.try_get(), 2);
}

TEST_F(Containers, TakesWaitForEnoughAndAreNotOvertaken) {
  Container tank(simulation, {.initial = 3, .capacity = 10});
  for (const double amount : {5.0, 1.0}) {
    start(simulation, [&, amount]() -> Script {
      co_await tank.take(amount);
      say(std::to_string(static_cast<int>(amount)));
    });
  }
  simulation.at(2, [&] { tank.deliver(3); });
  start(simulation, [&]() -> Script {
    co_await delay(1);
    const auto put = co_await within(0.5, tank.put(8));
    say(put ? "filled" : "no room");
  });
  EXPECT_EQ(told(), (Lines{"1.5 no room", "2 5", "2 1"}));
  simulation.run_until(8);
  const ContainerStatistics statistics = tank.statistics();
  EXPECT_EQ(statistics.level.mean, 0.75);
  EXPECT_EQ(statistics.empty, 0.75);
  EXPECT_EQ(statistics.take_wait.mean(), 2);
  EXPECT_EQ(statistics.taken, 6);
  EXPECT_EQ(statistics.put, 3);
  reset_statistics(simulation);
  EXPECT_EQ(tank.statistics().taken, 0);
}

TEST_F(Containers, OfTwoThatCouldServeJustOneIsTakenFrom) {
  Container left(simulation, {.initial = 4});
  Container right(simulation, {.initial = 4});
  start(simulation, [&]() -> Script { co_await when_any(left.take(3), right.take(3)); });
  simulation.run();
  EXPECT_EQ(left.level(), 1);
  EXPECT_EQ(right.level(), 4);
}

TEST_F(Containers, RefuseAmountsThatCouldNeverMove) {
  Container tank(simulation, {.capacity = 10});
  EXPECT_THROW((void)tank.take(11), std::invalid_argument);
  EXPECT_THROW(tank.deliver(-1), std::invalid_argument);
  EXPECT_THROW(Container(simulation, {.initial = 2, .capacity = 1}), std::invalid_argument);
}

}  // namespace
}  // namespace saltus
