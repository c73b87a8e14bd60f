#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/node.hpp"
#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// A label, a goto or the gap between two steps. A finished plan has none.
class Jump final : public Step {
 public:
  Jump() : Step(effect::Bookkeeping{}) {}

  Next perform(Engine& /*engine*/, Token& token) const override { return go_on(token); }
};

/// Adds one flow's steps to a plan, checks them and joins them up.
class Linker {
 public:
  Linker(Plan& plan, Index flow, Diagnostics& diagnostics)
      : plan_(plan), flow_(flow), diagnostics_(diagnostics), begin_(plan.steps.size()) {}

  Step& add(std::unique_ptr<Step> step, const Location& location);
  Step& add_jump(const Location& location) { return add(std::make_unique<Jump>(), location); }

  /// `branch` tells the parallel branches apart.
  void add_label(const Node& name, Step& step, int branch);
  void add_goto(const Node& name, Step& step, int branch);

  /// The labels that are added between these two are not seen from outside, and hide those there.
  void open_scope();
  void close_scope() { scope_ = outer_scopes_[scope_]; }

  /// Reports a `release` with no `seize`, and an `unbatch` with no `batch`.
  void check_pairs();

  /// Points every link past the jumps and drops them, so that labels and nesting cost nothing at
  /// run time.
  void link();

 private:
  struct Place {
    Node name;
    Step* step;
    int branch;
    std::size_t scope;
  };

  void resolve(const Place& jump);
  void skip_jumps(const Step*& step);

  Plan& plan_;
  Index flow_;
  Diagnostics& diagnostics_;
  std::size_t begin_;
  std::map<std::pair<std::size_t, std::string>, Place> labels_;  // By scope and name.
  std::vector<std::size_t> outer_scopes_{0};
  std::size_t scope_ = 0;
  std::vector<Place> gotos_;
  bool found_empty_loop_ = false;
};

}  // namespace saltus::flow
