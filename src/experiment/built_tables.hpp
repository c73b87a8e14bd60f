#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "saltus/experiment/experiment.hpp"

// Long tables of what a model builds before it runs, such as the people of a town.
namespace saltus {

struct BuiltTable {
  std::string name;
  std::vector<std::string> columns;
  /// Gives the rows for one replication. The model must still exist.
  std::function<void(const Replication&, Log&)> write;
};

/// A `Model` that has such tables is one of these too.
class BuildsTables {
 public:
  virtual ~BuildsTables() = default;

  /// They have the same names and columns in every scenario.
  [[nodiscard]] virtual std::vector<BuiltTable> built_tables() const = 0;
};

/// Throws std::invalid_argument, with the names that there are, if the model has no such table.
BuiltTable find_built_table(const Model& model, std::string_view name);

/// The one to replay, or else number 1.
Replication first_replication(const Sampling& sampling);

/// Writes the table for each scenario, as it is in the first replication.
void write_built_table(const Experiment& experiment, std::string_view name, LogWriter& writer);

}  // namespace saltus
