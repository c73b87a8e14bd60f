#include <algorithm>

#include "queueing/resource.hpp"

namespace saltus::queueing {

// The least urgent go first, and of those the latest started.
void Resource::list_as_evictable(Claim& claim) {
  claim.rank = rules_.discipline == Discipline::priority ? -claim.priority : 0;
  claim.tiebreak = ~++starts_;
  evictable_.add(claim);
}

bool Resource::could_evict(const Claim& waiting, const Claim& held) const {
  return rules_.preemption != Preemption::none && held.priority > waiting.priority &&
         held.holder != waiting.holder && !held.blocked;
}

// Fills victims_ with holders of `units` or more, none of whom could be spared. If there are too
// few, it holds all there are, and the answer is false. `for_whom` is null at the end of a shift.
bool Resource::pick_victims(double units, const Claim* for_whom) {
  victims_.clear();
  passed_over_.clear();
  double found = 0;
  while (found < units && !evictable_.empty()) {
    Claim& holder = *evictable_.first();
    if (for_whom != nullptr && holder.priority <= for_whom->priority) break;
    evictable_.remove(holder);
    passed_over_.push_back(&holder);
    // Taking a job from a broken server would free nothing.
    if (Machines::is_stalled(holder)) continue;
    if (for_whom != nullptr && !could_evict(*for_whom, holder)) continue;
    victims_.push_back(&holder);
    found += holder.units;
  }
  std::for_each(passed_over_.rbegin(), passed_over_.rend(),
                [this](Claim* holder) { evictable_.add(*holder); });
  // A large holder that was picked late can make smaller ones needless.
  for (std::size_t i = victims_.size(); i-- > 0;) {
    if (found - victims_[i]->units < units) continue;
    found -= victims_[i]->units;
    victims_[i] = nullptr;
  }
  std::erase(victims_, nullptr);
  return found >= units;
}

void Resource::evict_victims(bool lose_work) {
  for (Claim* victim : victims_) {
    give_back(*victim);
    victim->state = Claim::State::evicted;
    rank(*victim);
    enter_queue(*victim);
    victim->state = Claim::State::evicted;
    victim->since = allocator_.now();
    ++statistics_.preempted;
    allocator_.client().paused(*victim, lose_work);
  }
  victims_.clear();
}

}  // namespace saltus::queueing
