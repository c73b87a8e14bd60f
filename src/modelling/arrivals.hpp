#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string_view>

#include "expression/expression.hpp"
#include "input/yaml/map_reader.hpp"
#include "input/timetable.hpp"
#include "input/trace.hpp"
#include "saltus/random/poisson_arrivals.hpp"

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
};

/// Reads `rate`, `every` or `at`, then `until`, `limit` and `group`, and finishes the map. A `file`
/// must have been read into `arrivals.trace` before, since a dated trace sets the `origin`.
void read_arrivals(input::MapReader& map, const expression::Scope& scope, const Origin& origin,
                   const ArrivalRules& rules, Arrivals& arrivals);

/// Compiles and checks how many come together.
void read_group(const Node& node, const expression::Scope& scope, const ArrivalRules& rules,
                Diagnostics& diagnostics);

/// A whole number that is not negative, or `unlimited`, which gives infinity.
std::optional<double> read_count(const Node& node, const expression::Scope& scope, Diagnostics& diagnostics);

/// The latest time that still counts as `time`: thirty gaps of 0.1 reach 3, though their sum is
/// rounded to a little more.
inline double with_slack(double time) { return time + std::min(time * 1e-10, 1e-6); }

/// The times of some arrivals in one replication.
class ArrivalTimes {
 public:
  /// `arrivals` must outlive this. Gaps are rounded to `tick`, unless that is 0.
  ArrivalTimes(const Arrivals& arrivals, Stream stream, double tick);

  /// Moves on to the next arrival. False if there is none. `gap()` gives a value of `every`.
  template <class Gap>
  bool advance(Gap gap) {
    time_ = poisson_ ? poisson_->next() : next_time(gap);
    return time_ <= last_time_ && ++count_ <= limit_;
  }

  /// Before any rounding to the clock's grid. It is negative for those already waiting.
  [[nodiscard]] double due() const { return time_; }
  /// The arrival's place in the list, if there is one.
  [[nodiscard]] std::size_t row() const { return count_ - 1; }

 private:
  template <class Gap>
  [[gnu::noinline]] double next_time(Gap gap) const {
    if (count_ >= limit_) return std::numeric_limits<double>::infinity();
    return arrivals_->kind == Arrivals::Kind::gaps ? after(gap()) : next_listed();
  }
  [[nodiscard]] double after(double gap) const;
  [[nodiscard]] double next_listed() const;

  double time_ = 0;
  double last_time_;
  std::int64_t limit_;
  std::int64_t count_ = 0;
  std::optional<PoissonArrivals> poisson_;
  const Arrivals* arrivals_;
  double tick_;
};

}  // namespace saltus::modelling
