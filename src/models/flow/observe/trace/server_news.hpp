#pragma once

#include <cstddef>
#include <string>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// "1 server", "3 servers" or "unlimited servers".
std::string count_servers(double servers);

/// Words for shifts, breakdowns and maintenance.
class ServerNews {
 public:
  explicit ServerNews(const World& world);

  /// What has changed since it was last asked of this resource, as clauses without their subject.
  std::vector<std::string> take(Index resource);

 private:
  struct Totals {
    double on_duty;
    double down;
  };
  struct Server {
    const queueing::Machine::Clock* repairing = nullptr;
    std::vector<bool> is_due;  // For each kind of breakdown.
  };

  void add_each_server(std::vector<std::string>& news, Index resource);

  const World& world_;
  std::vector<Totals> totals_;
  std::unordered_map<const queueing::Machine*, Server> servers_;  // Those with a repair due.
};

}  // namespace saltus::flow
