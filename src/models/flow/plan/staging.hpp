#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>

namespace saltus::flow {

class Step;

/// What a model says of its animation. None of it changes a run.
struct Staging {
  std::map<const Step*, std::string> labels;  ///< Of the steps that follow a `label`.
  /// Rightwards and downwards, by the name of a flow, resource, stock or label, or FLOW.OUTCOME.
  std::map<std::string, std::pair<double, double>> positions;
  std::shared_ptr<const std::string> background;  ///< As a `data:` address; may be null.
  std::string color_by;                           ///< An attribute, "flow", or empty.
};

}  // namespace saltus::flow
