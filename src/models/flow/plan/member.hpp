#pragma once

#include <memory>
#include <string>

#include "expression/finder.hpp"
#include "models/flow/plan/index.hpp"

namespace saltus::flow {

/// Resources, stocks, variables or records that one `each` has made. They stand together in their
/// list in the `Plan`.
struct Family {
  const expression::Keys& keys() const { return members->keys(); }
  Index size() const { return static_cast<Index>(keys().size()); }

  std::string name;
  Index first = 0;
  std::shared_ptr<const expression::MemberFinder> members;
};

/// What a step names: one thing, a member that is picked on reaching the step, or a whole family.
struct Member {
  bool is_fixed() const { return position == none; }
  bool contains(Index index) const { return index >= first && index - first < count; }
  bool operator==(const Member&) const = default;

  Index first = none;
  Index count = 1;        ///< How many it may be, from `first` on.
  Index position = none;  ///< A formula for which of them it is, from 0.
};

}  // namespace saltus::flow
