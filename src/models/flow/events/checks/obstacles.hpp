#pragma once

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/flow/events/world.hpp"

namespace saltus::flow {

/// The token that is part of no other.
const Token& top_of(const Token& token);
inline const Token& top_of(const Request& request) { return top_of(owner_of(request)); }

/// The requests, in any state, of the token and of all its parts.
std::vector<Request*> requests_of(const Token& token);

/// Finds what keeps a token from moving, while a search for deadlock shows one after another that
/// they can.
class Obstacles {
 public:
  /// Once the run is `drained`, no condition changes, so nobody gives up by one.
  Obstacles(const World& world, bool drained);

  /// A request for servers, not yet shown to be servable, without which the token cannot move; or
  /// null. It may be that of one whom it has spawned, of a repair, or of a job in which it rides.
  const Request* of(const Token& token, int depth = 0) const;

  std::unordered_set<const Request*> servable;
  std::unordered_set<const Token*> cleared;

 private:
  const Request* of_another(const Token& token, int depth) const;
  const Request* of_branches(const Token& token, int depth) const;
  const Request* of_paused(const Token& token, int depth) const;

  bool drained_;
  std::unordered_map<const Token*, std::vector<const Token*>> spawned_;
  std::unordered_map<const queueing::Machine*, const Token*> repairs_;
};

}  // namespace saltus::flow
