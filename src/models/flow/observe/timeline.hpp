#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "models/flow/events/world.hpp"
#include "models/flow/observe/sharing.hpp"

namespace saltus::flow {

/// Makes the report's timeline of the first entities and servers. Events mark whom they concern,
/// and those are looked at when the instant is settled, so that what lasts no time is not drawn.
class Timeline final : public Observer {
 public:
  Timeline(const World& world, Recorder& recorder)
      : world_(world), recorder_(recorder), common_lines_(world.plan) {}

  void arrived(const Token& entity) override { mark(entity); }
  void reached(const Token& token) override { mark(token); }
  void acted(const Token& token, const Remark& /*remark*/) override { mark(token); }
  void left(const Token& entity, Index outcome) override;
  void queued(const Request& request) override { mark(owner_of(request)); }
  void admitted(const Request& request) override { mark(owner_of(request)); }
  void started(const Request& request) override { mark(owner_of(request)); }
  void boarded(const Request& job) override { mark(owner_of(job)); }
  void set_up(const Request& request, bool /*is_done*/) override { mark(owner_of(request)); }
  void paused(const Request& request) override { mark(owner_of(request)); }
  void resumed(const Request& request) override { mark(owner_of(request)); }
  void ended(const Request& request, Ending /*ending*/) override { mark(owner_of(request)); }
  void released(const Request& request) override;
  void settled() override;
  void finish() override;

 private:
  /// A flow and an entity's number, or else a resource and a server's.
  using Lane = std::tuple<bool, Index, std::uint64_t>;
  /// A request's serial, which tells one job from the next, and its resource.
  using Job = std::pair<std::uint64_t, Index>;
  struct Activity {
    std::string_view state;  // Empty for none.
    std::string note;
    std::uint64_t serial = 0;
    double since = 0;
  };
  using Activities = std::map<Lane, Activity>;

  void mark(const Token& token);
  void mark_with_members(const Token& token);
  void mark_job(const Request& request);
  void seat_jobs(Activities& changes);
  std::vector<Lane> seats_for(const Request& request, const Activities& changes) const;
  bool has_lane(const Token& entity) const;
  Activity of_entity(const Token& token) const;
  Activity of_server(const Request& request) const;
  std::string name_of(const Token& token) const;
  std::string awaited_by(const Token& token) const;
  void close(const Lane& lane, const Activity& activity);

  const World& world_;
  Recorder& recorder_;
  CommonLines common_lines_;
  bool is_complete_ = false;
  std::map<Lane, const Token*> marked_entities_;  // Null for one that has left.
  std::map<Job, const Request*> marked_jobs_;     // Likewise.
  std::map<Job, std::vector<Lane>> seats_;
  Activities open_;
};

}  // namespace saltus::flow
