#include "models/flow/events/condition_queues.hpp"

#include <utility>

namespace saltus::flow {

Gate::Gate(World& world, const Step& step) : world_(world), condition_(step.value) {
  for (const expression::Slot slot : world.plan.expression(condition_).slots()) {
    if (Reading::of(slot).kind == Reading::Kind::attribute) {
      personal_ = true;
    } else {
      last_seen_.emplace_back(slot, 0);
    }
  }
}

bool Gate::lets_straight_through(const Token& token) {
  look_for_changes();
  return (line_.empty() || !changed_) && holds_for(token);
}

void Gate::enqueue(Request& request) {
  request.station = this;
  request.state = Request::State::waiting;
  request.rank = 0;
  line_.add(request);
}

void Gate::release(Request& request) {
  if (cursor_ == &request) cursor_ = request.next;
  line_.remove(request);
  world_.allocator.recycle(request);
}

void Gate::resume(Request& request) {
  request.suspended = false;
  changed_ = true;
}

void Gate::look_for_changes() {
  for (auto& [slot, value] : last_seen_) {
    const double now = world_.read(slot, nullptr);
    changed_ |= std::exchange(value, now) != now;
  }
}

Gates::Gates(World& world) {
  for (const Step* step : world.plan.gates) gates_.emplace_back(world, *step);
}

bool Gates::open(const std::function<void(Request&)>& pass) {
  for (Gate& gate : gates_) {
    if (gate.line_.empty()) continue;
    gate.look_for_changes();
    if (std::exchange(gate.changed_, false)) gate.cursor_ = gate.line_.first();
  }
  // One who passes may come straight back, and must then wait for the next round.
  std::size_t turns = 0;
  for (const Gate& gate : gates_) turns += gate.line_.size();
  bool opened = false;
  for (Gate* gate = nullptr; turns > 0 && (gate = with_longest_waiting()) != nullptr; --turns) {
    Request& request = *gate->cursor_;
    gate->cursor_ = request.next;
    if (request.suspended) continue;
    if (gate->holds_for(owner_of(request))) {
      // Those behind have not been asked yet, so nobody may go straight through.
      gate->changed_ = opened = true;
      pass(request);
    } else if (!gate->personal_) {
      gate->cursor_ = nullptr;
    }
  }
  for (Gate& gate : gates_) {
    gate.cursor_ = nullptr;
    gate.changed_ |= opened;
  }
  return opened;
}

Gate* Gates::with_longest_waiting() {
  Gate* found = nullptr;
  for (Gate& gate : gates_) {
    if (gate.cursor_ == nullptr) continue;
    if (found == nullptr || gate.cursor_->serial < found->cursor_->serial) found = &gate;
  }
  return found;
}

}  // namespace saltus::flow
