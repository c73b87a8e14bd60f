#include <algorithm>
#include <utility>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

constexpr int deepest_batch = 100;

// Claims with one holder never evict each other, and a batch is one holder.
void name_holder(const Strand& holder) {
  holder.for_each_holding([&](Claim& claim) { claim.holder = &holder; });
}

}  // namespace

void Engine::fork(Strand& strand, const Step& step) {
  if (world_.strands_in_use() >= overload_check_at_) check_for_overload(step.flow);
  strand.doing = Strand::Doing::forked;
  for (const Step::Branch& start : step.branches) {
    Strand& branch = world_.new_strand(Strand::Role::branch);
    branch.attributes = strand.attributes;
    strand.adopt(branch);
    make_ready(branch, start.first);
  }
}

// Gives the strand that forked, if this was the last of its branches.
Strand* Engine::join(Strand& branch) {
  Strand& parent = *branch.parent;
  parent.disown(branch);
  world_.recycle(branch);
  const bool others = parent.children != nullptr && parent.children->role == Strand::Role::branch;
  return others ? nullptr : &parent;
}

void Engine::gather(Strand& strand, const Step& step) {
  std::vector<Strand*>& members = gathering_[step.target];
  strand.doing = Strand::Doing::batching;
  members.push_back(&strand);
  if (static_cast<double>(members.size()) < world_.evaluate(step.value, nullptr)) return;

  const Strand& first = *members.front();
  Strand& carrier = world_.new_strand(Strand::Role::carrier);
  carrier.number = first.number;
  carrier.arrived = world_.now();
  carrier.depth = 0;
  world_.give_attributes(carrier);
  std::copy_n(first.attributes, world_.plan.flows[step.flow].attributes.size(), carrier.attributes);
  for (; !members.empty(); members.pop_back()) {
    Strand& member = *members.back();
    member.doing = Strand::Doing::carried;
    carrier.adopt(member);
    carrier.pauses += member.pauses;
    if (member.role == Strand::Role::carrier && member.depth >= carrier.depth) {
      carrier.depth = static_cast<std::uint8_t>(member.depth + 1);
    }
  }
  if (carrier.depth >= deepest_batch) {
    world_.fail(step, "batches are nested 100 deep, which is the limit; is an 'unbatch' missing?");
  }
  name_holder(carrier);
  make_ready(carrier, step.next);
}

// The first member takes over the batch's attributes, and what it seized as one.
void Engine::unbatch(Strand& carrier, const Step& step) {
  Strand& first = *carrier.children;
  std::swap(first.attributes, carrier.attributes);
  Claim** end = &carrier.holdings;
  for (; *end != nullptr; end = &(*end)->next_held) (*end)->owner = &first;
  *end = first.holdings;
  first.holdings = std::exchange(carrier.holdings, nullptr);
  while (Strand* member = carrier.children) {
    carrier.disown(*member);
    name_holder(*member);
    make_ready(*member, step.next);
  }
  world_.take_attributes(carrier);
  world_.recycle(carrier);
}

// Ends what the strand and its branches are doing, and gives back all that they have.
void Engine::drop_everything(Strand& strand) {
  let_servers_go(strand);
  while (strand.children != nullptr && strand.children->role == Strand::Role::branch) {
    Strand& branch = *strand.children;
    drop_everything(branch);
    strand.disown(branch);
    world_.recycle(branch);
  }
  if (strand.armed() ||
      (strand.claim != nullptr && sharing_of(strand) != nullptr && !strand.frozen)) {
    stop_work(strand);
  }
  if (strand.claim != nullptr) {
    if (log_) log_->ended(*strand.claim, "abandoned");
    release_claims(strand);
  }
  while (Claim* claim = strand.holdings) {
    strand.holdings = claim->next_held;
    if (log_) log_->ended_alone(*claim, "served");
    claim->station->release(*claim);
  }
  strand.doing = Strand::Doing::nothing;
  strand.pauses = 0;
  strand.frozen = false;
}

// `strand` is an entity or a carrier. Gives the step with which it goes on, if it does.
const Step* Engine::leave_with_all(Strand& strand, Index outcome) {
  drop_everything(strand);
  if (strand.role == Strand::Role::entity) return leave(strand, outcome);
  while (Strand* member = strand.children) {
    strand.disown(*member);
    if (const Step* lap = leave_with_all(*member, outcome)) make_ready(*member, lap);
  }
  world_.take_attributes(strand);
  world_.recycle(strand);
  return nullptr;
}

}  // namespace saltus::flow
