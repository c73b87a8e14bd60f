#include "queueing/roster.hpp"

#include <algorithm>
#include <utility>

#include "queueing/resource.hpp"

namespace saltus::queueing {

Request* Line::first() const {
  return roster_.members_.front()->earlier(inside_.first(), door_.first());
}

[[gnu::noinline]] Request* Line::head_if_enough() const {
  Request* const request = first();
  const auto count = static_cast<double>(inside_.size() + door_.size());
  return request != nullptr && count >= request->terms->progress.lead->terms->asked.min_together
             ? request
             : nullptr;
}

std::vector<Request*> Line::requests_in_order() const {
  return roster_.members_.front()->in_order(inside_, door_);
}

void Line::allot() {
  Request* request = head();
  while (request != nullptr && Resource::start_on_terms(*request)) request = head();
}

void Line::hold_up(Resource& member) {
  if (std::exchange(member.extras_->held_up_by, this) != this) held_up_.push_back(&member);
}

void Line::note_change() {
  roster_.allocator_.mark(*this, roster_.can_preempt_);
  for (Resource* member : held_up_) {
    member->extras_->held_up_by = nullptr;
    member->wake();
  }
  held_up_.clear();
}

Roster::Roster(Allocator& allocator, std::vector<Resource*> members)
    : allocator_(allocator),
      members_(std::move(members)),
      free_(members_.size()),
      spare_(members_.size()),
      open_(members_.size()),
      queueing_(members_.size()) {
  for (std::size_t position = 0; position < members_.size(); ++position) {
    Resource& member = *members_[position];
    member.extras().seats.push_back({this, position});
    can_preempt_ |= member.rules().preemption != Preemption::none;
    note_change(position);
  }
}

Line& Roster::add_line(bool is_for_bulk) {
  Line& line = lines_.emplace_back(*this, is_for_bulk);
  members_.front()->extras().counted_lines.push_back(&line);
  for (Resource* member : members_) member->extras().lines.push_back(&line);
  return line;
}

// The sums of a queue's length are cut into the same pieces as by the long way, and so round alike.
[[gnu::flatten]] Resource* Roster::take_at_once(double units) {
  const std::size_t position = free_.first_from(0);
  if (position == PositionSet::none) return nullptr;
  Resource& member = *members_[position];
  Resource& first = *members_.front();
  const ResourceStatistics* const pool = member.extras_->pool;
  const bool cuts_other_sum =
      pool != nullptr && pool != first.extras_->pool && pool->queue.level() > 0;
  if (units > member.free() || member.head() != nullptr || cuts_other_sum) return nullptr;
  common_line();
  first.add_to_queue(0);
  return &member;
}

void Roster::follow_queues() {
  follows_queues_ = true;
  for (std::size_t position = 0; position < members_.size(); ++position)
    note_change_in_queue(position);
}

void Roster::note_change(std::size_t position) {
  free_.set(position, members_[position]->free() > 0);
  if (follows_queues_) note_change_in_queue(position);
}

[[gnu::noinline, gnu::flatten]] void Roster::note_change_in_queue(std::size_t position) {
  const Resource& member = *members_[position];
  spare_.set(position, member.free() > member.units_wanted());
  queueing_.set(position, !member.line_.empty());
  const bool is_open = member.on_duty() > member.down();
  if (is_open && !open_.contains(position)) note_vacancy({position, true});
  open_.set(position, is_open);
}

void Roster::note_vacancy(Vacancy vacancy) {
  if (!has_jockeys_) return;
  vacancies_.push_back(vacancy);
  allocator_.mark_foremost(*this);
}

void Roster::jockey() {
  // A move leaves no vacancy, so the list does not grow meanwhile.
  for (const auto [position, has_opened] : vacancies_) {
    while (move_one_to(position) && has_opened) {
    }
  }
  vacancies_.clear();
}

bool Roster::will_jockey_to(const Resource& member) const {
  if (!has_jockeys_ || member.on_duty() > member.down() || member.present() > 0) return false;
  const auto could_move = [&](const Request* request) {
    return jockeys_here(*request) && request->units <= member.max_capacity_ahead();
  };
  return std::ranges::any_of(members_, [&](const Resource* other) {
    return other->present() >= 2 && std::ranges::any_of(other->line_.in_order(), could_move);
  });
}

bool Roster::jockeys_here(const Request& request) const {
  return may_jockey(request) && request.terms->asked.roster == this;
}

bool Roster::move_one_to(std::size_t position) {
  Resource& target = *members_[position];
  const auto can_move = [&](const Request& request) {
    return jockeys_here(request) && target.would_take(request);
  };
  Request* mover = nullptr;
  std::size_t distance = PositionSet::none;
  for (std::size_t other = queueing_.first_from(0); other != PositionSet::none;
       other = queueing_.first_from(other + 1)) {
    const std::size_t gap = other < position ? position - other : other - position;
    if (gap >= distance) break;
    if (members_[other]->present() < target.present() + 2) continue;
    if (Request* const last = members_[other]->line_.last_where(can_move)) {
      mover = last;
      distance = gap;
    }
  }
  if (mover != nullptr) target.take_over(*mover);
  return mover != nullptr;
}

}  // namespace saltus::queueing
