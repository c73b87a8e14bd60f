#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/film/script.hpp"
#include "models/flow/observe/sharing.hpp"

namespace saltus::flow {

/// Tells the script who stays where. Events mark the tokens and requests that they concern, and
/// those are looked at when the instant is settled, so that what lasts no time is no stay.
class StayWatcher final : public Observer {
 public:
  StayWatcher(const World& world, Scenery& scenery, Script& script);

  void arrived(const Token& entity) override;
  void reached(const Token& token) override;
  void acted(const Token& token, const Remark& /*remark*/) override { mark(token); }
  void left(const Token& entity, Index outcome) override;
  void queued(const Request& request) override { mark(request); }
  void admitted(const Request& request) override { mark(request); }
  void started(const Request& request) override;
  void boarded(const Request& job) override { mark(job); }
  void setting_up(const Request& request, double /*duration*/) override { mark(request); }
  void set_up(const Request& request, bool /*is_done*/) override { mark(request); }
  void paused(const Request& request) override { mark(request); }
  void resumed(const Request& request) override { mark(request); }
  void ended(const Request& request, Ending /*ending*/) override { mark(request); }
  void released(const Request& request) override { mark(request); }
  void servers_changed(Index resource) override;
  void settled() override;

 private:
  /// Things to look at, each once, in the order in which they were first marked.
  template <class Item>
  struct Marked {
    bool add(const Item& item) {
      const bool is_new = known.insert(&item).second;
      if (is_new) items.push_back(&item);
      return is_new;
    }

    std::vector<const Item*> items;
    std::unordered_set<const Item*> known;
  };

  struct Cast {
    Ticket ticket = 0;
    /// These tell a batch from the next that has its token. An entity's are 0.
    std::uint64_t number = 0;
    double arrived = 0;
    std::uint8_t depth = 0;
  };

  struct Open {
    Stay stay;
    Ticket ticket = 0;
    std::uint64_t serial = 0;  ///< Of its request.
  };

  /// Whether the script still takes what happens.
  bool is_rolling() { return script_.reach(world_.now()); }
  void mark(const Token& token);
  void mark(const Request& request);
  void mark_parts(const Token& token);
  void cast_batch(const Token& carrier);
  void dismiss(const Token& whole);
  Ticket actor_of(const Token& token) const;

  std::optional<Stay> stay_of(const Token& token) const;
  std::optional<Stay> stay_of(const Request& request) const;
  void seat(const Request& request, Stay& stay) const;
  void update_stays();
  void update_duty(Index resource);
  void update_level(Index stock);

  const World& world_;
  Scenery& scenery_;
  Script& script_;
  CommonLines common_lines_;
  std::unordered_map<const Token*, Cast> cast_;
  std::unordered_map<const void*, Open> open_;  // By token or request.
  std::vector<std::uint64_t> taken_seats_;      // By spot.
  std::vector<Script::Duty> duties_;            // By resource.
  std::vector<double> levels_;                  // By stock.
  Marked<Token> wholes_;
  Marked<Token> tokens_;
  Marked<Request> requests_;
  std::unordered_set<const void*> movers_;  // Tokens that have taken a step.
  std::vector<Index> changed_resources_;
};

}  // namespace saltus::flow
