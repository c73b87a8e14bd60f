#include "models/flow/analysis/pools.hpp"

#include <algorithm>
#include <numeric>
#include <span>
#include <utility>

#include "base/graph.hpp"
#include "base/text.hpp"

namespace saltus::flow::analysis {
namespace {

void add_risks(Risks& risks, const ResourcePlan& resource) {
  if (is_ample(resource)) return;
  const queueing::Rules& rules = resource.rules;
  risks.waits = true;
  risks.balks |= rules.waiting_room < unlimited && !rules.blocks;
  risks.is_dropped |= resource.drops();
  risks.holds_longer |= rules.blocks || rules.preemption == queueing::Preemption::restart;
}

// One who is preempted, or whose server fails, waits for that member and not for the line.
bool can_share_a_queue(const ResourcePlan& member, const ResourcePlan& first) {
  const queueing::Rules& rules = member.rules;
  return rules.shifts.is_constant() && !is_ample(member) && !member.can_pause() && !rules.blocks &&
         !rules.bumps && member.waiting_room == none &&
         rules.waiting_room == first.rules.waiting_room;
}

}  // namespace

Pools::Pools(const Plan& plan) : plan_(&plan), with_member_(plan.resources.size()) {}

Index Pools::index_of(std::vector<Index> members) {
  std::ranges::sort(members);
  members.erase(std::unique(members.begin(), members.end()), members.end());
  const auto [entry, is_new] = by_members_.emplace(members, size());
  if (!is_new) return entry->second;
  Pool& made = pools_.emplace_back();
  made.members = std::move(members);
  for (const Index member : made.members) add_risks(made.risks, plan_->resources[member]);
  made.whole.name = list_words(names(entry->second), "or");
  return entry->second;
}

// Returns whether this is the first time.
bool Pools::ask_for(Index index) {
  const std::vector<Index>& all = pool(index).members;
  if (std::ranges::count(with_member_[all.front()], index) > 0) return false;
  for (const Index member : all) with_member_[member].push_back(index);
  return true;
}

Index Pools::add_allowed(std::vector<Index> members) {
  const Index index = index_of(std::move(members));
  ask_for(index);
  pools_[index - resource_count()].is_one_queue = false;
  return index;
}

Index Pools::add(const effect::Need& need) {
  if (const auto known = by_need_.find(&need); known != by_need_.end()) return known->second;
  std::vector<Index> members;
  for (const Member& option : need.options) {
    for (Index i = 0; i < option.count; ++i) members.push_back(option.first + i);
  }
  const Index first = members.front();
  const Index index = by_need_[&need] = index_of(std::move(members));
  Pool& asked = pools_[index - resource_count()];
  const ResourcePlan& leader = plan_->resources[first];
  if (ask_for(index)) {
    asked.first = first;
    asked.is_one_queue = std::ranges::all_of(asked.members, [&](Index member) {
      return can_share_a_queue(plan_->resources[member], leader);
    });
  }
  if (asked.first != first) asked.first = none;
  asked.is_keyed |= need.condition != none || !std::ranges::all_of(need.options, &Member::is_fixed);
  // Each that is listed first has a waiting room of its own.
  asked.is_one_queue &= need.line == effect::Need::Line::common && !asked.is_keyed &&
                        (asked.first != none || leader.rules.waiting_room == unlimited);
  return index;
}

void Pools::finish(const std::vector<std::vector<Index>>& users) {
  for (Pool& each : pools_) {
    each.is_one_queue &= std::ranges::all_of(each.members, [&](Index member) {
      return users[member].empty() && with_member_[member].size() == 1;
    });
    if (!each.is_one_queue) continue;
    queueing::Rules& rules = each.whole.rules = plan_->resources[each.members[0]].rules;
    for (const Index member : std::span(each.members).subspan(1)) {
      const queueing::Rules& own = plan_->resources[member].rules;
      rules.shifts.changes[0].servers += own.shifts.max();
      if (own.target != rules.target) rules.target.reset();
    }
  }
  add_unions();
  for (const Family& family : plan_->resource_families) {
    std::vector<Index> members(family.size());
    std::iota(members.begin(), members.end(), family.first);
    of_family_.push_back(index_of(std::move(members)));
  }
}

// With skills, each pool may keep up with its own work and yet all of them not with the whole.
void Pools::add_unions() {
  std::vector<std::vector<Index>> links(pools_.size());
  for (const std::vector<Index>& sharers : with_member_) {
    for (std::size_t i = 0; i < sharers.size(); ++i) {
      links[sharers[i] - resource_count()].push_back(sharers[(i + 1) % sharers.size()] -
                                                     resource_count());
    }
  }
  graph::for_each_component(
      links.size(), [&](Index place) { return std::span(links[place]); },
      [&](std::span<const Index> places) {
        std::vector<Index> members;
        for (const Index place : places)
          members.insert(members.end(), pools_[place].members.begin(), pools_[place].members.end());
        index_of(std::move(members));
      });
}

Risks Pools::risks(Index index) const {
  if (is_pool(index)) return pool(index).risks;
  Risks own;
  add_risks(own, plan_->resources[index]);
  return own;
}

std::vector<std::string> Pools::names(Index index) const {
  const std::vector<Index> all = members(index);
  std::vector<std::string> found;
  for (std::size_t i = 0; i < all.size();) {
    const ResourcePlan& member = plan_->resources[all[i]];
    const Family* family = is_pool(index) && member.family != none
                               ? &plan_->resource_families[member.family]
                               : nullptr;
    const bool has_all = family != nullptr && family->first == all[i] &&
                         i + family->size() <= all.size() &&
                         all[i + family->size() - 1] == family->first + family->size() - 1;
    found.push_back(has_all ? family->name : member.name);
    i += has_all ? family->size() : 1;
  }
  return found;
}

}  // namespace saltus::flow::analysis
