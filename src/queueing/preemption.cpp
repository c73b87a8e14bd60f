#include <algorithm>

#include "queueing/resource.hpp"

namespace saltus::queueing {
namespace {

// Whether `held` is part of a job in which the holder rides.
bool carries(const Request& held, const void* holder) {
  if (held.terms == nullptr || !held.terms->progress.is_job) return false;
  return std::ranges::any_of(held.terms->progress.lead->terms->riders, [&](const Request* rider) {
    return rider != nullptr && rider->holder == holder;
  });
}

}  // namespace

// The least urgent go first, and of those the latest started.
void Resource::list_as_preemptible(Request& request) {
  request.rank = rules_.discipline == Discipline::priority ? -request.priority : 0;
  request.tiebreak = ~++starts_;
  preemptible_.add(request);
}

bool Resource::could_preempt(const Request& waiting, const Request& held) const {
  return rules_.preemption != Preemption::none && held.priority > waiting.priority &&
         held.holder != waiting.holder && !held.blocked && !carries(held, waiting.holder);
}

void Resource::review_preemptible(Request& request) {
  request.blocked ? preemptible_.remove(request) : preemptible_.add(request);
  wake();
}

// Fills victims_ with holders of `units` or more, none of whom could be spared. If there are too
// few, it holds all there are, and the answer is false. `for_whom` is null at the end of a shift.
[[gnu::noinline]] bool Resource::pick_victims(double units, const Request* for_whom) {
  victims_.clear();
  passed_over_.clear();
  double found = 0;
  while (found < units && !preemptible_.empty()) {
    Request& holder = *preemptible_.first();
    if (for_whom != nullptr && holder.priority <= for_whom->priority) break;
    preemptible_.remove(holder);
    passed_over_.push_back(&holder);
    // Taking a job from a broken server would free nothing.
    if (Machines::is_stalled(holder)) continue;
    if (for_whom != nullptr &&
        (!could_preempt(*for_whom, holder) || Machines::is_on_failing_server(holder)))
      continue;
    victims_.push_back(&holder);
    found += holder.units;
  }
  std::for_each(passed_over_.rbegin(), passed_over_.rend(),
                [this](Request* holder) { preemptible_.add(*holder); });
  // A large holder that was picked late can make smaller ones needless.
  for (std::size_t i = victims_.size(); i-- > 0;) {
    if (found - victims_[i]->units < units) continue;
    found -= victims_[i]->units;
    victims_[i] = nullptr;
  }
  std::erase(victims_, nullptr);
  return found >= units;
}

[[gnu::noinline]] void Resource::preempt_victims(Preemption how) {
  for (Request* victim : victims_) {
    const bool was_setting_up = extras_ && is_setting_up(*victim);
    give_back(*victim);
    ++statistics_.preempted;
    if (how == Preemption::drop) {
      victim->state = Request::State::dropped;
      allocator_.client().dropped(*victim);
    } else {
      send_back(*victim);
      allocator_.pause(*victim, how == Preemption::restart);
    }
    if (was_setting_up) allocator_.client().set_up(*victim, false);
  }
  victims_.clear();
}

void Resource::send_back(Request& victim) {
  victim.state = Request::State::preempted;
  rank(victim);
  enter_queue_specially(victim);
  victim.state = Request::State::preempted;
  victim.since = allocator_.now();
  // It may take the place of one who came at this instant.
  if (may_balk_ && newcomers_time_ == allocator_.now()) note_crowding();
}

}  // namespace saltus::queueing
