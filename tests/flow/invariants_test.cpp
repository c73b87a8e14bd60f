#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

#include "model_source.hpp"
#include "models/flow/events/checks/deadlock.hpp"
#include "models/flow/events/checks/shortfalls.hpp"
#include "models/flow/events/engine.hpp"
#include "models/flow/read/read_plan.hpp"
#include "rich_random_model.hpp"

namespace saltus::flow {
namespace {

std::unique_ptr<const Plan> plan_of(const std::string& text) {
  std::unique_ptr<const Plan> plan;
  with_source(text, [&](ModelSource& source) { plan = read_plan(source); });
  return plan;
}

template <class Visit>
void for_each_request_of(const Token& token, Visit visit) {
  if (token.request != nullptr) token.request->for_each_joint(visit);
  for (Request* held = token.holdings; held != nullptr; held = held->next_held) visit(*held);
}

// Every unit that a resource counts as held belongs to exactly one token, and so does every place.
void check_units(const World& world) {
  std::map<const queueing::Station*, double> held;
  std::map<const queueing::Station*, double> queued;
  world.tokens.for_each([&](const Token& token) {
    for_each_request_of(token, [&](const Request& request) {
      if (request.state == Request::State::held) held[request.station] += request.units;
      if (request.state == Request::State::waiting || request.state == Request::State::preempted) {
        ++queued[request.station];
      }
    });
  });
  for (const auto& resource : world.resources) {
    ASSERT_EQ(resource->held(), held[resource.get()]);
    ASSERT_EQ(resource->queue_length(), queued[resource.get()]);
    ASSERT_LE(resource->busy(), resource->rules().shifts.max());
  }
}

void check_pools(const World& world) {
  for (std::size_t i = 0; i < world.plan.resource_families.size(); ++i) {
    const Family& family = world.plan.resource_families[i];
    double queue = 0;
    double busy = 0;
    for (Index member = family.first; member < family.first + family.size(); ++member) {
      queue += world.resources[member]->queue_length();
      busy += world.resources[member]->busy();
    }
    ASSERT_EQ(world.statistics.resource_pools[i].queue.level(), queue);
    ASSERT_EQ(world.statistics.resource_pools[i].busy.level(), busy);
  }
}

// A holding is lost to the whole entity, whichever branch has seized it.
std::uint32_t lost_requests(const Token& token) {
  std::uint32_t lost = 0;
  const auto count = [&](const Request& request) {
    const bool is_preempted =
        request.state == Request::State::preempted || request.state == Request::State::dropped;
    lost += is_preempted || queueing::Machines::is_stalled(request) ? 1 : 0;
    lost += queueing::is_setting_up(request) ? 1 : 0;
  };
  if (token.request != nullptr) token.request->for_each_joint(count);
  if (!token.is_or_was_branch()) token.for_each_holding(count);
  return lost;
}

// A token is paused just when it has lost a server, and a paused one has no timer running.
void check_pauses(const World& world) {
  world.tokens.for_each([&](const Token& token) {
    if (token.role == Token::Role::ended_branch) return;
    const std::uint32_t inherited = token.role == Token::Role::branch ? token.parent->pauses : 0;
    ASSERT_EQ(token.pauses, lost_requests(token) + inherited);
    ASSERT_FALSE(token.pauses > 0 && token.is_scheduled() && token.doing != Token::Doing::blocked);
  });
}

double stalled_units(const World& world, const queueing::Resource& resource) {
  double units = 0;
  world.tokens.for_each([&](const Token& token) {
    for_each_request_of(token, [&](const Request& request) {
      if (request.station == &resource && queueing::Machines::is_stalled(request))
        units += request.units;
    });
  });
  return units;
}

// When an instant is settled, no server is idle that the head of its queue could have, and none
// works on past a shift that interrupts.
void check_no_idling(const World& world) {
  const bool may_block = world.plan.any_step<effect::Service>(
      [](const effect::Service& service, const Step&) { return service.may_block; });
  for (const auto& resource : world.resources) {
    const queueing::Resource::Levels foreseen = resource->levels_once_allotted();
    if (resource->rules().discipline != queueing::Discipline::random) {
      ASSERT_EQ(foreseen.busy, resource->busy()) << "someone could start at " << resource->number;
    }
    ASSERT_LE(resource->statistics().setting_up.level(), resource->busy());
    if (resource->rules().interrupts && !may_block) {
      ASSERT_LE(resource->busy(), resource->on_duty() + stalled_units(world, *resource));
    }
    const Request* const head = resource->head();
    if (head == nullptr || head->partner != nullptr) continue;
    ASSERT_GT(head->rank == unlimited ? 1 : head->units, resource->free());
  }
}

void check_balance(const World& world) {
  for (const FlowStatistics& flow : world.statistics.flows) {
    const auto left = std::accumulate(flow.outcomes.begin(), flow.outcomes.end(), std::uint64_t{0});
    ASSERT_EQ(static_cast<double>(flow.arrived - left), flow.present.level());
  }
}

bool is_deadlocked(const World& world, bool drained = false) {
  try {
    fail_if_deadlocked(world, drained);
    return false;
  } catch (const std::runtime_error&) {
    return true;
  }
}

double total(const Histogram& values) {
  return values.mean().value_or(0) * static_cast<double>(values.count());
}

void check_littles_law(const World& world) {
  bool backdated = false;
  for (std::size_t i = 0; i < world.statistics.flows.size(); ++i) {
    const FlowStatistics& flow = world.statistics.flows[i];
    const auto& times = world.plan.flows[i].arrivals.trace.times;
    const bool listed = times && !times->empty();
    backdated |= listed;
    const double before_start = listed ? -world.calendar.snap(-2) - world.calendar.snap(-1) : 0;
    EXPECT_NEAR(flow.present.area(world.now()) + before_start,
                total(flow.times) + flow.time_of_others, 1e-7);
  }
  const bool forks = std::ranges::any_of(world.plan.flows, &FlowPlan::has_branches);
  // Within families, a wait may count at another member than the place in the queue.
  const bool drops = std::ranges::any_of(world.plan.resources, &ResourcePlan::drops);
  bool are_families_undisturbed = !backdated && !forks && !drops;
  double unexplained = 0;
  for (const auto& resource : world.resources) {
    const queueing::ResourceStatistics& seen = resource->statistics();
    const bool is_disturbed = seen.reneged + seen.preempted > 0 ||
                              resource->rules().quantum < unlimited ||
                              (resource->rules().bumps && seen.balked > 0);
    are_families_undisturbed &= !is_disturbed;
    unexplained += seen.queue.area(world.now()) - total(seen.waits);
    if (backdated || forks || is_disturbed || !world.plan.resource_families.empty()) continue;
    EXPECT_NEAR(seen.queue.area(world.now()), total(seen.waits), 1e-7);
  }
  if (are_families_undisturbed) {
    EXPECT_NEAR(unexplained, 0, 1e-7);
  }
}

// What the periods have measured adds up to the whole.
void check_periods(World& world) {
  if (!world.periods) return;
  world.periods->catch_up(world.now());
  const auto sums = [&](const Statistics& all, double now) {
    std::vector<double> values;
    for (const FlowStatistics& flow : all.flows) {
      values.insert(values.end(),
                    {static_cast<double>(flow.arrived), static_cast<double>(flow.outcomes[0]),
                     flow.present.area(now), total(flow.times)});
    }
    for (const queueing::ResourceStatistics* one : all.resources) {
      values.insert(values.end(), {total(one->waits), one->busy.area(now), one->down.area(now),
                                   static_cast<double>(one->balked + one->reneged + one->setups)});
    }
    for (const queueing::StockStatistics* one : all.stocks)
      values.insert(values.end(),
                    {one->taken, total(one->take_waits), static_cast<double>(one->reneged)});
    return values;
  };
  std::vector<double> rest = sums(world.statistics, world.now());
  world.periods->for_each(world.now(), [&](Index, const Statistics& period, double length) {
    std::ranges::transform(rest, sums(period, length), rest.begin(), std::minus());
  });
  for (const double difference : rest) ASSERT_NEAR(difference, 0, 1e-7);
}

std::string describe_those_inside(const World& world) {
  std::string text;
  world.tokens.for_each([&](const Token& token) {
    text += fmt::format(
        "\n> {} {}, role {}, doing {}, {} pauses, at {}:", world.plan.flows[token.step->flow].name,
        token.number, static_cast<int>(token.role), static_cast<int>(token.doing), token.pauses,
        token.step->location.to_string());
    for_each_request_of(token, [&](const Request& request) {
      if (World::resource_of(request) == none) return;
      text += fmt::format(" {} of {} in state {} as number {};", request.units,
                          world.resource_name(request), static_cast<int>(request.state),
                          request.serial);
    });
  });
  return text;
}

struct Endings {
  int emptied = 0;
  int deadlocked = 0;
  int livelocked = 0;
};

// Whoever is left when nothing more can happen is explained, and a deadlock is never a false alarm.
void check_the_end(const World& world, bool was_deadlocked, Endings& endings) {
  if (world.tokens.in_use() == world.dependents.repairs.size()) {
    ++endings.emptied;
    EXPECT_FALSE(was_deadlocked);
    EXPECT_TRUE(world.dependents.waits.empty() && world.dependents.awaited.empty());
    if (world.tokens.in_use() == 0) check_littles_law(world);
    return;
  }
  if (is_deadlocked(world, true)) {
    ++endings.deadlocked;
    return;
  }
  EXPECT_FALSE(was_deadlocked);
  const std::vector<Warning> warnings = warn_of_those_inside(world, true);
  EXPECT_TRUE(std::ranges::any_of(warnings, [](const Warning& warning) {
    return warning.message.find("nobody will release") == std::string::npos;
  })) << describe_those_inside(world);
}

void run_and_check(const Plan& plan, Endings& endings) {
  Engine engine(plan, {});
  engine.start({});
  World& world = engine.world();
  world.calendar.allow_at_an_instant(100'000);
  bool was_deadlocked = false;
  for (Stop stop = Stop::event_count; stop != Stop::drained && !testing::Test::HasFailure();) {
    const double before = world.now();
    stop = engine.run(unlimited, 1);
    ASSERT_GE(world.now(), before);
    // Breakdowns elsewhere may go on beside a deadlock, which a real run finds by inspection.
    if (was_deadlocked && world.calendar.events() >= 3'000 && engine.is_settled() &&
        is_deadlocked(world)) {
      ++endings.deadlocked;
      return;
    }
    if (world.calendar.events() >= 100'000 && world.now() > before) {
      // Shifts can unseat holders for ever, with none finishing. A real run is failed for it.
      // So it is if parts of one request have each a server to hope for, but it is the same.
      ASSERT_TRUE(world.plan.has_pauses || !world.plan.resource_families.empty());
      ++endings.livelocked;
      return;
    }
    ASSERT_LT(world.calendar.events(), 101'000);
    // One that lasts so long is going round and round, and every turn need not be looked at.
    if (world.calendar.events() > 4'000 && world.calendar.events() % 97 != 0) continue;
    check_units(world);
    check_pools(world);
    check_pauses(world);
    check_balance(world);
    if (!engine.is_settled() || world.calendar.anything_due()) continue;
    check_no_idling(world);
    was_deadlocked = was_deadlocked || is_deadlocked(world);
  }
  check_periods(world);
  // Pausing the head of a queue lets others pass, which can undo a deadlock by luck.
  const auto holds_what_can_pause = [&](const effect::Service& service, const Step&) {
    return service.is_seize && std::ranges::any_of(service.resources, [&](Index resource) {
             return plan.resources[resource].can_pause();
           });
  };
  check_the_end(world, was_deadlocked && !plan.any_step<effect::Service>(holds_what_can_pause),
                endings);
}

TEST(RandomModels, WithFamiliesAndRarerRulesKeepEveryInvariant) {
  const int models = models_to_try() / 3;
  Endings endings;
  for (int seed = 1; seed <= models && !HasFailure(); ++seed) {
    const std::string text = RichRandomModel(seed).text();
    SCOPED_TRACE(fmt::format("model {}:\n{}", seed, text));
    EXPECT_NO_THROW(run_and_check(*plan_of(text), endings));
  }
  EXPECT_GT(endings.emptied, models / 4);
  EXPECT_GT(endings.deadlocked, models / 50);
  EXPECT_LE(endings.livelocked, models / 30);
}

TEST(RandomModels, KeepEveryInvariantAtEveryEvent) {
  const int models = models_to_try();
  Endings endings;
  for (int seed = 1; seed <= models && !HasFailure(); ++seed) {
    const std::string text = RandomModel(seed).text();
    SCOPED_TRACE(fmt::format("model {}:\n{}", seed, text));
    EXPECT_NO_THROW(run_and_check(*plan_of(text), endings));
  }
  EXPECT_GT(endings.emptied, models / 4);
  EXPECT_GT(endings.deadlocked, models / 50);
  EXPECT_LE(endings.livelocked, models / 1001);
}

}  // namespace
}  // namespace saltus::flow
