#include "models/epidemic/run/proposals.hpp"

namespace saltus::epidemic {

void Proposals::sift() {
  for (const Proposal& proposal : waiting_) {
    proposal.contact.other_visits ? world_.errands.fetch_visitor(*proposal.other)
                                  : fetch(&world_.states[*proposal.other]);
  }
  for (const Proposal& proposal : waiting_) schedule_if_possible(proposal);
  waiting_.clear();
  earliest_ = forever;
}

void Proposals::schedule_if_possible(const Proposal& proposal) {
  const double time = proposal.time;
  Due contact = proposal.contact;
  contact.other = *proposal.other;
  if (contact.other_visits) {
    const Outing outing = world_.errands.outing(*proposal.other);
    if (time < outing.start || time >= outing.end) return;
    if (!is_latest(outing.person, outing.key, contact.detail, time)) return;
    contact.other = outing.person;
  }
  if (contact.other == contact.person || !world_.state_of(contact.other).at_risk) return;
  if (contact.person_visits && !is_latest(contact.person, proposal.errand, contact.detail, time))
    return;
  world_.calendar.add(time, contact);
}

// Two of a person's errands to one kind of place can overlap, and must not count as two people.
bool Proposals::is_latest(Index person, std::uint64_t errand, Index kind, double time) const {
  Outing latest{.start = -forever};
  world_.errands.for_each_of(person, time, time, [&](const Outing& outing) {
    const bool is_later = outing.start <= time && outing.start > latest.start;
    if (is_later && world_.community.places_of(kind).holds(outing.place)) latest = outing;
  });
  return latest.key == errand;
}

}  // namespace saltus::epidemic
