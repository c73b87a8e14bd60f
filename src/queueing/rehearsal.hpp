#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <vector>

#include "queueing/resource.hpp"

namespace saltus::queueing {

/// An allotment of free servers on paper, at some resources and at those that their requests draw
/// in. It preempts nobody.
class Rehearsal {
 public:
  Rehearsal();
  ~Rehearsal();
  Rehearsal(const Rehearsal&) = delete;
  Rehearsal& operator=(const Rehearsal&) = delete;

  void include(const Resource& resource);
  void allot();

  /// How many of those that count in its queue, or at its door, would start.
  [[nodiscard]] double starting_from(const Resource& resource) const;
  [[nodiscard]] double units_taken_at(const Resource& resource) const;

 private:
  struct Queue {
    std::vector<Request*> requests;
    std::size_t started = 0;
  };
  struct Share {
    double starting = 0;
    double units = 0;
  };

  Queue& queue_of(const Resource& resource, const Line* line);
  Request* head_of(const Resource& resource, const Line* line);
  Request* head_at(const Resource& resource);
  const Resource* place(const Request& part);
  bool start(Request& request);
  bool start_next();

  std::vector<const Resource*> included_;
  std::map<const void*, Queue> queues_;
  std::map<const Resource*, Share> shares_;
};

}  // namespace saltus::queueing
