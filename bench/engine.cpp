// The yardstick's models on the library's public interface, and harder cases for the event set.
#include <array>
#include <cmath>
#include <cstddef>
#include <exception>
#include <iostream>
#include <queue>
#include <stdexcept>
#include <vector>

#include "saltus/process.hpp"
#include "saltus/random/sampler.hpp"
#include "work.hpp"

namespace saltus::bench {
namespace {

struct Queue {
  explicit Queue(const Work& given) : work(given) {}

  void depart(double arrival) {
    total += simulation.now() - arrival;
    if (++done == work.count) simulation.stop();
  }

  Outcome time() {
    const double nanoseconds = nanoseconds_each(work, [this] { simulation.run(); });
    return {total / static_cast<double>(done), nanoseconds};
  }

  Work work;
  Simulation simulation;
  Sampler gap{Distribution::exponential_rate(arrival_rate), Stream(1, 1, "gap")};
  Sampler service{Distribution::exponential_rate(1), Stream(1, 1, "service")};
  double total = 0;
  std::int64_t done = 0;
};

struct CallbackQueue : Queue {
  using Queue::Queue;

  void await_arrival() {
    simulation.after(gap(), [this] {
      const bool idle = arrivals.empty();
      arrivals.push(simulation.now());
      await_arrival();
      if (idle) serve();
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

Outcome mm1_callbacks(const Work& work) {
  CallbackQueue queue(work);
  queue.await_arrival();
  return queue.time();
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

Outcome mm1_processes(const Work& work) {
  Queue queue(work);
  Store<double> line(queue.simulation);
  start(queue.simulation, source(queue, line));
  start(queue.simulation, server(queue, line));
  return queue.time();
}

Process<> customer(Queue& queue, Resource& desk) {
  const double arrival = queue.simulation.now();
  const Holding holding = co_await desk.acquire();
  co_await delay(queue.service());
  queue.depart(arrival);
}

Outcome mm1_resource(const Work& work) {
  Queue queue(work);
  Resource desk(queue.simulation);
  start(queue.simulation, [&]() -> Script {
    for (;;) {
      co_await delay(queue.gap());
      start(queue.simulation, customer(queue, desk));
    }
  });
  return queue.time();
}

/// With each event, `Cancelled` others are scheduled and as many earlier ones are cancelled, like
/// time-outs that are not needed.
template <int Cancelled>
class Hold {
 public:
  explicit Hold(const Distribution& gaps) : gap_(gaps, Stream(1, 1, "gap")) {}

  /// What is counted is an event that is scheduled. The answer is the clock at the end.
  Outcome time(const Work& work) {
    decoys_.resize(Cancelled > 0 ? work.pending : 0);
    for (std::int64_t i = 0; i < work.pending; ++i) schedule();
    run(work.pending);
    const double nanoseconds = nanoseconds_each(work, [&] { run(work.count / (1 + Cancelled)); });
    return {simulation_.now(), nanoseconds};
  }

  /// The same for any gaps. The answer is their mean, as the ends of the chains of events show it.
  Outcome time_any_gaps(const Work& work) {
    const double nanoseconds = time(work).nanoseconds;
    const std::int64_t gaps = 2 * work.pending + work.count / (1 + Cancelled);
    ending_ = true;
    simulation_.run();
    // Each chain ends at the sum of its gaps, unless an event was lost, doubled or misplaced.
    if (out_of_order_ || std::abs(ends_ - gaps_) > gaps_ * 1e-9) {
      throw std::logic_error("an event went astray");
    }
    return {ends_ / static_cast<double>(gaps), nanoseconds};
  }

 private:
  void run(std::int64_t events) {
    simulation_.run({.max_events = static_cast<std::uint64_t>(events)});
  }

  void fire() {
    if (simulation_.now() < last_) out_of_order_ = true;
    last_ = simulation_.now();
    if (!ending_) return schedule();
    ends_ += last_;
  }

  void schedule() {
    const double gap = gap_();
    gaps_ += gap;
    simulation_.after(gap, [this] { fire(); });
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
  bool out_of_order_ = false;
  double last_ = 0;
  double gaps_ = 0;
  double ends_ = 0;
};

// Nine gaps in ten are a thousand times shorter than the rest.
Distribution skewed_gaps() {
  const std::array means{0.01, 10.0};
  const std::array weights{0.9, 0.1};
  return Distribution::hyperexponential(means, weights);
}

int measure(const Work& work) {
  if (work.model == "mm1") return print(mm1_callbacks(work));
  if (work.model == "processes") return print(mm1_processes(work));
  if (work.model == "resource") return print(mm1_resource(work));
  const Distribution plain = Distribution::exponential_mean(1);
  const Distribution tied = Distribution::integer(0, 2);
  if (work.model == "hold") return print(Hold<0>(plain).time(work));
  if (work.model == "cancelled") return print(Hold<9>(plain).time_any_gaps(work));
  if (work.model == "skewed") return print(Hold<0>(skewed_gaps()).time_any_gaps(work));
  if (work.model == "tied") return print(Hold<0>(tied).time_any_gaps(work));
  return print_usage("mm1 processes resource hold cancelled skewed tied");
}

}  // namespace
}  // namespace saltus::bench

int main(int argc, char** argv) {
  try {
    return saltus::bench::measure(saltus::bench::read_work(argc, argv));
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
