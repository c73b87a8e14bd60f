#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/sharing.hpp"
#include "models/flow/observe/trace/filter.hpp"
#include "models/flow/observe/trace/page.hpp"
#include "models/flow/observe/trace/server_news.hpp"

namespace saltus::flow {

/// Puts each event into words, for the trace. A wait that takes no time is not told.
class Narrator final : public Observer {
 public:
  Narrator(const World& world, const TraceFilter& filter, TracePage& page);

  void arrived(const Token& entity) override;
  void reached(const Token& token) override;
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
  void condition_met() override;
  void restart_measuring() override;
  void finish() override { settled(); }

 private:
  bool is_open() const;
  bool is_at_wanted_place(const Request& request) const;
  bool wants(const Token& token) const;
  bool wants(const Request& request) const;
  std::uint64_t say(const Token& token, std::string what);
  void say_for_job(const Token& token, const std::string& what);
  void tell_move(const Token& token, Index from, const Remark& remark);
  void tell_win(const Token& branch);
  void tell_release(const Request& request);
  Index repaired_by(const Token& token) const;
  std::string name_of(const Token& token) const;
  std::string servers_of(const Request& request) const;
  std::string describe_arrival(const Token& entity) const;
  std::string describe_wait(const Request& request);
  std::string describe_queue(const Request& request) const;
  std::string describe_company(const Token& token) const;
  std::string describe_ending(const Request& request, Ending ending, bool is_new) const;
  std::string after_waiting(const Request& request) const;
  bool drop_wait(const Request& request);

  const World& world_;
  const TraceFilter& filter_;
  TracePage& page_;
  ServerNews server_news_;
  CommonLines common_lines_;
  const Token* moving_ = nullptr;                      // The last to have reached a step.
  bool is_spawning_ = false;                           // That step spawns, and does not wait.
  const Token* dropped_ = nullptr;                     // An entity, until the next step is taken.
  std::unordered_map<const Request*, Index> jockeys_;  // Where each was last seen.
  std::unordered_map<const Request*, const queueing::Line*> in_lines_;
  std::unordered_map<const queueing::Line*, std::size_t> line_lengths_;
  mutable std::unordered_map<const CommonLines::Servers*, bool> wanted_lines_;
  std::unordered_map<const Request*, std::uint64_t> new_waits_;  // Their lines, at this instant.
  std::unordered_set<const Request*> between_turns_;
  std::unordered_set<const Request*> blocked_;  // Servers that have been said to be.
};

}  // namespace saltus::flow
