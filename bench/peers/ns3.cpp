// M/M/1 and the hold model on ns-3's core: callbacks, and its own random variables.
#include <ns3/double.h>
#include <ns3/object-factory.h>
#include <ns3/random-variable-stream.h>
#include <ns3/simulator.h>

#include <queue>

#include "../work.hpp"

namespace saltus::bench {
namespace {

using ns3::Seconds;
using ns3::Simulator;
using Exponential = ns3::Ptr<ns3::ExponentialRandomVariable>;

Exponential exponential(double mean) {
  const Exponential variable = ns3::CreateObject<ns3::ExponentialRandomVariable>();
  variable->SetAttribute("Mean", ns3::DoubleValue(mean));
  return variable;
}

class Queue {
 public:
  Outcome time(const Work& work) {
    left_ = work.count;
    await_arrival();
    const double nanoseconds = nanoseconds_each(work, Simulator::Run);
    return {total_.GetSeconds() / static_cast<double>(work.count), nanoseconds};
  }

 private:
  void await_arrival() { Simulator::Schedule(Seconds(gap_->GetValue()), &Queue::arrive, this); }
  void serve() { Simulator::Schedule(Seconds(service_->GetValue()), &Queue::depart, this); }

  void arrive() {
    arrivals_.push(Simulator::Now());
    await_arrival();
    if (arrivals_.size() == 1) serve();
  }

  void depart() {
    total_ += Simulator::Now() - arrivals_.front();
    arrivals_.pop();
    if (--left_ == 0) Simulator::Stop();
    if (!arrivals_.empty()) serve();
  }

  Exponential gap_ = exponential(1 / arrival_rate);
  Exponential service_ = exponential(1);
  std::queue<ns3::Time> arrivals_;
  ns3::Time total_;
  std::int64_t left_ = 0;
};

class Hold {
 public:
  Outcome time(const Work& work) {
    for (std::int64_t i = 0; i < work.pending; ++i) schedule();
    run(work.pending);
    const double nanoseconds = nanoseconds_each(work, [&] { run(work.count); });
    return {Simulator::Now().GetSeconds(), nanoseconds};
  }

 private:
  void run(std::int64_t events) {
    left_ = events;
    Simulator::Run();
  }

  void schedule() { Simulator::Schedule(Seconds(gap_->GetValue()), &Hold::fire, this); }

  void fire() {
    schedule();
    if (--left_ == 0) Simulator::Stop();
  }

  Exponential gap_ = exponential(1);
  std::int64_t left_ = 0;
};

int measure(const Work& work) {
  // This is faster than the default, which keeps the events in a std::map.
  Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
  if (work.model == "mm1") return print(Queue().time(work));
  if (work.model == "hold") return print(Hold().time(work));
  return print_usage("mm1 hold");
}

}  // namespace
}  // namespace saltus::bench

int main(int argc, char** argv) {
  const int status = saltus::bench::measure(saltus::bench::read_work(argc, argv));
  ns3::Simulator::Destroy();
  return status;
}
