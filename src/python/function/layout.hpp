#pragma once

#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "saltus/experiment/model.hpp"

namespace saltus::python {

/// What a Python function measures, by name. It is learnt by running the function, and may have to
/// grow, since a later replication can give more.
struct Layout {
  /// The metrics that one histogram gives, each with its share.
  using Quantiles = std::vector<std::pair<std::string, double>>;

  /// Takes in what the other has and this lacks, each beside its neighbours there.
  void join(const Layout& other);

  std::vector<Metric> metrics;
  std::set<std::string> weighted;  ///< The means and shares over entities.
  std::vector<Quantiles> quantiles;
  ChartPlan charts;
};

/// Whether the values of `given` can be taken as values of `known`, which has its name.
bool covers(const Metric& known, const Metric& given);

std::string pack_layout(const Layout& layout);
/// Throws a cluster::Fault unless the bytes are a layout.
Layout unpack_layout(std::string_view bytes);

}  // namespace saltus::python
