#include "models/flow/events/condition_queues.hpp"

#include <utility>

namespace saltus::flow {

ConditionQueue::ConditionQueue(World& world, Index condition)
    : world_(world), condition_(condition) {
  for (const expression::Slot slot : world.plan.expression(condition_).slots()) {
    if (Reading::of(slot).kind == Reading::Kind::attribute) {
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

std::shared_ptr<ConditionQueue> ConditionQueues::add(Index condition) {
  return queues_.emplace_back(std::make_shared<ConditionQueue>(engine_.world(), condition));
}

bool ConditionQueues::apply() {
  // One who passes may come straight back, and must then wait for the next round.
  std::size_t turns = 0;
  for (const auto& queue : queues_) {
    queue->begin_round();
    turns += queue->line_.size();
  }
  bool opened = false;
  for (ConditionQueue* queue = nullptr; turns > 0 && (queue = with_longest_waiting()) != nullptr;
       --turns) {
    const Request& request = queue->take_next_to_ask();
    if (request.suspended) continue;
    if (queue->holds_for(owner_of(request))) {
      // Those behind have not been asked yet, so nobody may go straight through.
      queue->changed_for_all_ |= !queue->last_seen_.empty() || queue->cursor_ != nullptr;
      opened = true;
      let_through(owner_of(request));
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

void ConditionQueues::let_through(Token& token) {
  engine_.world().observers.remark(token, [] { return "goes on: the condition holds"; });
  engine_.requests().release(token);
  engine_.proceed(token, token.step->next);
}

}  // namespace saltus::flow
