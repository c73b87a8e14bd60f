#include "models/epidemic/community/sample.hpp"

#include <algorithm>
#include <utility>

namespace saltus::epidemic {
namespace {

/// A dot for each member of each place.
constexpr std::size_t max_dots = 12'000;
/// A kind with many large places still shows so many.
constexpr std::size_t fewest_places_drawn = 4;

/// A place that nobody belongs to takes room too.
std::size_t dots_for(std::size_t members) { return members > 0 ? members : 4; }

std::size_t dots_for_kind(const Community& community, Index kind) {
  const Community::Range range = community.places_of(kind);
  std::size_t dots = 0;
  for (Index place = range.first; place < range.end(); ++place)
    dots += dots_for(community.members(place).size());
  return dots;
}

std::vector<Sample::Place> first_places(const Community& community, Index kind, std::size_t dots,
                                        std::size_t max_members) {
  std::vector<Sample::Place> places;
  const Community::Range range = community.places_of(kind);
  for (Index place = range.first; place < range.end(); ++place) {
    const std::span<const Index> members = community.members(place);
    const std::size_t count = std::min(members.size(), max_members);
    if (dots_for(count) > dots) break;
    dots -= dots_for(count);
    Sample::Place& taken = places.emplace_back(Sample::Place{static_cast<Index>(members.size())});
    for (std::size_t i = 0; i < count; ++i)
      taken.members.push_back(members[i * members.size() / count]);
  }
  return places;
}

}  // namespace

// The kinds share the dots equally, and what a small one leaves goes to the larger ones.
Sample::Sample(const Plan& plan, const Community& community) : places(plan.kinds.size()) {
  std::vector<std::pair<std::size_t, Index>> needs;
  needs.reserve(plan.kinds.size());
  for (Index kind = 0; kind < plan.kinds.size(); ++kind)
    needs.emplace_back(dots_for_kind(community, kind), kind);
  std::ranges::sort(needs);
  std::size_t dots_left = max_dots;
  std::size_t kinds_left = needs.size();
  for (const auto& [need, kind] : needs) {
    const std::size_t dots = std::min(need, dots_left / kinds_left--);
    const std::size_t sharing =
        dots < need ? std::min<std::size_t>(community.places_of(kind).count, fewest_places_drawn)
                    : 1;
    places[kind] = first_places(community, kind, dots, dots / sharing);
    dots_left -= dots;
    for (const Place& place : places[kind])
      people.insert(people.end(), place.members.begin(), place.members.end());
  }
  std::ranges::sort(people);
  people.erase(std::unique(people.begin(), people.end()), people.end());
}

Index Sample::find(Index person) const {
  const auto found = std::lower_bound(people.begin(), people.end(), person);
  return found != people.end() && *found == person ? static_cast<Index>(found - people.begin())
                                                   : none;
}

bool Sample::has_all_of(Index kind, Index number) const {
  return number < places[kind].size() &&
         places[kind][number].members.size() == places[kind][number].size;
}

}  // namespace saltus::epidemic
