#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltus/experiment/charts.hpp"

namespace saltus::charts {

/// The periods that one replication has marked.
class Marks {
 public:
  void add(std::string_view label, double from, double to);

  /// When each mark usually held, up to `horizon`.
  static std::vector<Period> combine(std::span<const Marks* const> replications, double horizon);

 private:
  std::map<std::string, std::vector<std::pair<double, double>>> stretches_;
  std::size_t count_ = 0;
};

}  // namespace saltus::charts
