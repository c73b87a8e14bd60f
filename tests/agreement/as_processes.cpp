#include <list>
#include <utility>

#include "network.hpp"
#include "saltus/process.hpp"

namespace saltus::agreement {
namespace {

Process<> wrap_up(Holding /*servers*/, double length) { co_await delay(length); }

Process<> travel(Simulation& simulation, std::vector<Resource>& stations, const Customer& customer,
                 std::optional<double>& time_inside) {
  co_await delay_until(customer.arrival);
  std::list<Holding> kept;  // Released latest first, as a flow does.
  for (const Visit& visit : customer.route) {
    std::vector<Need> needs;
    needs.reserve(visit.stations.size());
    for (const int index : visit.stations) needs.emplace_back(stations[index]);
    Holding servers = co_await acquire_all(visit.request, needs);
    if (!servers) co_return;
    co_await delay(visit.length);
    if (visit.keeps) {
      kept.push_front(std::move(servers));
    } else if (visit.wrap_up > 0) {
      start(simulation, wrap_up(std::move(servers), visit.wrap_up));
    } else {
      servers.release();
    }
    if (visit.travel > 0) co_await delay(visit.travel);
  }
  time_inside = simulation.now() - customer.arrival;
}

}  // namespace

void add_measures(Measures& measures, const std::string& name, const ResourceStatistics& seen) {
  measures[name + ".wait.mean"] = seen.wait.mean();
  measures[name + ".wait.max"] = seen.wait.max();
  measures[name + ".queue.mean"] = seen.queue.mean;
  measures[name + ".queue.max"] = seen.queue.max;
  measures[name + ".utilization"] = seen.utilization;
  measures[name + ".overtime"] = seen.overtime;
  measures[name + ".started"] = static_cast<double>(seen.wait.count());
  measures[name + ".balked"] = static_cast<double>(seen.balked);
  measures[name + ".reneged"] = static_cast<double>(seen.reneged);
  measures[name + ".preempted"] = static_cast<double>(seen.preempted);
}

Outcome run_as_processes(const Network& network) {
  Measures measures;
  Simulation simulation;
  std::vector<Resource> stations;
  stations.reserve(network.stations.size());
  for (const Resource::Options& options : network.stations)
    stations.emplace_back(simulation, options);
  for (std::size_t i = 0; i < network.customers.size(); ++i) {
    start(simulation, travel(simulation, stations, network.customers[i],
                             measures["c" + std::to_string(i) + ".time.mean"]));
  }
  simulation.run();
  for (std::size_t i = 0; i < stations.size(); ++i) {
    add_measures(measures, "s" + std::to_string(i), stations[i].statistics());
  }
  return {measures, live_processes(simulation)};
}

}  // namespace saltus::agreement
