#pragma once

#include <vector>

#include "models/epidemic/plan.hpp"
#include "saltus/experiment/model.hpp"

namespace saltus::epidemic {

/// The figures of one replication's community, before anyone is put anywhere.
struct Census {
  /// The places of one kind.
  struct Places {
    std::vector<Index> sizes;               ///< Those who live or attend there, without the staff.
    std::vector<double> appeals;            ///< Empty if all are alike.
    std::vector<std::vector<Index>> staff;  ///< For each of the kind's `staff`, and each place.
    double served = 0;                      ///< The people by whom the staff are reckoned, in all.
  };

  std::vector<Places> kinds;
  std::vector<Index> people;  ///< For each routine.
};

/// Throws InputError if the figures cannot be met.
Census take_census(const Plan& plan, const Replication& replication);

}  // namespace saltus::epidemic
