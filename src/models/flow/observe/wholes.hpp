#pragma once

#include <span>
#include <string>
#include <vector>

#include "models/flow/plan/plan.hpp"

namespace saltus::flow {

/// What is shown as one: a family, or a resource, stock, variable or record that is in none.
template <class Each>
struct Whole {
  std::string name;
  std::span<const Each> members;
  Index first = 0;  ///< The place of the first member among all of its kind.
  Index family = none;
};

template <class Each>
Whole<Each> whole_of(const std::vector<Each>& parts, const std::vector<Family>& families,
                     Index part) {
  const Index family = parts[part].family;
  if (family == none) return {parts[part].name, std::span(parts).subspan(part, 1), part};
  const Family& all = families[family];
  return {all.name, std::span(parts).subspan(all.first, all.size()), all.first, family};
}

/// In the model's order.
template <class Each>
std::vector<Whole<Each>> wholes_of(const std::vector<Each>& parts,
                                   const std::vector<Family>& families) {
  std::vector<Whole<Each>> wholes;
  for (Index i = 0; i < parts.size(); i += static_cast<Index>(wholes.back().members.size()))
    wholes.push_back(whole_of(parts, families, i));
  return wholes;
}

/// A resource or a family of them, with what decides which of its metrics are worth showing.
struct ShownResource : Whole<ResourcePlan> {
  explicit ShownResource(Whole<ResourcePlan> whole);

  bool has_limit() const { return max_servers < unlimited; }

  double min_servers = 0;  ///< These two are totals, and mean nothing if it `follows_variables`.
  double max_servers = 0;
  bool follows_variables = false;
  bool can_queue = false;
  bool can_balk = false;
  bool has_target = false;
  bool has_setups = false;
  bool breaks_down = false;
};

std::vector<ShownResource> stations_of(const Plan& plan);

/// The names of some resources, in their order, with a family's in place of all its members.
std::vector<std::string> names_of_resources(const Plan& plan, std::span<const Index> resources);

}  // namespace saltus::flow
