#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// Makes the timeline of entities and servers, by comparing what each is doing from one instant to
/// the next. So it shows the engine's true state, and the engine needs no hooks for it.
class Activities {
 public:
  Activities(const World& world, Recorder& recorder);

  /// Takes in a settled instant. False once the timeline is complete.
  bool look();
  void close_all();

 private:
  /// A flow and an entity's number, or else a resource and a server's.
  using LaneKey = std::tuple<bool, Index, std::uint64_t>;
  struct Activity {
    std::string_view state;
    std::string note;
    std::uint64_t request = 0;  // Its serial, which tells one job from the next.
    double since = 0;
  };
  using Snapshot = std::map<LaneKey, Activity>;

  Activity of_entity(const Token& token) const;
  Activity of_server(const Request& request) const;
  void seat(std::vector<const Request*> held, Snapshot& snapshot) const;
  std::string names_of(const Step& step, const Request* request) const;
  void close(const LaneKey& key, const Activity& activity);

  const World& world_;
  Recorder& recorder_;
  std::unordered_map<const queueing::Station*, Index> resource_of_;
  Snapshot open_;
  std::size_t work_ = 0;
};

}  // namespace saltus::flow
