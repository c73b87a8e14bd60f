// Random shops with sets, bulk service, setups, promotions, bumping, dropping and changes of staff.
// All jobs take one route, so that in the model file they can meet at one step.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "experiment/model_file/model_file.hpp"
#include "models/kinds.hpp"
#include "network.hpp"
#include "saltus/process.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::agreement {
namespace {

constexpr int job_count = 40;
constexpr int machine_count = 3;  // They can have setups. After them comes one helper.
constexpr double shop_hours = 70;

struct Operation {
  std::vector<int> machines;
  std::optional<ResourceSet::Line> line;  ///< Without it there is one machine.
  bool has_costs = false;
  bool has_helper = false;
  bool has_setup = false;
  int min_together = 1;
  int max_together = 0;
  std::vector<Request::Promotion> promotions;
  // For each job.
  std::vector<double> length, patience, priority, kind, place;
};

struct Change {
  double time;
  int station, servers, room;
};

struct Shop {
  std::vector<Resource::Options> stations;
  bool drops = false;
  bool is_staffed = false;
  std::vector<Change> changes;
  std::vector<double> arrivals;
  std::vector<Operation> route;
};

class ShopDesigner {
 public:
  explicit ShopDesigner(std::uint64_t seed) : random_(seed, 1, "shop") {}

  Shop shop() {
    Shop made{.drops = chance(0.2), .is_staffed = chance(0.4)};
    for (int i = 0; i <= machine_count; ++i) made.stations.push_back(station(made));
    for (int i = made.is_staffed ? 12 : 0; i > 0; --i)
      made.changes.push_back({40 * random_.uniform(), below(4), below(4), below(5)});
    std::ranges::sort(made.changes, {}, &Change::time);
    made.arrivals = for_each_job([&] { return 40 * random_.uniform(); });
    std::ranges::sort(made.arrivals);
    for (int i = 0, count = 1 + below(3); i < count; ++i) made.route.push_back(operation(i));
    return made;
  }

 private:
  int below(int limit) { return static_cast<int>(random_.uniform() * limit); }
  bool chance(double p) { return random_.uniform() < p; }

  template <class Draw>
  static std::vector<double> for_each_job(Draw draw) {
    std::vector<double> values(job_count);
    std::ranges::generate(values, draw);
    return values;
  }

  Resource::Options station(const Shop& shop) {
    Resource::Options options{.servers = 1 + below(2)};
    options.preempt = static_cast<Resource::Preemption>(below(3));
    if (shop.is_staffed || chance(0.4)) options.waiting_room = 1 + below(4);
    if (options.waiting_room != Resource::unlimited && chance(0.5))
      options.when_full = Resource::WhenFull::bump;
    if (shop.is_staffed && !shop.drops && chance(0.5))
      options.shift_end = Resource::ShiftEnd::interrupt;
    return options;
  }

  Operation operation(int number) {
    Operation made{.machines = {below(machine_count)}, .has_setup = chance(0.4)};
    if (chance(0.75)) {
      made.line = static_cast<ResourceSet::Line>(below(3));
      for (int i = 1 + below(2); i > 0; --i)
        made.machines.push_back((made.machines.back() + 1) % machine_count);
    }
    const bool jockeys = made.line == ResourceSet::Line::jockey;
    made.has_helper = !jockeys && chance(0.3);
    made.has_costs = made.line && !made.has_helper && chance(0.4);
    if (!jockeys && chance(0.35)) {
      made.min_together = 1 + below(2);
      made.max_together = 2 + below(2);
    }
    if (chance(0.4)) made.promotions = {{random_.uniform(), 1}, {1 + random_.uniform(), 0}};
    made.length = for_each_job([&] { return 4 * random_.uniform(); });
    made.patience = for_each_job([&] { return chance(0.3) ? 5 * random_.uniform() : 1000; });
    made.priority = for_each_job([&] { return below(3); });
    // Processes share a job by their kind, and entities by their step.
    made.kind = for_each_job([&] { return made.max_together > 0 ? number : below(3); });
    made.place = for_each_job([&] { return 3 * random_.uniform(); });
    return made;
  }

  Stream random_;
};

std::string step_of(const Operation& operation, std::size_t number) {
  constexpr std::array lines{"common", "own", "jockey"};
  const auto of_job = [&](const char* table) { return fmt::format("{}{}[n]", table, number); };
  std::string use = fmt::format("s{}", fmt::join(operation.machines, ", s"));
  if (operation.line) {
    use = fmt::format(
        "{{any: [{}], line: {}{}}}", use, lines.at(static_cast<std::size_t>(*operation.line)),
        operation.has_costs ? fmt::format(", as: m, least: 'abs(spot[m] - {})'", of_job("place"))
                            : "");
  }
  if (operation.has_helper) use = fmt::format("[{}, s{}]", use, machine_count);
  std::string priority = fmt::format("'{}'", of_job("priority"));
  if (!operation.promotions.empty()) {
    priority = "{0: " + priority;
    for (const auto& [after, value] : operation.promotions)
      priority += fmt::format(", {}: {}", static_cast<double>(after), static_cast<double>(value));
    priority += '}';
  }
  std::string text = fmt::format("      - {{use: {}, for: '{}', patience: '{}', priority: {}", use,
                                 of_job("length"), of_job("patience"), priority);
  if (operation.max_together > 0) {
    text += fmt::format(", together: {{min: {}, max: {}}}", operation.min_together,
                        operation.max_together);
  }
  if (operation.has_setup) {
    text += fmt::format(
        ", setup: {{by: '{0}', for: '0.31 + 0.17 * previous + 0.07 * {0}', "
        "initial: 1}}",
        of_job("kind"));
  }
  return text + "}\n";
}

std::string shop_file(const Shop& shop) {
  std::string variables = "variables:\n  count: 0\n";
  std::string resources = "resources:\n";
  for (std::size_t i = 0; i < shop.stations.size(); ++i) {
    const Resource::Options& station = shop.stations[i];
    resources += fmt::format("  s{}: {{discipline: priority", i);
    if (shop.is_staffed) {
      variables += fmt::format("  staff{0}: {1}\n  room{0}: {2}\n", i, *station.servers,
                               station.waiting_room);
      resources += fmt::format(", servers: staff{0}, waiting_room: room{0}", i);
    } else {
      resources += fmt::format(", servers: {}", *station.servers);
      if (station.waiting_room != Resource::unlimited)
        resources += fmt::format(", waiting_room: {}", station.waiting_room);
    }
    if (station.preempt != Resource::Preemption::none) {
      const char* how = station.preempt == Resource::Preemption::resume ? "resume" : "restart";
      resources += fmt::format(", preempt: {}", shop.drops ? "drop" : how);
    }
    if (station.when_full == Resource::WhenFull::bump) resources += ", when_full: bump";
    if (station.shift_end == Resource::ShiftEnd::interrupt) resources += ", shift_end: interrupt";
    resources += "}\n";
  }
  std::string tables = "tables:\n  spot: {s0: 0, s1: 1, s2: 2}\n";
  std::string flows = fmt::format(
      "flows:\n  job:\n    arrivals: {{at: [{}]}}\n    steps:\n"
      "      - set: {{count: count + 1, n: count}}\n",
      fmt::join(shop.arrivals, ", "));
  for (std::size_t i = 0; i < shop.route.size(); ++i) {
    const auto add = [&](const char* name, const std::vector<double>& values) {
      tables += fmt::format("  {}{}: [{}]\n", name, i, fmt::join(values, ", "));
    };
    const Operation& operation = shop.route[i];
    add("length", operation.length);
    add("patience", operation.patience);
    add("priority", operation.priority);
    add("kind", operation.kind);
    add("place", operation.place);
    flows += step_of(operation, i);
  }
  for (std::size_t i = 0; i < shop.changes.size(); ++i) {
    const Change& change = shop.changes[i];
    flows += fmt::format(
        "  change{0}: {{arrivals: {{at: [{1}]}}, steps: [set: {{staff{2}: {3}, room{2}: {4}}}]}}\n",
        i, change.time, change.station, change.servers, change.room);
  }
  return fmt::format("run: {{replications: 1, duration: {}, warmup: 0}}\n", shop_hours) + tables +
         variables + resources + flows;
}

class ShopFloor {
 public:
  explicit ShopFloor(const Shop& shop) : shop_(shop) {
    for (Resource::Options options : shop.stations) {
      if (stations_.size() < machine_count) {
        options.setup = [](int previous, int kind) { return 0.31 + 0.17 * previous + 0.07 * kind; };
        options.initial_kind = 1;
      }
      stations_.emplace_back(simulation_, options);
      if (shop.is_staffed) stations_.back().set_servers(*options.servers);
    }
    for (const Operation& operation : shop.route) {
      std::vector<std::reference_wrapper<Resource>> members;
      members.reserve(operation.machines.size());
      for (const int machine : operation.machines) members.emplace_back(stations_[machine]);
      sets_.emplace_back(simulation_, members, operation.line.value_or(ResourceSet::Line::common));
    }
    for (const Change& change : shop.changes) {
      simulation_.at(change.time, [this, change] {
        stations_[change.station].set_servers(change.servers);
        stations_[change.station].set_waiting_room(change.room);
      });
    }
  }

  Measures run() {
    for (int number = 0; number < job_count; ++number) start(simulation_, job(number));
    simulation_.run_until(shop_hours);
    Measures measures{{"job.time.mean", times_.mean()}, {"job.time.max", times_.max()}};
    if (dropped_ > 0) measures["job.dropped"] = dropped_;
    for (std::size_t i = 0; i < stations_.size(); ++i) {
      const std::string name = "s" + std::to_string(i);
      const ResourceStatistics seen = stations_[i].statistics();
      add_measures(measures, name, seen);
      measures[name + ".moved"] = static_cast<double>(seen.moved);
      measures[name + ".setups"] = static_cast<double>(seen.setups);
      measures[name + ".setting_up"] = seen.setting_up;
    }
    return measures;
  }

 private:
  Process<Holding> acquire(std::size_t step, int number) {
    const Operation& operation = shop_.route[step];
    Request request{.priority = operation.priority[number],
                    .patience = operation.patience[number],
                    .when_preempted = shop_.drops ? WhenPreempted::interrupt : WhenPreempted::pause,
                    .promotions = operation.promotions};
    if (operation.has_setup) request.kind = static_cast<int>(operation.kind[number]);
    if (operation.max_together > 0) {
      request.together = {operation.min_together, operation.max_together, operation.length[number]};
    }
    const auto cost = [&](std::size_t index) {
      return std::abs(operation.machines[index] - operation.place[number]);
    };
    if (operation.has_costs) co_return co_await sets_[step].acquire(request, cost);
    std::vector<Need> needs;
    needs.push_back(operation.line ? Need(sets_[step]) : Need(stations_[operation.machines[0]]));
    if (operation.has_helper) needs.emplace_back(stations_.back());
    co_return co_await acquire_all(request, needs);
  }

  Process<> job(int number) {
    co_await delay_until(shop_.arrivals[number]);
    try {
      for (std::size_t step = 0; step < shop_.route.size(); ++step) {
        const Operation& operation = shop_.route[step];
        const Holding held = co_await acquire(step, number);
        if (!held) co_return;
        co_await delay(operation.max_together > 0 ? held.job_length() : operation.length[number]);
      }
      times_.add(simulation_.now() - shop_.arrivals[number]);
    } catch (const Preempted&) {
      ++dropped_;
    }
  }

  const Shop& shop_;
  Simulation simulation_;
  std::vector<Resource> stations_;
  std::vector<ResourceSet> sets_;
  Tally times_;
  double dropped_ = 0;
};

// Without a setup a process has no kind, so those at two such steps could share a job.
bool could_mix_steps(const Shop& shop) {
  return std::ranges::count_if(shop.route, [](const Operation& operation) {
           return operation.max_together > 0 && !operation.has_setup;
         }) > 1;
}

TEST(RandomShops, GiveTheSameAsProcessesAndAsFlows) {
  std::map<std::string, double> totals;
  for (int seed = 1; seed <= 250 && !HasFailure(); ++seed) {
    const Shop shop = ShopDesigner(seed).shop();
    if (could_mix_steps(shop)) continue;
    const std::string text = shop_file(shop);
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, text));
    const ScenarioResults flows =
        run_study(load_study({"shop.yaml", text}, {}, models::kinds()), {.threads = 1})
            .scenarios.at(0);
    for (const auto& [name, value] : ShopFloor(shop).run()) {
      // A model has no metrics for features that it does not use.
      const MetricResults* const other = flows.find(name);
      ASSERT_NEAR(value.value_or(0), other != nullptr ? other->mean.value_or(0) : 0, 1e-9) << name;
      totals[name.substr(name.find('.') + 1)] += value.value_or(0);
    }
  }
  for (const char* kind : {"balked", "reneged", "preempted", "dropped", "moved", "setups"})
    EXPECT_GT(totals[kind], 100) << kind;
}

}  // namespace
}  // namespace saltus::agreement
