#include "saltus/process/resource_set.hpp"

#include <stdexcept>
#include <unordered_set>

#include "process/broker.hpp"

namespace saltus {
namespace {

void check_members(std::span<detail::ResourceState* const> members,
                   const detail::Scheduler& scheduler, ResourceSet::Line line) {
  if (members.empty()) throw std::invalid_argument("a set needs at least one resource");
  const queueing::Discipline first = members.front()->rules.discipline;
  const bool must_agree = line != ResourceSet::Line::own && members.size() > 1;
  const detail::ResourceState* with_setups = nullptr;
  std::unordered_set<const detail::ResourceState*> seen;
  for (const detail::ResourceState* member : members) {
    if (&member->scheduler != &scheduler)
      throw std::invalid_argument("a member of the set belongs to another simulation");
    if (!seen.insert(member).second)
      throw std::invalid_argument("a resource is listed twice in the set");
    if (must_agree && (member->rules.discipline != first || first == queueing::Discipline::lifo)) {
      throw std::invalid_argument(
          "the resources of a common line, or of jockeying, must be all priority or all fifo");
    }
    if (!member->setup) continue;
    if (with_setups != nullptr && with_setups->initial_kind != member->initial_kind)
      throw std::invalid_argument("the members that have setups must have the same initial_kind");
    with_setups = member;
  }
}

}  // namespace

Need::Need(ResourceSet& set) : resource_(&set.state_->first), set_(set.state_) {}
Need::Need(ResourceSet& set, int units) : Need(set) { units_ = units; }

ResourceSet::ResourceSet(Simulation& simulation,
                         const std::vector<std::reference_wrapper<Resource>>& members, Line line)
    : scheduler_(&detail::Scheduler::of(simulation)) {
  std::vector<detail::ResourceState*> states;
  states.reserve(members.size());
  for (Resource& member : members) states.push_back(&detail::NeedAccess::resource(member));
  check_members(states, *scheduler_.get(), line);
  state_ = &detail::Runtime::of(simulation).broker().placement().set_of(states, line);
}

std::size_t ResourceSet::index_of(const Holding& holding) const {
  const queueing::Request* part = holding ? holding.grant_->requests : nullptr;
  std::optional<std::size_t> index;
  // They are linked from the last that was asked for.
  for (; part != nullptr; part = part->next_held) {
    const auto found = state_->positions.find(part->station);
    if (found != state_->positions.end()) index = found->second;
  }
  if (!index) throw std::invalid_argument("the holding holds no member of this set");
  return *index;
}

}  // namespace saltus
