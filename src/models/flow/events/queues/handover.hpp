#pragma once

#include <utility>

#include "models/flow/events/work.hpp"

namespace saltus::flow {

/// Servers that outlast a service: blocked while their entity finds no room further on, and then
/// wrapping up. A token of their own stays with them.
class Handover {
 public:
  Handover(Engine& engine, World& world) : engine_(engine), world_(world) {}

  /// The token's service is over, and it must go on to the step that this gives. With `may_block`
  /// it keeps the servers for as long as it stands at the door of its next queue.
  const Step* part(Token& token, bool may_block) {
    Token& servers = take_over(world_, token);
    if (may_block) return keep_servers(token, servers);
    wrap_up(servers);
    return token.step->next;
  }

  /// The same for a plain `use`, when nobody observes.
  const Step* part_plainly(World& world, Token& token, bool may_block) {
    Token& servers = take_over(world, token);
    const Step* const next = token.step->next;
    if (!may_block) {
      servers.doing = Token::Doing::serving;
      Work::start_timer(world, servers, servers.work, &finish);
    } else if (next->can_block) {
      block_behind(token, servers);
    } else {
      return keep_servers(token, servers);
    }
    return next;
  }

  /// Lets go of the servers that the token has kept, if it has.
  void let_go(Token& token) {
    if (Token* servers = take_servers(token)) wrap_up(*servers);
  }

  /// The same in the middle of an allotment: the token has come in from the door.
  void let_go_soon(Token& token) {
    if (Token* servers = take_servers(token))
      Work::start_timer(world_, *servers, 0, servers->work == 0 ? &finish : &begin_wrap_up);
  }

  // These are for a token with the role `server`.

  /// Makes it the owner and the holder of its requests.
  static void give_servers_to(Token& servers) {
    servers.request->for_each_joint([&](Request& joint) {
      joint.owner = &servers;
      queueing::Resource::of(joint).hand_over(joint, &servers);
    });
  }

  /// It waits for its entities to move on. Only if it `is_blocked` is that measured.
  static void block(Token& servers, bool is_blocked) {
    servers.doing = Token::Doing::blocked;
    set_blocked(servers, is_blocked);
  }

  void wrap_up(Token& servers);
  /// It gives up its servers at once, whatever it is doing.
  void cut_short(Token& servers);
  /// A timer's action: it has done all, and gives up its servers.
  static void finish(detail::Timer& timer, void* engine);

  /// It has given them up.
  static void retire(World& world, Token& servers) {
    servers.pauses = 0;
    world.tokens.recycle(servers);
  }

 private:
  static Token& take_over(World& world, Token& token) {
    Token& servers = world.tokens.make(Token::Role::server);
    servers.step = token.step;
    servers.number = token.whole().number;
    servers.work = token.wrap_up;
    servers.request = std::exchange(token.request, nullptr);
    give_servers_to(servers);
    return servers;
  }

  static void set_blocked(Token& servers, bool blocked) {
    servers.request->for_each_joint(
        [blocked](Request& joint) { queueing::Resource::of(joint).set_blocked(joint, blocked); });
  }

  static void block_behind(Token& token, Token& servers) {
    block(servers, true);
    token.adopt(servers);
  }

  /// The token that keeps the servers of a blocked one, now on its own; or null.
  static Token* take_servers(Token& token) {
    Token* const servers = token.children;
    if (servers == nullptr || servers->role != Token::Role::server) return nullptr;
    token.disown(*servers);
    return servers;
  }

  const Step* keep_servers(Token& token, Token& servers);
  static void begin_wrap_up(detail::Timer& timer, void* engine);
  void end(Token& servers);

  Engine& engine_;
  World& world_;
};

}  // namespace saltus::flow
