#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "experiment/inputs/bootstrap.hpp"
#include "experiment/inputs/shares.hpp"

namespace saltus::inputs {

/// Lists a study's inputs, and gathers what each does to the key metrics.
class Breakdowns {
 public:
  explicit Breakdowns(const Study& study) : study_(study) {}

  /// Call for each scenario in order, before its figures are added.
  void begin(std::size_t scenario, const ScenarioResults& results, const ResampledScenario& found);
  /// `plain` is the estimate before it is widened. It is passed over unless it is of a key metric.
  void add(const std::string& metric, bool is_difference, const Estimate& plain,
           const Shifts& shifts, const Arms& arms);
  detail::InputUncertainty finish() &&;

 private:
  struct Source {
    std::size_t input;
    Regressor regressor;
  };

  std::size_t place_of(const expression::ObservedInput& input);
  void sort_latest();

  const Study& study_;
  detail::InputUncertainty gathered_;
  std::map<std::pair<std::string, double>, std::size_t> places_;  // By key and observations.
  std::vector<int> lines_;                                        // Of each input.
  std::size_t scenario_ = 0;
  std::size_t begun_at_ = 0;                  // The scenario's first place among the breakdowns.
  std::map<std::string, std::size_t> ranks_;  // Of its key metrics.
  std::map<std::string, Source> own_;         // By key.
  std::map<std::string, Source> first_;
};

}  // namespace saltus::inputs
