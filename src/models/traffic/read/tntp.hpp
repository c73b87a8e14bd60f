#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/files.hpp"
#include "models/traffic/plan.hpp"

// The files of the Transportation Networks for Research collection, in their own units. Each is
// read once for all scenarios. A reader gives null if it has reported an error.
namespace saltus::traffic::tntp {

struct Link {
  std::uint64_t from = 0;
  std::uint64_t to = 0;
  double capacity = 0;  ///< Of all its lanes.
  double length = 0;
  double free_flow_time = 0;  ///< Infinite for a link that cannot be used.
  int line = 0;
};

struct Network {
  std::vector<Link> links;
  std::uint64_t first_through_node = 0;
  std::shared_ptr<const SourceText> source;
};

struct Place {
  std::uint64_t node = 0;
  Position position;
};

/// A file's name, and where the model gives it.
struct FileName {
  std::string name;
  Location location;
};

std::shared_ptr<const Network> read_network(Files& files, const FileName& file,
                                            Diagnostics& diagnostics);

/// Pairs with no trips, and trips within one zone, are left out.
std::shared_ptr<const Demand> read_trips(Files& files, const FileName& file,
                                         Diagnostics& diagnostics);

std::shared_ptr<const std::vector<Place>> read_nodes(Files& files, const FileName& file,
                                                     Diagnostics& diagnostics);

}  // namespace saltus::traffic::tntp
