#include "models/flow/events/condition_queues.hpp"

#include <utility>

namespace saltus::flow {

ConditionQueue::ConditionQueue(World& world, Index condition)
    : world_(world), condition_(condition) {
  for (const expression::Slot slot : world.plan.expression(condition_).slots()) {
    if (Reading::of(slot).kind == Reading::Kind::attribute) {
      personal_ = true;
    } else {
      last_seen_.emplace_back(slot, 0);
    }
  }
}

bool ConditionQueue::lets_straight_through(const Token& token) {
  look_for_changes();
  return (line_.empty() || !changed_) && holds_for(token);
}

void ConditionQueue::enqueue(Request& request) {
  request.station = this;
  request.state = Request::State::waiting;
  request.rank = 0;
  line_.add(request);
}

void ConditionQueue::release(Request& request) {
  if (cursor_ == &request) cursor_ = request.next;
  line_.remove(request);
  world_.allocator.recycle(request);
}

void ConditionQueue::resume(Request& request) {
  request.suspended = false;
  changed_ = true;
}

void ConditionQueue::look_for_changes() {
  for (auto& [slot, value] : last_seen_) {
    const double now = world_.read(slot, nullptr);
    changed_ |= std::exchange(value, now) != now;
  }
}

ConditionQueues::ConditionQueues(Engine& engine) : engine_(engine) {
  engine.add_rule(*this, Stage::after_allotment);
}

std::shared_ptr<ConditionQueue> ConditionQueues::add(Index condition) {
  return queues_.emplace_back(std::make_shared<ConditionQueue>(engine_.world(), condition));
}

bool ConditionQueues::apply() {
  for (const auto& queue : queues_) {
    if (queue->line_.empty()) continue;
    queue->look_for_changes();
    if (std::exchange(queue->changed_, false)) queue->cursor_ = queue->line_.first();
  }
  // One who passes may come straight back, and must then wait for the next round.
  std::size_t turns = 0;
  for (const auto& queue : queues_) turns += queue->line_.size();
  bool opened = false;
  for (ConditionQueue* queue = nullptr; turns > 0 && (queue = with_longest_waiting()) != nullptr;
       --turns) {
    Request& request = *queue->cursor_;
    queue->cursor_ = request.next;
    if (request.suspended) continue;
    if (queue->holds_for(owner_of(request))) {
      // Those behind have not been asked yet, so nobody may go straight through.
      queue->changed_ = opened = true;
      let_through(owner_of(request));
    } else if (!queue->personal_) {
      queue->cursor_ = nullptr;
    }
  }
  for (const auto& queue : queues_) {
    queue->cursor_ = nullptr;
    queue->changed_ |= opened;
  }
  return opened;
}

ConditionQueue* ConditionQueues::with_longest_waiting() {
  ConditionQueue* found = nullptr;
  for (const auto& queue : queues_) {
    if (queue->cursor_ == nullptr) continue;
    if (found == nullptr || queue->cursor_->serial < found->cursor_->serial) found = queue.get();
  }
  return found;
}

void ConditionQueues::let_through(Token& token) {
  engine_.world().observers.remark(token, [] { return "goes on: the condition holds"; });
  engine_.requests().release(token);
  engine_.proceed(token, token.step->next);
}

}  // namespace saltus::flow
