#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "saltus/process/resource.hpp"

// A network of stations and its customers, with every time settled beforehand, so that it can be
// run both as processes and as a model file.
namespace saltus::agreement {

struct Visit {
  std::vector<int> stations;  ///< All at once.
  Request request;
  double length = 0;
  double wrap_up = 0;
  /// The station is held through the rest of the route.
  bool keeps = false;
  double travel = 0;  ///< Afterwards.
};

struct Customer {
  double arrival = 0;
  std::vector<Visit> route;
};

struct Network {
  std::vector<Resource::Options> stations;
  std::vector<Customer> customers;
};

/// With `ties`, times are small whole numbers, and no two requests have the same priority.
Network random_network(std::uint64_t seed, bool ties);

/// Station 2 is the resource "s2", and customer 5 is the only entity of the flow "c5".
std::string model_file(const Network& network);

/// By the names of the model file's metrics.
using Measures = std::map<std::string, std::optional<double>>;

void add_measures(Measures& measures, const std::string& name, const ResourceStatistics& seen);

struct Outcome {
  Measures measures;
  std::size_t stuck = 0;  ///< Processes that never ended.
};

Outcome run_as_processes(const Network& network);

}  // namespace saltus::agreement
