#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string_view>

#include "expression/expression.hpp"
#include "input/timetable.hpp"
#include "input/trace.hpp"
#include "input/yaml/map_reader.hpp"

// When things arrive, for every kind of model that has `rate`, `every`, `at` and `file`.
namespace saltus::modelling {

struct Arrivals {
  /// A population is one group, at time 0.
  enum class Kind { poisson, gaps, listed, population };

  /// Whether there is a last arrival.
  [[nodiscard]] bool come_to_an_end() const;

  Kind kind = Kind::population;
  input::Timetable rates;
  input::Trace trace;  ///< For `at` too.
  double until = std::numeric_limits<double>::infinity();
  double limit = std::numeric_limits<double>::infinity();  ///< Each arrival may be a group.
  Location location;
};

/// What a kind of model brings to the reading of arrivals. It compiles the two expressions, since
/// it alone knows what they may read, and keeps them.
struct ArrivalRules {
  std::string_view noun;  ///< What arrives, such as "entities".
  std::int64_t largest_group = 0;
  std::function<expression::Expression(const Node&)> compile_gap;
  std::function<expression::Expression(const Node&)> compile_group;
  std::optional<double> known_rate{};  ///< Set if the model has read `rate` in a way of its own.
};

/// Reads `rate`, `every` or `at`, then `until`, `limit` and `group`, and finishes the map. A `file`
/// must have been read into `arrivals.trace` before, since a dated trace sets the `origin`.
void read_arrivals(input::MapReader& map, const expression::Scope& scope, const Origin& origin,
                   const ArrivalRules& rules, Arrivals& arrivals);

/// Compiles and checks how many come together.
void read_group(const Node& node, const expression::Scope& scope, const ArrivalRules& rules,
                Diagnostics& diagnostics);

/// A whole number that is not negative, or `unlimited`, which gives infinity.
std::optional<double> read_count(const Node& node, const expression::Scope& scope,
                                 Diagnostics& diagnostics);

}  // namespace saltus::modelling
