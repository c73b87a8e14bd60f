#pragma once

#include <string>
#include <vector>

#include "saltus/experiment/results.hpp"

// What the text and the report both say of a sensitivity analysis.
namespace saltus::report {

/// One ranking of some results, which must outlive it.
class TornadoView {
 public:
  using Effect = detail::SensitivityResults::Effect;

  /// One side of an effect.
  struct Side {
    const detail::SensitivityResults::Move& move;
    const detail::SensitivityResults::Change& change;
    bool is_up;
  };

  TornadoView(const Results& results, const detail::SensitivityResults::Tornado& ranking);

  const detail::SensitivityResults::Tornado& tornado;
  const Metric& metric;
  std::vector<const Effect*> effects;  ///< In order, but for those that changed nothing.

  [[nodiscard]] const detail::SensitivityResults::Moved& parameter(const Effect& effect) const;
  /// Those on which the parameter was to be moved.
  [[nodiscard]] std::vector<Side> sides(const Effect& effect) const;

  /// The metric's label, marked if a terminating run takes it over all entities.
  [[nodiscard]] std::string title() const;
  /// "worse", "overloaded: grows without end", "invalid" and so on.
  [[nodiscard]] std::string remark(const Side& side) const;
  /// A sentence on which parameter matters most.
  [[nodiscard]] std::string conclusion() const;
  /// A sentence on those that changed nothing; empty if there are none.
  [[nodiscard]] std::string idle_note() const;

 private:
  const Results& results_;
  std::vector<std::string> idle_;
};

/// Why each move that has no results has none.
std::vector<std::string> failure_notes(const detail::SensitivityResults& sensitivity);
/// Which parameters were not moved, and why; empty if all were.
std::string skipped_note(const detail::SensitivityResults& sensitivity);
/// What was run.
std::string describe_moves(const Results& results);

}  // namespace saltus::report
