#include "saltus/kernel/detail/event_set.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <random>
#include <string>
#include <tuple>
#include <vector>

#include "saltus/kernel/simulation.hpp"

namespace saltus {
namespace {

using Engine = std::mt19937_64;

double unit(Engine& engine) { return (static_cast<double>(engine() >> 11) + 0.5) * 0x1p-53; }

struct Shape {
  std::string name;
  std::function<double(Engine&, int)> delay;  // Of the nth event.
};

const std::vector<Shape>& shapes() {
  static const std::vector<Shape> all{
      {"exponential", [](Engine& e, int) { return -std::log(unit(e)); }},
      {"all_now", [](Engine&, int) { return 0.0; }},
      {"all_tied", [](Engine&, int) { return 1.0; }},
      {"few_values", [](Engine& e, int) { return static_cast<double>(e() % 3); }},
      {"heavy_tail", [](Engine& e, int) { return std::pow(unit(e), -4); }},
      {"every_magnitude", [](Engine& e, int) { return std::pow(10, 600 * unit(e) - 300); }},
      {"bimodal", [](Engine& e, int) { return unit(e) * 1e-6 + (e() % 10 == 0 ? 1e6 : 0); }},
      {"falling", [](Engine&, int n) { return 1e7 - n; }},
      {"rising", [](Engine&, int n) { return 1.0 * n; }},
      {"closing_in", [](Engine&, int n) { return n % 2 == 0 ? 1e7 - n : 1.0 * n; }},
      {"falling_and_far", [](Engine& e, int n) { return n % 2 == 0 ? 1e7 - n : 1e7 / unit(e); }},
  };
  return all;
}

// Does each operation on a simulation and on a plain list, which is searched for its least.
class Twin {
 public:
  void schedule(double delay, Phase phase) {
    const int name = ++sequence_;
    const Event event = simulation_.after(delay, [this, name] { fired_ = name; }, phase);
    list_.push_back({simulation_.now() + delay, phase, name, name, event});
  }

  void cancel(std::size_t index) {
    RC_ASSERT(simulation_.cancel(list_[index].event));
    RC_ASSERT(!simulation_.cancel(list_[index].event));
    remove(index);
  }

  void reschedule(std::size_t index, double delay) {
    Item& item = list_[index];
    RC_ASSERT(simulation_.time_of(item.event).value() == item.time);
    item.time = simulation_.now() + delay;
    item.sequence = ++sequence_;
    RC_ASSERT(simulation_.reschedule(item.event, item.time));
  }

  void step() {
    const auto least = std::ranges::min_element(list_, {}, [](const Item& item) {
      return std::tuple(item.time, item.phase, item.sequence);
    });
    RC_ASSERT(simulation_.step());
    RC_ASSERT(fired_ == least->name);
    RC_ASSERT(simulation_.now() == least->time);
    remove(least - list_.begin());
  }

  std::size_t size() const { return list_.size(); }
  std::size_t pending() const { return simulation_.pending(); }

 private:
  struct Item {
    double time;
    Phase phase;
    int sequence;
    int name;
    Event event;
  };

  void remove(std::size_t index) {
    list_[index] = list_.back();
    list_.pop_back();
  }

  Simulation simulation_;
  std::vector<Item> list_;
  int sequence_ = 0;
  int fired_ = 0;
};

// Each stage has its own shape of times and mix of operations, so the set grows and shrinks.
RC_GTEST_PROP(EventSet, AgreesWithANaiveList, (std::uint64_t seed)) {
  Engine engine(seed);
  Twin twin;
  for (int stage = 0; stage < 6; ++stage) {
    const Shape& shape = shapes()[engine() % shapes().size()];
    const double scheduling = 0.2 + 0.8 * unit(engine);
    const double cancelling = unit(engine);
    for (int n = static_cast<int>(engine() % 900); n > 0; --n) {
      if (twin.size() == 0 || unit(engine) < scheduling) {
        twin.schedule(shape.delay(engine, n),
                      engine() % 4 == 0 ? Phase(engine() % 4) : Phase::normal);
      } else if (unit(engine) > cancelling) {
        twin.step();
      } else if (engine() % 2 == 0) {
        twin.cancel(engine() % twin.size());
      } else {
        twin.reschedule(engine() % twin.size(), shape.delay(engine, n));
      }
    }
    RC_ASSERT(twin.pending() == twin.size());
  }
  while (twin.size() > 0) twin.step();
  RC_ASSERT(twin.pending() == 0U);
}

// Fills the set, replaces each entry twice, and empties it. Gives the work for each entry.
double work_for_each(const Shape& shape, int size) {
  Engine engine(1);
  detail::EventSet set;
  detail::EventSet::Key last = 0;
  double now = 0;
  int pushed = 0;
  const auto push = [&] {
    ++pushed;
    set.push(std::bit_cast<std::uint64_t>(now + shape.delay(engine, pushed)), pushed, nullptr);
  };
  for (int i = 0; i < size; ++i) push();
  int popped = 0;
  for (; const detail::EventSet::Entry* entry = set.front(); ++popped) {
    if (entry->key() <= last) return HUGE_VAL;
    last = entry->key();
    now = std::bit_cast<double>(entry->time);
    set.pop();
    if (popped < 2 * size) push();
  }
  EXPECT_EQ(popped, pushed);
  return static_cast<double>(set.moves()) / pushed;
}

TEST(EventSet, KeepsOrderWithBoundedWorkWhateverTheTimes) {
  for (const Shape& shape : shapes()) {
    for (const int size : {100, 3'000, 100'000}) {
      EXPECT_LT(work_for_each(shape, size), 10) << shape.name << " with " << size;
    }
  }
}

TEST(EventSet, SweepingCostsWhatIsLeftAndNotWhatThereOnceWas) {
  detail::EventSet set;
  detail::Timer cancelled;
  std::uint64_t order = 0;
  while (order < 100'000) {
    ++order;
    set.push(order * 7919 % 100'003, order, &cancelled);
  }
  ASSERT_NE(set.front(), nullptr);
  set.sweep();
  const std::uint64_t before = set.moves();
  for (int round = 0; round < 1000; ++round) {
    for (int i = 0; i < 20; ++i) set.push(i, ++order, &cancelled);
    set.sweep();
    ASSERT_EQ(set.front(), nullptr);
  }
  EXPECT_LT(set.moves() - before, 5 * 20 * 1000);
}

}  // namespace
}  // namespace saltus
