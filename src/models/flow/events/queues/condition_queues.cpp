#include "models/flow/events/queues/condition_queues.hpp"

#include <utility>

namespace saltus::flow {

ConditionQueue::ConditionQueue(World& world, Index condition, Purpose purpose)
    : world_(world), condition_(condition), purpose_(purpose) {
  for (const expression::Slot slot : world.plan.expression(condition_).slots()) {
    if (Reading::of(slot).is_personal()) {
      is_personal_ = true;
    } else {
      last_seen_.emplace_back(slot, 0);
    }
  }
}

bool ConditionQueue::lets_straight_through(const Token& token) {
  look_for_changes();
  return (line_.empty() || (!changed_for_all_ && changed_for_.empty())) && holds_for(token);
}

// One who was only kept from overtaking has not been asked yet.
void ConditionQueue::enqueue(Request& request) {
  if (!changed_for_.empty()) ask_again(request);
  request.station = this;
  request.state = Request::State::waiting;
  request.rank = 0;
  line_.add(request);
}

// A watch is a request of its own, with the serial of the other, which is its `next_held`.
void ConditionQueue::watch(Request& request) {
  if (line_.size() >= sweep_at_) {
    for (Request* other : line_.in_order()) {
      if (watched_by(*other) == nullptr) release(*other);
    }
    sweep_at_ = 2 * line_.size() + 64;
  }
  Request& watch = world_.allocator.new_request(request.owner, nullptr, 0);
  watch.tiebreak = watch.serial = request.serial;
  watch.next_held = &request;
  changed_for_.emplace(watch.serial, &watch);
  enqueue(watch);
}

Request* ConditionQueue::watched_by(const Request& watch) {
  Request* const request = watch.next_held;
  return request->serial == watch.serial && !request->started ? request : nullptr;
}

void ConditionQueue::ask_again(Request& request) {
  if (is_personal_) changed_for_.emplace(request.serial, &request);
}

void ConditionQueue::release(Request& request) {
  if (cursor_ == &request) cursor_ = request.next;
  changed_for_.erase(request.serial);
  line_.remove(request);
  world_.allocator.recycle(request);
}

void ConditionQueue::resume(Request& request) {
  request.suspended = false;
  changed_for_all_ = true;
}

void ConditionQueue::look_for_changes() {
  for (auto& [slot, value] : last_seen_) {
    const double now = world_.read(slot, nullptr);
    changed_for_all_ |= std::exchange(value, now) != now;
  }
}

void ConditionQueue::begin_round() {
  if (line_.empty()) return;
  look_for_changes();
  if (std::exchange(changed_for_all_, false)) cursor_ = line_.first();
}

Request* ConditionQueue::next_to_ask() const {
  if (changed_for_.empty()) return cursor_;
  Request* const changed = changed_for_.begin()->second;
  return cursor_ != nullptr && cursor_->serial < changed->serial ? cursor_ : changed;
}

Request& ConditionQueue::take_next_to_ask() {
  Request& request = *next_to_ask();
  if (cursor_ == &request) cursor_ = request.next;
  changed_for_.erase(request.serial);
  return request;
}

ConditionQueues::ConditionQueues(Engine& engine) : engine_(engine) {
  engine.add_rule(*this, Stage::after_allotment);
}

std::shared_ptr<ConditionQueue> ConditionQueues::add(Index condition,
                                                     ConditionQueue::Purpose purpose) {
  return queues_.emplace_back(
      std::make_shared<ConditionQueue>(engine_.world(), condition, purpose));
}

bool ConditionQueues::apply() {
  // One who passes may come straight back, and must then wait for the next round.
  std::size_t turns = 0;
  for (const auto& queue : queues_) {
    queue->begin_round();
    turns += queue->line_.size();
  }
  // Whoever joins a queue meanwhile has its chance to start, before it is asked whether it gives
  // up.
  const std::uint64_t first_newcomer = turns > 0 ? engine_.world().allocator.next_serial() : 0;
  bool opened = false;
  for (ConditionQueue* queue = nullptr; turns > 0 && (queue = with_longest_waiting()) != nullptr;
       --turns) {
    if (queue->purpose_ == ConditionQueue::Purpose::to_renege &&
        queue->next_to_ask()->serial > first_newcomer)
      break;
    Request& request = queue->take_next_to_ask();
    if (request.suspended) continue;
    if (queue->purpose_ == ConditionQueue::Purpose::to_renege &&
        ConditionQueue::watched_by(request) == nullptr) {
      queue->release(request);
    } else if (queue->holds_for(owner_of(request))) {
      // Those behind have not been asked yet, so nobody may go straight through.
      queue->changed_for_all_ |= !queue->last_seen_.empty() || queue->cursor_ != nullptr;
      opened = true;
      let_through(*queue, request);
    } else if (!queue->is_personal_) {
      queue->cursor_ = nullptr;
    }
  }
  // Those who went on may have changed a value, and changed it back, while others were asked.
  for (const auto& queue : queues_) {
    queue->changed_for_all_ |= opened && (!queue->last_seen_.empty() || queue->cursor_ != nullptr);
    queue->cursor_ = nullptr;
  }
  return opened;
}

ConditionQueue* ConditionQueues::with_longest_waiting() {
  ConditionQueue* found = nullptr;
  for (const auto& queue : queues_) {
    const Request* next = queue->next_to_ask();
    if (next != nullptr && (found == nullptr || next->serial < found->next_to_ask()->serial))
      found = queue.get();
  }
  return found;
}

void ConditionQueues::let_through(ConditionQueue& queue, Request& request) {
  if (queue.purpose_ == ConditionQueue::Purpose::to_renege) {
    Request& watched = *ConditionQueue::watched_by(request);
    queue.release(request);
    return engine_.world().allocator.renege(watched);
  }
  Token& token = owner_of(request);
  engine_.world().observers.remark(token, [] { return "goes on: the condition holds"; });
  engine_.requests().release(token);
  engine_.proceed(token, token.step->next);
}

}  // namespace saltus::flow
