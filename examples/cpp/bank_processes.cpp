// A bank whose tellers do paperwork after each customer, written as processes.
#include <utility>

#include "bank.hpp"
#include "saltus/process.hpp"

using namespace saltus;

namespace {

struct Bank {
  Process<> door() {
    for (double time = 0; (time = draws.arrivals.next()) <= bank::closing_time;) {
      co_await delay_until(time);
      start(simulation, customer(draws.service(), draws.paperwork()));
    }
  }

  Process<> customer(double service, double paperwork) {
    const double arrival = simulation.now();
    Holding teller = co_await tellers.acquire();
    co_await delay(service);
    times.add(simulation.now() - arrival);
    // The customer leaves, and the teller stays busy.
    start(simulation, wrap_up(std::move(teller), paperwork));
  }

  static Process<> wrap_up(Holding /*teller*/, double length) { co_await delay(length); }

  bank::Draws draws;
  Simulation simulation;
  Resource tellers{simulation, bank::tellers};
  Tally times;
};

NamedValues one_day(const Replication& day) {
  Bank bank{bank::Draws(day)};
  start(bank.simulation, bank.door());
  bank.simulation.run();
  const ResourceStatistics tellers = bank.tellers.statistics();
  return {{"teller.wait.mean", tellers.wait.mean().value()},
          {"customer.time.mean", bank.times.mean().value()},
          {"teller.utilization", tellers.utilization.value()}};
}

}  // namespace

int main() { bank::report(one_day); }
