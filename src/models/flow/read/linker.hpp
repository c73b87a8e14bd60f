#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// Checks and joins up the steps that are added to a plan after it is made: those of one flow.
class Linker {
 public:
  Linker(Plan& plan, Diagnostics& diagnostics)
      : plan_(plan), diagnostics_(diagnostics), begin_(plan.steps.size()) {}

  /// `branch` tells the parallel branches apart.
  void add_label(const Node& name, Step& step, int branch);
  void add_goto(const Node& name, Step& step, int branch);

  /// Reports a `release` with no `seize`, and an `unbatch` with no `batch`.
  void check_pairs();

  /// Points every link past the jumps, so that labels and nesting cost nothing at run time.
  void link(FlowPlan& flow);

 private:
  struct Place {
    Node name;
    Step* step;
    int branch;
  };

  void resolve(const Place& jump);
  void skip_jumps(const Step*& step);

  Plan& plan_;
  Diagnostics& diagnostics_;
  std::size_t begin_;
  std::map<std::string, Place> labels_;
  std::vector<Place> gotos_;
  bool found_empty_loop_ = false;
};

}  // namespace saltus::flow
