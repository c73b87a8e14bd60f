#pragma once

#include <string>
#include <vector>

#include "experiment/charts/tracer.hpp"
#include "python/watch/meter.hpp"
#include "python/watch/objects.hpp"

namespace saltus::python {

/// A resource's part of the timeline. SimPy does not tell servers apart, so each request that
/// starts is given the first free lane.
class ServerLanes {
 public:
  ServerLanes(const Meter::Plan& plan, charts::Tracer& tracer) : plan_(plan), tracer_(tracer) {}

  /// False once the timeline is full.
  bool update(double now, const Items& users);
  void finish(double now);

 private:
  struct Seat {
    nb::object request;  ///< Null while it is free.
    double since = 0;
  };

  void vacate(std::size_t lane, double now);

  const Meter::Plan& plan_;
  charts::Tracer& tracer_;
  std::vector<Seat> seats_;
};

}  // namespace saltus::python
