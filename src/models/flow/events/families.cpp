#include <algorithm>
#include <utility>

#include "models/flow/events/engine.hpp"

namespace saltus::flow {
namespace {

constexpr int deepest_batch = 100;

// Requests with one holder never preempt each other, and a batch is one holder.
void name_holder(const Token& holder) {
  holder.for_each_holding([&](Request& request) { request.holder = &holder; });
}

}  // namespace

void Engine::fork(Token& token, const Step& step) {
  if (world_.tokens_in_use() >= overload_check_at_) check_for_overload(step.flow);
  token.doing = Token::Doing::forked;
  for (const Step::Branch& start : step.branches) {
    Token& branch = world_.new_token(Token::Role::branch);
    branch.attributes = token.attributes;
    token.adopt(branch);
    make_ready(branch, start.first);
  }
}

// Gives the token that forked, if this was the last of its branches.
Token* Engine::join(Token& branch) {
  Token& parent = *branch.parent;
  parent.disown(branch);
  world_.recycle(branch);
  const bool others = parent.children != nullptr && parent.children->role == Token::Role::branch;
  return others ? nullptr : &parent;
}

void Engine::gather(Token& token, const Step& step) {
  std::vector<Token*>& members = gathering_[step.target];
  token.doing = Token::Doing::batching;
  members.push_back(&token);
  if (static_cast<double>(members.size()) < world_.evaluate(step.value, nullptr)) return;

  const Token& first = *members.front();
  Token& carrier = world_.new_token(Token::Role::carrier);
  carrier.number = first.number;
  carrier.arrived = world_.now();
  carrier.depth = 0;
  world_.give_attributes(carrier);
  std::copy_n(first.attributes, world_.plan.flows[step.flow].attributes.size(), carrier.attributes);
  for (; !members.empty(); members.pop_back()) {
    Token& member = *members.back();
    member.doing = Token::Doing::carried;
    carrier.adopt(member);
    carrier.pauses += member.pauses;
    if (member.role == Token::Role::carrier && member.depth >= carrier.depth) {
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
void Engine::unbatch(Token& carrier, const Step& step) {
  Token& first = *carrier.children;
  std::swap(first.attributes, carrier.attributes);
  Request** end = &carrier.holdings;
  for (; *end != nullptr; end = &(*end)->next_held) (*end)->owner = &first;
  *end = first.holdings;
  first.holdings = std::exchange(carrier.holdings, nullptr);
  while (Token* member = carrier.children) {
    carrier.disown(*member);
    name_holder(*member);
    make_ready(*member, step.next);
  }
  world_.take_attributes(carrier);
  world_.recycle(carrier);
}

// Ends what the token and its branches are doing, and gives back all that they have.
void Engine::drop_everything(Token& token) {
  let_servers_go(token);
  while (token.children != nullptr && token.children->role == Token::Role::branch) {
    Token& branch = *token.children;
    drop_everything(branch);
    token.disown(branch);
    world_.recycle(branch);
  }
  if (token.is_scheduled() ||
      (token.request != nullptr && sharing_of(token) != nullptr && !token.frozen)) {
    stop_work(token);
  }
  if (token.request != nullptr) {
    if (log_) log_->ended(*token.request, "abandoned");
    release_requests(token);
  }
  while (Request* request = token.holdings) {
    token.holdings = request->next_held;
    if (log_) log_->ended_alone(*request, "served");
    request->station->release(*request);
  }
  token.doing = Token::Doing::nothing;
  token.pauses = 0;
  token.frozen = false;
}

// `token` is an entity or a carrier. Gives the step with which it goes on, if it does.
const Step* Engine::leave_with_all(Token& token, Index outcome) {
  drop_everything(token);
  if (token.role == Token::Role::entity) return leave(token, outcome);
  while (Token* member = token.children) {
    token.disown(*member);
    if (const Step* lap = leave_with_all(*member, outcome)) make_ready(*member, lap);
  }
  world_.take_attributes(token);
  world_.recycle(token);
  return nullptr;
}

}  // namespace saltus::flow
