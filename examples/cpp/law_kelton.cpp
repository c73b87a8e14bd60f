// The single-server queue of Law and Kelton's "Simulation Modeling and Analysis", on callbacks.
// With their random numbers it gives their printed results.
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <queue>

#include "saltus/kernel/simulation.hpp"
#include "saltus/stats/tally.hpp"
#include "saltus/stats/time_average.hpp"

namespace {

// The book's generator, in place of a saltus::Sampler. One stream serves all draws.
class BookRandom {
 public:
  double exponential(double mean) {
    state_ = state_ * 630'360'016 % 2'147'483'647;
    return -mean * std::log(static_cast<double>(state_ >> 7 | 1) / (1 << 24));
  }

 private:
  std::uint64_t state_ = 1'973'272'912;
};

struct Shop {
  void await_arrival() {
    simulation.after(random.exponential(1.0), [this] {
      await_arrival();
      line.push(simulation.now());
      in_queue.add(simulation.now(), 1);
      if (busy.level() == 0) serve_next();
    });
  }

  void serve_next() {
    const double now = simulation.now();
    busy.set(now, line.empty() ? 0 : 1);
    if (line.empty()) return;
    delays.add(now - line.front());
    line.pop();
    in_queue.add(now, -1);
    simulation.after(random.exponential(0.5), [this] { serve_next(); });
  }

  saltus::Simulation simulation;
  BookRandom random;
  std::queue<double> line;  // The arrival times of those who wait.
  saltus::Tally delays;
  saltus::TimeAverage in_queue;
  saltus::TimeAverage busy;
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape): an error should end the example.
  Shop shop;
  shop.await_arrival();
  shop.simulation.run_until([&] { return shop.delays.count() == 1000; });

  const double end = shop.simulation.now();
  std::printf("delay in queue   %.3f\n", *shop.delays.mean());
  std::printf("number in queue  %.3f\n", *shop.in_queue.mean(end));
  std::printf("utilization      %.3f\n", *shop.busy.mean(end));
  std::printf("end time         %.3f\n", end);
}
