#pragma once

#include <memory>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "expression/row_index.hpp"
#include "models/flow/plan/member.hpp"

// What a step does, as plain data: all that theory, the checks and the diagram know of it. Unless
// its name says otherwise, an Index here is a formula.
namespace saltus::flow::effect {

/// It takes no time, and changes nothing that theory follows.
struct Bookkeeping {
  Member record;  ///< If it is a `record`: where its `value` goes.
  Index value = none;
};

struct Assignment {
  Index attribute;
  Index value;
};

struct Delay {
  Index duration;
};

/// One of the things that a step asks for at once.
struct Need {
  enum class Line { own, common, jockey };

  std::vector<Member> options;  ///< Just one, unless it is `any`.
  bool any = false;
  Line line = Line::own;
  Index as = none;  ///< An attribute.
  Index least = none;
  Index condition = none;  ///< Only the options for which it holds may serve.
};

struct Resources {
  std::vector<Need> needs;
  std::vector<Index> resources;  ///< All that those may come to.
  bool any = false;              ///< Not all of them are meant.
};

/// The entity queues for servers, and holds them.
struct Service : Resources {
  struct Setup {
    Index by = none;
    Index duration = none;
    Index initial = none;
  };
  /// From so long after joining the queue.
  struct Promotion {
    double after;
    Index priority;
  };

  bool is_seize = false;  ///< It keeps them until a `Release`, and has no duration.
  Index duration = none;
  Index wrap_up = none;
  Index priority = none;
  Index units = none;
  bool may_block = false;  ///< Afterwards it may find no room, and keep its servers.
  std::vector<Promotion> promotions;
  Setup setup;
  Index max_together = none;
  Index min_together = none;
  Index together_by = none;  ///< Only those with the same value share a job.
};

struct Release : Resources {};

/// The entity takes one of the step's `branches`, or else goes on.
struct Choice {
  static constexpr double max_total_chance = 1 + 1e-9;

  /// A branch has a chance, a condition or neither.
  struct Guard {
    Index chance = none;
    Index condition = none;
  };

  std::vector<Guard> guards;
  std::string stream;  ///< The name of its random numbers; empty if no branch has a chance.
};

struct Exit {
  Index outcome;
};

/// The entity takes all of the step's `branches`, which end at one `Join`.
struct Fork {
  bool is_race = false;  ///< The first to end stops the others.
};
struct Join {};

/// The head of a `for_each`: the entity takes the step's one branch, which leads back here, for as
/// long as there is another item. `place`, `end` and `item` are attributes.
struct Loop {
  /// Where the items begin and end, given the value of `source`.
  std::pair<double, double> range(double source_value) const {
    if (!rows) return {0, source_value};
    return rows->range(static_cast<std::uint32_t>(source_value));
  }
  /// A number from 1, or the number of a row from 0.
  double item_at(double where) const {
    return rows ? rows->row_at(static_cast<std::uint32_t>(where)) : where + 1;
  }

  Index source = none;  ///< A group of the `rows`, or else a count.
  std::shared_ptr<const expression::RowIndex> rows;
  Index place = none;
  Index end = none;
  Index item = none;
};

/// The step before a `Loop`, which sets its `place` and `end`.
struct LoopStart {
  Loop loop;
};

struct Spawn {
  Index flow = none;
  Index group = none;
  bool waits = false;
  std::vector<std::pair<Index, Index>> copies;  ///< Attributes, from the parent's to the child's.
};

struct Batch {
  Index size;
  Index condition = none;
  Index timeout = none;
};
struct Unbatch {};

/// The entity waits for something other than servers. Theory claims nothing beyond it.
struct Wait {
  std::string awaited;  ///< "a condition"
  std::string in_vain;  ///< "a condition that will never hold"
  std::string telling;  ///< "waits until level > 3"
  Member stock;         ///< If it is at a stock.
  bool takes = false;   ///< From that stock.
  bool can_hold_up = true;
};

}  // namespace saltus::flow::effect

namespace saltus::flow {

/// Whoever visits one handles every alternative by name, so that a new one cannot be overlooked.
using Effect = std::variant<effect::Bookkeeping, effect::Assignment, effect::Delay, effect::Service,
                            effect::Release, effect::Choice, effect::Exit, effect::Fork,
                            effect::Join, effect::Loop, effect::LoopStart, effect::Spawn,
                            effect::Batch, effect::Unbatch, effect::Wait>;

/// Makes one visitor of several lambdas.
template <class... Cases>
struct Overloaded : Cases... {
  using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

/// For a case that serves several alternatives.
template <class Type, class... Types>
concept OneOf = (std::is_same_v<Type, Types> || ...);

}  // namespace saltus::flow
