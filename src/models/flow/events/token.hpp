#pragma once

#include <cstdint>

#include "models/flow/plan/plan.hpp"
#include "queueing/restoration.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"

namespace saltus::flow {

using queueing::Request;

/// Something that takes steps or time: an entity, or a part of one. Its timer ends what it is
/// doing. What every event needs is in its first cache line.
struct alignas(64) Token : detail::PreciseTimer {
  enum class Role : std::uint8_t {
    unused,
    entity,
    carrier,       ///< Moves for a batch, and is counted in no flow.
    branch,        ///< Of `parallel`.
    ended_branch,  ///< Keeps what a branch has seized, until the last of its siblings ends.
    server,  ///< Keeps the servers that an entity has done with: blocked, or wrapping up; or works
             ///< for riders.
  };
  enum class Doing : std::uint8_t {
    nothing,   ///< Taking steps, or about to.
    delaying,  ///< These two are the work that a preemption with `restart` loses.
    serving,
    choosing,  ///< Its request has no resource yet.
    waiting,
    forked,
    batching,
    carried,
    blocked,
    riding,    ///< It is served in a job that it shares with others.
    awaiting,  ///< Those that it has spawned.
  };

  /// The entity or carrier that this is a branch of, or else itself.
  Token& whole() {
    Token* token = this;
    while (token->role == Role::branch) token = token->parent;
    return *token;
  }

  const Token& whole() const { return const_cast<Token*>(this)->whole(); }

  /// Visits what it has seized, and what its branches and the entities that it carries have.
  template <class Visit>
  void for_each_holding(Visit visit) const {
    for (Request* held = holdings; held != nullptr; held = held->next_held) visit(*held);
    for (const Token* child = children; child != nullptr; child = child->next) {
      child->for_each_holding(visit);
    }
  }

  /// Requests with one holder never preempt each other, and a batch is one holder.
  void claim_holdings() const {
    for_each_holding([this](Request& held) { held.holder = this; });
  }

  /// Whether it is one of the requests for its present step, and no holding.
  bool asks_with(const Request& other) const {
    bool found = false;
    if (request != nullptr)
      request->for_each_joint([&](const Request& joint) { found |= &joint == &other; });
    return found;
  }

  /// Of those that it carries; null if there are none.
  const Token* first_member() const {
    const Token* child = children;
    while (child != nullptr && child->doing != Doing::carried) child = child->next;
    return child;
  }
  const Token* last_member() const {
    const Token* member = first_member();
    while (member != nullptr && member->next != nullptr) member = member->next;
    return member;
  }

  bool requests_servers() const {
    return request != nullptr && step->as<effect::Service>() != nullptr;
  }
  bool is_or_was_branch() const { return role == Role::branch || role == Role::ended_branch; }
  bool has_branches() const { return children != nullptr && children->role == Role::branch; }

  void adopt(Token& child) {
    child.parent = this;
    child.next = children;
    children = &child;
  }

  /// Makes an ended branch a child again, after those that go on.
  void keep_ended(Token& branch) {
    Token** link = &children;
    while (*link != nullptr && (*link)->role == Role::branch) link = &(*link)->next;
    branch.role = Role::ended_branch;
    branch.parent = this;
    branch.next = *link;
    *link = &branch;
  }

  void disown(Token& child) {
    Token** link = &children;
    while (*link != &child) link = &(*link)->next;
    *link = child.next;
    child.parent = nullptr;
  }

  const Step* step = nullptr;
  Request* request = nullptr;  ///< For the present step, with its partners.
  double arrived = 0;
  Role role = Role::unused;
  Doing doing = Doing::nothing;
  bool backdated : 1 = false;  ///< It came before time 0, and has yet to join its first queue.
  bool frozen : 1 = false;     ///< Its timer is to run for what is `left` when the last pause ends.
  bool has_riders : 1 = false;
  std::uint8_t depth = 0;    ///< Of batches within a carrier.
  std::uint32_t pauses = 0;  ///< Preemptions, breakdowns and setups that hold it up.

  Request* holdings = nullptr;  ///< What it has seized, latest first.
  double work = 0;  ///< The duration of the present step; under round robin, what remains of it.
  double wrap_up = 0;
  double* attributes = nullptr;  ///< NaN until set. Branches share their entity's.
  std::uint64_t number = 0;  ///< An entity's within its flow, or a branch's in its fork, from 1.
  Token* parent = nullptr;
  /// First its branches, with ended ones last, or its blocked servers; and then the entities that
  /// it carries.
  Token* children = nullptr;
  Token* next = nullptr;  ///< Among children, in a batch that is forming, or in the pool.
};

static_assert(sizeof(Token) == 128);

inline Token& owner_of(const Request& request) { return *static_cast<Token*>(request.owner); }

/// How many of its owner's pauses the request accounts for.
inline std::uint32_t pauses_from(const Request& request) {
  const bool is_in_setup = queueing::is_setting_up(request) && !queueing::awaits_setup(request);
  return (queueing::is_lost(request) ? 1 : 0) + (is_in_setup ? 1 : 0);
}

}  // namespace saltus::flow
