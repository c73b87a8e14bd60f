#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/node.hpp"
#include "experiment/model_file/model_file.hpp"
#include "expression/scope.hpp"

// Which scenarios to compile: the file's, changed by --set, picked by --scenario, times the sweeps.
namespace saltus {

struct Variant {
  std::string name;
  ScenarioOrigin origin;
  /// New values for parameters; a later one prevails.
  std::vector<Entry> assignments;
  std::vector<Warning> warnings;
};

/// Reports the name unless it is among the `parameters`.
bool expect_parameter(const Node& name, const std::vector<std::string>& parameters,
                      Diagnostics& diagnostics);

/// Splits NAME=VALUE, given with `flag`. `form` shows how it should look.
std::optional<Entry> split_assignment(const std::string& flag, const std::string& text,
                                      std::string_view form, Diagnostics& diagnostics);

/// After a parameter's name in --vary, it stands for each of its entries.
inline constexpr std::string_view each_suffix = ".each";
std::string_view without_each(std::string_view name);

/// A value that was given with `flag`. A timetable or a list is typed as in the file.
Node typed_value(const std::string& flag, const Node& scalar, Diagnostics& diagnostics);

/// There is always at least one, even after an error. `scenarios` may be null, and `scope` has the
/// file's own parameters. A search has only one, which its candidates change.
std::vector<Variant> list_variants(const Node* scenarios, const Overrides& overrides,
                                   const expression::Scope& scope, Diagnostics& diagnostics);

}  // namespace saltus
