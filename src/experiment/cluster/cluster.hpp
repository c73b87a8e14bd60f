#pragma once

#include <chrono>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "saltus/experiment/experiment.hpp"

namespace saltus {

/// Carries chunks of one study to workers, each of which has a `cluster::Worker` answer them, and
/// brings the answers back. It serves one run, on one thread, and gives up what is still under way
/// when it is destroyed. What it throws ends the run.
class detail::Cluster {
 public:
  struct Answer {
    std::size_t ticket = 0;
    std::string bytes;
  };

  virtual ~Cluster() = default;

  /// How many chunks its workers can run at once. It may change, and may be 0 for a while.
  virtual std::size_t slots() = 0;

  /// How many chunks may wait for a slot, beyond the one at each. A cluster that grows with its
  /// queue must be shown the work that there is.
  virtual std::size_t max_queued() { return 0; }

  /// No two chunks that are under way have the same ticket.
  virtual void submit(std::size_t ticket, std::string_view chunk) = 0;

  /// The answers that have come, in any order. If there are none, it waits so long for one.
  virtual std::vector<Answer> collect(std::chrono::milliseconds patience) = 0;
};

namespace cluster {

/// The cluster is at fault, and not the model.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace cluster
}  // namespace saltus
