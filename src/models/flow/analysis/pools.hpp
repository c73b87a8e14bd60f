#pragma once

#include <map>
#include <string>
#include <vector>

#include "models/flow/plan/plan.hpp"

namespace saltus::flow::analysis {

/// Whether nobody can ever have to wait for it.
inline bool is_ample(const ResourcePlan& resource) {
  return resource.rules.shifts.min() == unlimited;
}

/// What may happen to one who asks for a resource, or for any of a pool.
struct Risks {
  bool waits = false;
  bool balks = false;
  bool is_dropped = false;
  bool holds_longer = false;  ///< By blocking or a restart.
};

/// The plan's resources, and numbered after them the pools: the sets among which a step chooses, by
/// `any` or by a key that is not known. A step asks for a pool as for one resource, so a large
/// family costs no more than a small one.
class Pools {
 public:
  explicit Pools(const Plan& plan);

  /// The pool that serves this need. The need must outlive this.
  Index add(const effect::Need& need);
  /// The pool of those that a need's `if` is known to allow.
  Index add_allowed(std::vector<Index> members);
  /// Call it once, when all have been added. `users` says which resources are asked for by
  /// themselves. It adds a pool for each family, and for each set of pools that overlap.
  void finish(const std::vector<std::vector<Index>>& users);

  /// Of resources and pools together. An `index` below is of either.
  Index size() const { return resource_count() + static_cast<Index>(pools_.size()); }
  bool is_pool(Index index) const { return index >= resource_count(); }
  /// A pool of one says nothing that its member does not.
  bool is_lone_pool(Index index) const { return is_pool(index) && member_count(index) == 1; }
  /// A resource is one, and so is a pool that works as a resource with all its members' servers.
  bool is_one_queue(Index index) const { return !is_pool(index) || pool(index).is_one_queue; }
  /// Whether some step picks among its members by a key, or an `if`, that is not known.
  bool is_keyed(Index index) const { return is_pool(index) && pool(index).is_keyed; }

  /// A pool has a name, and the rest only if it `is_one_queue`.
  const ResourcePlan& resource(Index index) const {
    return is_pool(index) ? pool(index).whole : plan_->resources[index];
  }
  std::vector<Index> members(Index index) const {
    return is_pool(index) ? pool(index).members : std::vector{index};
  }
  std::size_t member_count(Index index) const {
    return is_pool(index) ? pool(index).members.size() : 1;
  }
  /// The member at which the queue of one that `is_one_queue` is counted, if there is just one.
  Index first_listed(Index index) const { return is_pool(index) ? pool(index).first : index; }
  Risks risks(Index index) const;
  /// Its members' names, but a family's own where it has them all.
  std::vector<std::string> names(Index index) const;

  /// The pools that steps ask for, and that have this resource.
  const std::vector<Index>& with_member(Index resource) const { return with_member_[resource]; }
  Index of_family(Index family) const { return of_family_[family]; }

 private:
  struct Pool {
    std::vector<Index> members;  // In order.
    ResourcePlan whole;
    Risks risks;
    Index first = none;
    bool is_one_queue = false;
    bool is_keyed = false;
  };

  Index resource_count() const { return static_cast<Index>(plan_->resources.size()); }
  const Pool& pool(Index index) const { return pools_[index - resource_count()]; }
  Index index_of(std::vector<Index> members);
  bool ask_for(Index index);
  void add_unions();

  const Plan* plan_;
  std::vector<Pool> pools_;
  std::map<std::vector<Index>, Index> by_members_;
  std::map<const effect::Need*, Index> by_need_;
  std::vector<std::vector<Index>> with_member_;
  std::vector<Index> of_family_;
};

}  // namespace saltus::flow::analysis
