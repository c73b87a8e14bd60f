#include "network.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::agreement {
namespace {

constexpr int customer_count = 24;

class Designer {
 public:
  Designer(std::uint64_t seed, bool ties) : random_(seed, 1, "network"), ties_(ties) {}

  Network network() {
    keeps_ = chance(0.5);
    for (int i = 1 + below(4); i > 0; --i) network_.stations.push_back(station());
    for (int i = 0; i < customer_count; ++i) network_.customers.push_back(customer(i));
    return network_;
  }

 private:
  int below(int limit) { return static_cast<int>(random_.uniform() * limit); }
  bool chance(double p) { return random_.uniform() < p; }
  double time(int most) { return ties_ ? 1 + below(most) : most * random_.uniform(); }

  // The order of events within an instant is not the same in the two, so with ties it must decide
  // nothing: not who came first, nor which of two stations is first to preempt one who needs both.
  Resource::Options station() {
    Resource::Options options;
    const bool may_preempt = !ties_ || !keeps_ || network_.stations.empty();
    if (!ties_ && chance(0.4)) {
      options.discipline = chance(0.5) ? Resource::Discipline::fifo : Resource::Discipline::lifo;
    } else if (may_preempt) {
      options.preempt = static_cast<Resource::Preemption>(below(3));
    }
    if (!ties_ && chance(0.3)) options.waiting_room = below(4);
    const int servers = 1 + below(3);
    if (chance(0.4)) {
      options.shifts = {{0, servers}, {3 + time(3), below(servers)}};
      options.repeat = 9;
      if (may_preempt) options.shift_end = static_cast<Resource::ShiftEnd>(below(2));
    } else {
      options.servers = servers;
    }
    return options;
  }

  int max_servers(int index) const {
    const Resource::Options& options = network_.stations[index];
    return options.servers ? *options.servers : options.shifts[0].servers;
  }

  bool can_join(int index) const {
    const auto discipline = network_.stations[index].discipline;
    return index + 1 < std::ssize(network_.stations) && discipline != Resource::Discipline::lifo &&
           discipline == network_.stations[index + 1].discipline;
  }

  // A network has either joint requests, or stations that are kept and only later ones asked for.
  // So deadlock is rare: it takes a preemption.
  Customer customer(int number) {
    Customer made{time(40)};
    const int stations = static_cast<int>(network_.stations.size());
    for (int first = 0, visits = 1 + below(3); visits > 0 && first < stations; --visits) {
      const int index = first + below(stations - first);
      Visit visit{.stations = {index}, .length = time(4), .keeps = keeps_ && chance(0.4)};
      visit.request.priority = below(3) + (ties_ ? number / 100.0 + visits / 1e4 : 0);
      if (!keeps_ && can_join(index) && chance(0.4)) {
        visit.stations.push_back(index + 1);
      } else if (chance(0.3)) {
        visit.request.units = 1 + below(max_servers(index));
      }
      if (chance(0.3)) visit.request.patience = time(6);
      if (!visit.keeps && chance(0.25)) visit.wrap_up = time(2);
      if (chance(0.4)) visit.travel = time(3);
      if (visit.keeps) first = index + 1;
      made.route.push_back(visit);
    }
    return made;
  }

  Stream random_;
  bool ties_;
  bool keeps_ = false;
  Network network_;
};

}  // namespace

Network random_network(std::uint64_t seed, bool ties) { return Designer(seed, ties).network(); }

}  // namespace saltus::agreement
