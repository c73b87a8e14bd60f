#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "models/flow/recurrence/context.hpp"

namespace saltus::flow::recurrence {

/// A node of the layout, in one replication. In each window it takes the entities that have reached
/// it, and passes on those that are done with it.
class Stage {
 public:
  /// Is told the flow of an entity, when it came in, and whether it waits.
  using Visitor = std::function<void(Index flow, double entered, bool waits)>;

  Stage(Context& context, Index width) : context_(context), rows_(width) {}
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// Those of the node's `next`. The span must outlive it.
  void lead_to(std::span<Stage* const> stages) { next_ = stages; }

  /// The block to append a run of entities to, which must be in order and not empty.
  Block& receive();

  /// Does all that happens up to the end of the window.
  virtual void advance() = 0;

  /// Begins the shifts, up to a time, that no entity has needed.
  virtual void follow_shifts(double /*until*/) {}

  /// Whether anything is left to happen here, other than to entities.
  virtual bool has_events() const { return false; }
  virtual void for_each_inside(const Visitor& /*visit*/) const {}
  /// Brings its resource's statistics up to date.
  virtual void report(double /*now*/) {}
  virtual void restart(double /*now*/) {}
  /// After `Causes::forget_until`.
  virtual void renumber_events();

 protected:
  enum class Ties { matter, do_not_matter };

  /// Merges the runs that it has received, which follow any rows that it has kept. Gives their
  /// size.
  std::size_t take_arrivals(Ties ties = Ties::matter);

  /// For entities whose times are when they will go on. Puts those that are due at the front, in
  /// order, and counts their events. `abreast` is as for `Sorter::sort`.
  std::size_t take_due(Block& entities, double abreast);

  /// Passes on the first entities.
  static void send(const Block& entities, std::size_t count, Stage& stage);
  /// Passes each of the first entities to the one of `stages` that `ways` has for it.
  static void distribute(const Block& entities, std::span<const double> ways,
                         std::span<Stage* const> stages);

  Context& context_;
  Block rows_;
  std::span<Stage* const> next_;

 private:
  std::size_t runs_ = 0;
  std::size_t first_run_ = 0;
  std::size_t second_run_ = 0;
};

}  // namespace saltus::flow::recurrence
