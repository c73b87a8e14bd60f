// The yardstick's models on the library's public interface, and harder cases for the event set.
#include <array>
#include <cstddef>
#include <queue>
#include <vector>

#include "saltus/process.hpp"
#include "saltus/random/sampler.hpp"
#include "work.hpp"

namespace saltus::bench {
namespace {

struct Queue {
  void depart(double arrival) {
    total += simulation.now() - arrival;
    if (++done == customers) simulation.stop();
  }

  void time(benchmark::State& state) {
    while (state.KeepRunningBatch(customers)) simulation.run();
    check_time_in_system(state, total);
  }

  Simulation simulation;
  Sampler gap{Distribution::exponential_rate(arrival_rate), Stream(1, 1, "gap")};
  Sampler service{Distribution::exponential_rate(1), Stream(1, 1, "service")};
  double total = 0;
  std::int64_t done = 0;
};

struct CallbackQueue : Queue {
  void await_arrival() {
    simulation.after(gap(), [this] {
      arrivals.push(simulation.now());
      await_arrival();
      if (arrivals.size() == 1) serve();
    });
  }

  void serve() {
    simulation.after(service(), [this] {
      depart(arrivals.front());
      arrivals.pop();
      if (!arrivals.empty()) serve();
    });
  }

  std::queue<double> arrivals;
};

void mm1_callbacks(benchmark::State& state) {
  CallbackQueue queue;
  queue.await_arrival();
  queue.time(state);
}

Process<> source(Queue& queue, Store<double>& line) {
  for (;;) {
    co_await delay(queue.gap());
    co_await line.put(queue.simulation.now());
  }
}

Process<> server(Queue& queue, Store<double>& line) {
  for (;;) {
    const double arrival = co_await line.get();
    co_await delay(queue.service());
    queue.depart(arrival);
  }
}

void mm1_processes(benchmark::State& state) {
  Queue queue;
  Store<double> line(queue.simulation);
  start(queue.simulation, source(queue, line));
  start(queue.simulation, server(queue, line));
  queue.time(state);
}

Process<> customer(Queue& queue, Resource& desk) {
  const double arrival = queue.simulation.now();
  const Holding holding = co_await desk.acquire();
  co_await delay(queue.service());
  queue.depart(arrival);
}

void mm1_resource(benchmark::State& state) {
  Queue queue;
  Resource desk(queue.simulation);
  start(queue.simulation, [&]() -> Script {
    for (;;) {
      co_await delay(queue.gap());
      start(queue.simulation, customer(queue, desk));
    }
  });
  queue.time(state);
}

/// With each event, `Cancelled` others are scheduled and as many earlier ones are cancelled, like
/// time-outs that are not needed.
template <int Cancelled>
class Hold {
 public:
  Hold(const Distribution& gaps, std::int64_t pending)
      : gap_(gaps, Stream(1, 1, "gap")), decoys_(Cancelled > 0 ? pending : 0) {
    for (std::int64_t i = 0; i < pending; ++i) schedule();
    simulation_.run({.max_events = static_cast<std::uint64_t>(pending)});
  }

  /// Gives the clock at the end. An iteration is an event that is scheduled.
  double time(benchmark::State& state) {
    while (state.KeepRunningBatch(timed_events)) {
      simulation_.run({.max_events = timed_events / (1 + Cancelled)});
    }
    const double clock = simulation_.now();
    // Each chain of events ends at the sum of its gaps, unless one was lost, doubled or misplaced.
    ending_ = true;
    simulation_.run();
    check(ends_, gaps_, gaps_ * 1e-9);
    return clock;
  }

 private:
  void schedule() {
    const double gap = gap_();
    gaps_ += gap;
    simulation_.after(gap, [this] { ending_ ? void(ends_ += simulation_.now()) : schedule(); });
    for (int i = 0; i < Cancelled; ++i) {
      simulation_.cancel(decoys_[oldest_]);
      decoys_[oldest_] = simulation_.after(1 + gap_(), [] {});
      if (++oldest_ == decoys_.size()) oldest_ = 0;
    }
  }

  Simulation simulation_;
  Sampler gap_;
  std::vector<Event> decoys_;
  std::size_t oldest_ = 0;
  bool ending_ = false;
  double gaps_ = 0;
  double ends_ = 0;
};

void hold(benchmark::State& state) {
  check_hold_clock(state, Hold<0>(Distribution::exponential_mean(1), state.range(0)).time(state));
}

void hold_cancelled(benchmark::State& state) {
  Hold<9>(Distribution::exponential_mean(1), state.range(0)).time(state);
}

// Nine gaps in ten are a thousand times shorter than the rest.
void hold_skewed(benchmark::State& state) {
  const std::array means{0.01, 10.0};
  const std::array weights{0.9, 0.1};
  Hold<0>(Distribution::hyperexponential(means, weights), state.range(0)).time(state);
}

void hold_tied(benchmark::State& state) {
  Hold<0>(Distribution::integer(0, 2), state.range(0)).time(state);
}

BENCHMARK(mm1_callbacks)->Name("mm1/callbacks")->Apply(for_customers);
BENCHMARK(mm1_processes)->Name("mm1/processes")->Apply(for_customers);
BENCHMARK(mm1_resource)->Name("mm1/resource")->Apply(for_customers);
BENCHMARK(hold)->Name("hold/callbacks")->Apply(for_events);
BENCHMARK(hold_cancelled)->Name("hold/cancelled")->Apply(for_events);
BENCHMARK(hold_skewed)->Name("hold/skewed")->Apply(for_events);
BENCHMARK(hold_tied)->Name("hold/tied")->Apply(for_events);

}  // namespace
}  // namespace saltus::bench
