#pragma once

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Jobs that several entities share, under `together`. A token of the job's own holds the servers
/// and does the work, so that any rider can leave without disturbing the rest.
class Bulk {
 public:
  explicit Bulk(Engine& engine) : engine_(engine) {}

  void begin(Request& job);
  /// Its last rider has moved on, or has left before the end.
  void end(Request& job);

  /// The first who still rides.
  static Token& first_rider(const Request& job);

 private:
  void finish_work(Token& servers);

  Engine& engine_;
};

}  // namespace saltus::flow
