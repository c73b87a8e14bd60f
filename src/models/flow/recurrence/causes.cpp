#include "models/flow/recurrence/causes.hpp"

#include <algorithm>
#include <utility>

namespace saltus::flow::recurrence {

Causes::Causes(const Plan& plan)
    : grid_(plan.grid),
      has_grid_(plan.has_grid()),
      tie_width_(plan.can_tie && !has_grid_ ? detail::tie_width : 0) {}

[[gnu::noinline]] void Causes::make_room() { events_.resize(2 * events_.size()); }

[[gnu::noinline]] bool Causes::is_scheduled_before(Event one, Event other) {
  const auto pair_of = [](Event a, Event b) {
    return std::uint64_t{std::min(a, b)} << 32 | std::max(a, b);
  };
  std::size_t steps = 0;
  const auto go_back = [&](Event a, Event b) {
    for (;; a = events_[a].cause, b = events_[b].cause, ++steps) {
      const Record& first = events_[a];
      const Record& second = events_[b];
      if (first.cause == second.cause)
        return std::pair(first.stage, a) < std::pair(second.stage, b);
      if (first.known_later == b && b != long_ago) return true;
      if (second.known_later == a && a != long_ago) return false;
      if (const auto known = earlier_.find(pair_of(a, b)); known != earlier_.end())
        return known->second == a;
      const Record& first_cause = events_[first.cause];
      const Record& second_cause = events_[second.cause];
      if (!is_tie(first_cause.time, second_cause.time)) return first_cause.time < second_cause.time;
      const std::pair first_turn(first_cause.round, first.stage);
      const std::pair second_turn(second_cause.round, second.stage);
      if (first_turn != second_turn) return first_turn < second_turn;
    }
  };
  const bool is_before = go_back(one, other);
  auto [early, late] = is_before ? std::pair(one, other) : std::pair(other, one);
  events_[early].known_later = late;
  // Later walks along the same two chains then soon meet a pair that is known.
  constexpr std::size_t long_walk = 8;
  for (std::size_t step = 0; steps >= long_walk && step < steps; ++step) {
    early = events_[early].cause;
    late = events_[late].cause;
    if (step % long_walk == long_walk / 2) earlier_.emplace(pair_of(early, late), early);
  }
  return is_before;
}

void Causes::order_ties(std::span<const double> times, std::span<const double> events,
                        std::span<Row> rows, double latest) {
  const auto goes_first = [&](Row a, Row b) {
    return is_scheduled_before(static_cast<Event>(events[a]), static_cast<Event>(events[b]));
  };
  for (auto first = rows.begin(); first != rows.end() && times[*first] <= latest;) {
    auto end = first + 1;
    while (end != rows.end() && !is_later(times[*end], times[end[-1]])) ++end;
    if (!std::is_sorted(first, end, goes_first)) std::sort(first, end, goes_first);
    first = end;
  }
}

// Each event that has been scheduled is given a cause of its own, and those are numbered in order.
void Causes::forget_until(double time) {
  std::vector<Event> to_come;
  for (Event event = 1; event < count_; ++event) {
    if (events_[event].time > time) to_come.push_back(event);
  }
  std::vector<Event> scheduled;
  std::ranges::copy_if(to_come, std::back_inserter(scheduled),
                       [&](Event event) { return events_[events_[event].cause].time <= time; });
  std::ranges::sort(scheduled, [this](Event a, Event b) { return is_scheduled_before(a, b); });
  std::vector<Record> kept(1 + scheduled.size());
  kept.reserve(kept.size() + to_come.size());
  new_numbers_.assign(count_, long_ago);
  for (Event rank = 0; rank < scheduled.size(); ++rank) new_numbers_[scheduled[rank]] = 1 + rank;
  for (const Event event : to_come) {
    Record record = events_[event];
    const Event own_cause = std::exchange(new_numbers_[event], static_cast<Event>(kept.size()));
    record.cause = own_cause != long_ago ? own_cause : new_numbers_[record.cause];
    if (own_cause != long_ago) record.stage = Stage::at_once;
    record.known_later = long_ago;
    kept.push_back(record);
  }
  earlier_.clear();
  count_ = static_cast<Event>(kept.size());
  if (events_.size() < count_) make_room();
  std::ranges::copy(kept, events_.begin());
}

void Causes::renumber(std::span<double> events) const {
  for (double& event : events) event = renumbered(static_cast<Event>(event));
}

}  // namespace saltus::flow::recurrence
