#pragma once

#include "models/flow/events/token.hpp"

namespace saltus::flow {

/// Servers that outlast a service: blocked while their entity finds no room further on, and then
/// wrapping up. A token of their own stays with them.
class Handover {
 public:
  explicit Handover(Engine& engine) : engine_(engine) {}

  /// The token's service is over, and it moves on. With `may_block` it keeps the servers for as
  /// long as it stands at the door of its next queue.
  void part(Token& token, bool may_block);

  /// Lets go of the servers that the token has kept, if it has.
  void let_go(Token& token);
  /// The same in the middle of an allotment: the token has come in from the door.
  void let_go_soon(Token& token);

  // These are for a token with the role `server`.
  /// Makes it the owner and the holder of its requests.
  static void give_servers_to(Token& servers);
  /// It waits for its entities to move on. Only if it `is_blocked` is that measured.
  static void block(Token& servers, bool is_blocked);
  void wrap_up(Token& servers);
  /// It gives up its servers at once, whatever it is doing.
  void cut_short(Token& servers);

 private:
  void proceed_keeping(Token& token, Token& servers);
  void end(Token& servers);

  Engine& engine_;
};

}  // namespace saltus::flow
