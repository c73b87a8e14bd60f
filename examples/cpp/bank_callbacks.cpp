// A bank whose tellers do paperwork after each customer, written with callbacks.
#include <queue>

#include "bank.hpp"
#include "saltus/kernel/simulation.hpp"
#include "saltus/stats/tally.hpp"
#include "saltus/stats/time_average.hpp"

using namespace saltus;

namespace {

struct Customer {
  double arrival;
  double service;
  double paperwork;
};

struct Bank {
  void await_customer() {
    const double time = draws.arrivals.next();
    if (time > bank::closing_time) return;
    simulation.at(time, [this] {
      line.push({simulation.now(), draws.service(), draws.paperwork()});
      serve_next();
      await_customer();
    });
  }

  void serve_next() {
    if (line.empty() || busy.level() == bank::tellers) return;
    const Customer customer = line.front();
    line.pop();
    waits.add(simulation.now() - customer.arrival);
    busy.add(simulation.now(), 1);
    simulation.after(customer.service, [this, customer] { see_off(customer); });
  }

  // The customer leaves, and the teller stays busy.
  void see_off(const Customer& customer) {
    times.add(simulation.now() - customer.arrival);
    simulation.after(customer.paperwork, [this] {
      busy.add(simulation.now(), -1);
      serve_next();
    });
  }

  bank::Draws draws;
  Simulation simulation;
  std::queue<Customer> line;
  Tally waits;
  Tally times;
  TimeAverage busy;
};

NamedValues one_day(const Replication& day) {
  Bank bank{bank::Draws(day)};
  bank.await_customer();
  bank.simulation.run();
  return {{"teller.wait.mean", bank.waits.mean().value()},
          {"customer.time.mean", bank.times.mean().value()},
          {"teller.utilization", bank.busy.mean(bank.simulation.now()).value() / bank::tellers}};
}

}  // namespace

int main() { bank::report(one_day); }
