// On SystemC: M/M/1 as two threads and a FIFO, and the hold model as a method for each event.
// SystemC has no random numbers, so these are the standard library's. The unit is a microsecond.
#define SC_INCLUDE_DYNAMIC_PROCESSES
#include <random>
#include <systemc>

#include "../work.hpp"

namespace saltus::bench {
namespace {

using sc_core::SC_US;

double now() { return sc_core::sc_time_stamp().to_seconds() * 1e6; }

class Queue : public sc_core::sc_module {
 public:
  SC_HAS_PROCESS(Queue);

  explicit Queue(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_THREAD(source);
    SC_THREAD(server);
  }

  Outcome time(const Work& work) {
    left_ = work.count;
    const double nanoseconds = nanoseconds_each(work, [] { sc_core::sc_start(); });
    return {total_ / static_cast<double>(work.count), nanoseconds};
  }

 private:
  void source() {
    for (std::exponential_distribution<> gap(arrival_rate);;) {
      wait(gap(random_), SC_US);
      line_.write(now());
    }
  }

  void server() {
    for (std::exponential_distribution<> service(1); left_ > 0; --left_) {
      const double arrival = line_.read();
      wait(service(random_), SC_US);
      total_ += now() - arrival;
    }
    sc_core::sc_pause();
  }

  sc_core::sc_fifo<double> line_{4096};  // The chance that it is ever full is below 1e-170.
  std::mt19937_64 random_{1};
  double total_ = 0;
  std::int64_t left_ = 0;
};

class Hold {
 public:
  Outcome time(const Work& work) {
    sc_core::sc_spawn_options as_method;
    as_method.spawn_method();
    for (std::int64_t i = 0; i < work.pending; ++i) {
      sc_core::sc_spawn([this] { fire(); }, nullptr, &as_method);
    }
    run(2 * work.pending);  // Each method also runs once at time 0.
    const double nanoseconds = nanoseconds_each(work, [&] { run(work.count); });
    return {now(), nanoseconds};
  }

 private:
  void run(std::int64_t events) {
    left_ = events;
    sc_core::sc_start();
  }

  void fire() {
    sc_core::next_trigger(gap_(random_), SC_US);
    if (--left_ == 0) sc_core::sc_pause();
  }

  std::mt19937_64 random_{1};
  std::exponential_distribution<> gap_{1};
  std::int64_t left_ = 0;
};

int measure(const Work& work) {
  if (work.model == "mm1") {
    Queue queue("queue");
    return print(queue.time(work));
  }
  if (work.model == "hold") return print(Hold().time(work));
  return print_usage("mm1 hold");
}

}  // namespace
}  // namespace saltus::bench

int sc_main(int argc, char** argv) {
  return saltus::bench::measure(saltus::bench::read_work(argc, argv));
}
