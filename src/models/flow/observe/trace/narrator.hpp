#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/trace/filter.hpp"
#include "models/flow/observe/trace/page.hpp"

namespace saltus::flow {

/// Puts each event into words, for the trace. A wait that takes no time is not told.
class Narrator final : public Observer {
 public:
  Narrator(const World& world, const TraceFilter& filter, TracePage& page);

  void arrived(const Token& entity) override;
  void reached(const Token& token) override { moving_ = &token; }
  void acted(const Token& token, const Remark& remark) override;
  void left(const Token& entity, Index outcome) override;
  void queued(const Request& request) override;
  void admitted(const Request& request) override { queued(request); }
  void started(const Request& request) override;
  void setting_up(const Request& request, double duration) override;
  void set_up(const Request& request, bool is_done) override;
  void paused(const Request& request) override;
  void resumed(const Request& request) override;
  void ended(const Request& request, Ending ending) override;
  void released(const Request& request) override;
  void servers_changed(Index resource) override;
  void settled() override;
  void restart_measuring() override;
  void finish() override { settled(); }

 private:
  struct Servers {
    double on_duty;
    double down;
  };

  bool wants(const Token* token, TracedPlace place) const;
  bool wants(const Request& request) const;
  std::uint64_t say(const Token& token, std::string what);
  std::string name_of(const Token& token) const;
  std::string servers_of(const Request& request) const;
  std::string describe_wait(const Request& request);
  std::string after_waiting(const Request& request) const;
  bool drop_wait(const Request& request);

  const World& world_;
  const TraceFilter& filter_;
  TracePage& page_;
  const Token* moving_ = nullptr;                                // The last to have reached a step.
  std::vector<Servers> servers_;                                 // As last told.
  std::unordered_map<const Request*, std::uint64_t> new_waits_;  // Their lines, at this instant.
  std::unordered_set<const Request*> between_turns_;
  std::unordered_set<const Request*> blocked_;  // Servers that have been said to be.
};

}  // namespace saltus::flow
