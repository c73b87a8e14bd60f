// Random programs that mix every feature, on whole-number times so that they tie often.
#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <numeric>

#include "saltus/random/stream.hpp"
#include "story.hpp"

namespace saltus {
namespace {

class World {
 public:
  /// With `terms`, it also has sets, bulk service, setups, promotions and bumping.
  World(std::uint64_t seed, bool terms) : random_(seed, 1, "program"), terms_(terms) {
    for (int i = 0; i < 3; ++i) resources_.emplace_back(simulation, random_options());
    for (int line = 0; terms && line < 3; ++line) {
      sets_.push_back(ResourceSet(simulation, {resources_[line % 2], resources_[1 - line % 2]},
                                  static_cast<ResourceSet::Line>(line)));
    }
    for (int i = 0; i < 2; ++i) stores_.emplace_back(simulation, below(3));
    for (int i = 0; i < 8; ++i) actors_.push_back(start(simulation, act(Holding(), 12)));
  }

  /// What must hold whenever an instant has settled.
  void check() {
    for (const Resource& resource : resources_) {
      ASSERT_GE(resource.busy(), 0);
      ASSERT_LE(resource.busy(), max_servers);
    }
    ASSERT_EQ(tank_.level(), poured_);
    ASSERT_EQ(items_put_, items_got_ + stores_[0].size() + stores_[1].size());
  }

  /// Sends everyone home, and checks that nothing is left behind.
  void wind_up() {
    closing_ = true;
    for (int round = 0; round < 50 && live_processes(simulation) > 0; ++round) {
      for (const ProcessHandle<>& actor : actors_) actor.interrupt();
      ASSERT_EQ(simulation.run({.max_events = 100'000}), Stop::drained);
    }
    check();
    if (is_deadlocked()) return;
    ASSERT_EQ(live_processes(simulation), 0);
    for (const Resource& resource : resources_) {
      ASSERT_EQ(resource.busy(), 0);
      ASSERT_EQ(resource.queue_length(), 0);
    }
    ASSERT_EQ(std::accumulate(resources_.begin(), resources_.end(), std::uint64_t{0}, add_fates),
              requests_);
  }

  /// A paused process takes no interrupt, so two that have each lost a resource to the other stay.
  bool is_deadlocked() const {
    const auto is_stuck = [](const Resource& resource) {
      return resource.queue_length() > 0 && resource.busy() >= resource.on_duty();
    };
    return std::ranges::count_if(resources_, is_stuck) >= 2;
  }

  ResourceStatistics statistics() const { return resources_[0].statistics(); }

  std::vector<double> trace;
  std::vector<std::pair<std::uint64_t, std::size_t>> counts;  ///< Events, and those pending.
  Simulation simulation;

 private:
  static constexpr int max_servers = 3;
  using Item = std::unique_ptr<int>;

  static std::uint64_t add_fates(std::uint64_t sum, const Resource& resource) {
    const ResourceStatistics counts = resource.statistics();
    return sum + counts.wait.count() + counts.reneged + counts.balked + counts.withdrawn;
  }

  int below(int limit) { return static_cast<int>(random_.uniform() * limit); }
  Resource& any_resource() { return resources_[below(3)]; }

  Resource::Options random_options() {
    Resource::Options options{.preempt = static_cast<Resource::Preemption>(below(3))};
    if (resources_.size() == 2) options.waiting_room = below(3);
    if (below(2) == 0) {
      options.servers = 2 + below(2);
    } else {
      options.shifts = {{0, max_servers}, {3, below(3)}};
      options.repeat = 5;
      options.shift_end = static_cast<Resource::ShiftEnd>(below(2));
    }
    if (!terms_) return options;
    options.when_full = static_cast<Resource::WhenFull>(below(2));
    options.setup = [this](int /*previous*/, int /*kind*/) { return below(3); };
    return options;
  }

  Request random_request() {
    return {.units = 1 + below(2),
            .priority = below(3),
            .patience = below(2) == 0 ? below(4) : 1000,
            .when_preempted = static_cast<WhenPreempted>(below(2))};
  }

  Process<> act(Holding given, int steps) {
    std::array<Holding, 2> held{std::move(given)};
    for (; steps > 0 && !closing_; --steps) {
      try {
        co_await step(held.at(below(2)));
      } catch (const Interrupt& interrupt) {
        EXPECT_GE(interrupt.remaining(), 0);
      }
      EXPECT_GE(simulation.now(), trace.empty() ? 0 : trace.back());
      trace.push_back(simulation.now());
      counts.emplace_back(simulation.events(), simulation.pending());
    }
  }

  Process<> step(Holding& holding) {
    const int choice = below(10);
    if (terms_ && below(3) == 0) return claim_on_terms(holding);
    if (choice < 3) return claim(holding);
    if (choice < 5) return trade();
    if (choice < 6) return pour();
    if (choice < 8) return meddle(holding);
    return rest();
  }

  Process<> claim(Holding& holding) {
    const Request request = random_request();
    const int way = below(3);
    Holding fresh;
    co_await delay(0);  // Takes any interrupt that has been kept, so the request is really made.
    requests_ += way == 0 ? 1 : 2;
    if (way == 0) {
      fresh = co_await any_resource().acquire(request);
    } else if (way == 1) {
      fresh = co_await acquire_all(request, resources_[0], resources_[1]);
    } else {
      auto either = co_await when_any(resources_[0].acquire(request),
                                      resources_[1].acquire(request), delay(2));
      if (either.index() == 0) fresh = std::move(std::get<0>(either));
      if (either.index() == 1) fresh = std::move(std::get<1>(either));
    }
    if (fresh) holding = std::move(fresh);
  }

  Process<> claim_on_terms(Holding& holding) {
    static constexpr std::array<Request::Promotion, 2> ageing{{{1, 1}, {2, 0}}};
    Request request = random_request();
    const int line = below(3);
    const bool jockeys = line == 2;
    if (below(2) == 0) request.kind = below(2);
    if (below(3) == 0) request.promotions = ageing;
    if (!jockeys && below(2) == 0) request.together = {.min = 1 + below(2), .max = 3};
    if (below(10) == 0) resources_[2].set_waiting_room(below(3));
    if (below(10) == 0) any_resource().set_servers(2 + below(2));
    const int way = below(jockeys ? 2 : 3);
    const auto cost = [this](std::size_t /*index*/) { return below(2); };
    Holding fresh;
    co_await delay(0);
    requests_ += way == 0 ? 1 : 2;
    if (way == 0) {
      fresh = co_await sets_[line].acquire(request, cost);
    } else if (way == 1) {
      auto either = co_await when_any(sets_[line].acquire(request), any_resource().acquire(request),
                                      delay(2));
      if (either.index() == 0) fresh = std::move(std::get<0>(either));
      if (either.index() == 1) fresh = std::move(std::get<1>(either));
    } else {
      fresh = co_await acquire_all(request, sets_[line], Need(resources_[2], 1));
      requests_ -= fresh.balked() ? 1 : 0;  // That counts only where it was full.
    }
    if (fresh) holding = std::move(fresh);
  }

  Process<> trade() {
    Item item = std::make_unique<int>();
    Store<Item>& from = stores_[below(2)];
    Store<Item>& to = stores_[below(2)];
    const double limit = below(4);
    const auto first = co_await when_any(from.get(), to.put_from(item), delay(limit));
    EXPECT_EQ(item == nullptr, first.index() == 1);
    items_got_ += first.index() == 0 && std::get<0>(first) != nullptr ? 1 : 0;
    items_put_ += first.index() == 1 ? 1 : 0;
  }

  Process<> pour() {
    const double amount = 1 + below(3);
    const double limit = below(3);
    const auto moved = co_await within(limit, when_any(tank_.take(amount), tank_.put(amount)));
    if (moved) poured_ += moved->index() == 0 ? -amount : amount;
  }

  Process<> meddle(Holding& holding) {
    const int way = below(4);
    if (way == 0) actors_[below(static_cast<int>(actors_.size()))].interrupt();
    if (way == 1) bell_.notify_all();
    if (way == 2) holding.release();
    if (way == 3) actors_.push_back(start(simulation, act(std::move(holding), 2)));
    co_return;
  }

  Process<> rest() {
    const double length = below(4);
    const ProcessHandle<> other = actors_[below(static_cast<int>(actors_.size()))];
    if (below(2) == 0) {
      co_await delay(length);
    } else {
      const auto full = [&] { return tank_.level() > 2 || other.done(); };
      co_await when_any(when_all(bell_.wait(), delay(length)), wait_until(full), delay(5));
    }
  }

  Stream random_;
  bool terms_;
  std::vector<Resource> resources_;
  std::vector<ResourceSet> sets_;
  std::deque<Store<Item>> stores_;
  Container tank_{simulation, {.capacity = 5}};
  Signal bell_;
  std::vector<ProcessHandle<>> actors_;
  bool closing_ = false;
  double poured_ = 0;
  std::size_t items_put_ = 0;
  std::size_t items_got_ = 0;
  std::uint64_t requests_ = 0;
};

TEST(RandomPrograms, LoseNothingAndNeverTurnTheClockBack) {
  std::uint64_t preemptions = 0;
  int deadlocks = 0;
  for (std::uint64_t seed = 1; seed <= 1000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    World world(seed, false);
    for (int time = 0; time < 40; ++time) {
      world.simulation.run_until(time);
      world.check();
    }
    world.wind_up();
    preemptions += world.statistics().preempted;
    deadlocks += world.is_deadlocked() ? 1 : 0;
  }
  EXPECT_GT(preemptions, 1000);
  EXPECT_LE(deadlocks, 1);
}

TEST(RandomPrograms, LoseNothingInSetsSharedJobsAndSetups) {
  ResourceStatistics totals;
  int deadlocks = 0;
  for (std::uint64_t seed = 1; seed <= 1000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    World world(seed, true);
    for (int time = 0; time < 25; ++time) {
      world.simulation.run_until(time);
      world.check();
    }
    world.wind_up();
    totals.setups += world.statistics().setups;
    totals.moved += world.statistics().moved;
    deadlocks += world.is_deadlocked() ? 1 : 0;
  }
  EXPECT_GT(totals.setups, 100);
  EXPECT_GT(totals.moved, 50);
  EXPECT_LE(deadlocks, 10);
}

TEST(RandomPrograms, DoNotDependOnHowTheRunIsCutOrOnWhatRanBefore) {
  for (std::uint64_t seed = 1; seed <= 100; ++seed) {
    World whole(seed, seed % 2 == 0);
    whole.simulation.run_until(15);
    World in_pieces(seed, seed % 2 == 0);
    while (in_pieces.simulation.run({.until = 15, .max_events = 3}) == Stop::event_count) {
    }
    ASSERT_EQ(whole.trace, in_pieces.trace) << seed;
  }
}

// A run with a condition takes every event from the event set.
TEST(RandomPrograms, DoNotDependOnTheCalendarsShortcuts) {
  for (std::uint64_t seed = 1; seed <= 400; ++seed) {
    World quick(seed, seed % 2 == 0);
    quick.simulation.run_until(25);
    World careful(seed, seed % 2 == 0);
    careful.simulation.run({.until = 25}, [] { return false; });
    ASSERT_EQ(quick.trace, careful.trace) << seed;
    ASSERT_EQ(quick.counts, careful.counts) << seed;
  }
}

}  // namespace
}  // namespace saltus
