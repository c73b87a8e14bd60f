#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "queueing/roster.hpp"
#include "saltus/process/resource_set.hpp"

namespace saltus::detail {

class Broker;

struct SetState {
  SetState(queueing::Allocator& allocator, std::span<ResourceState* const> members,
           ResourceSet::Line given);

  ResourceState& first;
  ResourceSet::Line line;
  queueing::Roster roster;
  std::unordered_map<const queueing::Station*, std::size_t> positions;  ///< Only looked up.
  const ResourceState* with_setups = nullptr;                           ///< A member that has them.
  bool mixes_disciplines = false;
};

/// Where those wait who can share a job: a line for each resource or set that they ask for.
struct BulkQueue {
  std::vector<queueing::Line*> lines;
  std::optional<int> kind;
  std::size_t grants = 0;  ///< With none, it is free for another kind.
};

/// Makes the requests that have terms, and puts them in their lines. It is the station of those
/// that have yet to choose a line, which they do before anything is allotted.
class Placement final : public queueing::Station {
 public:
  Placement(Broker& broker, queueing::Allocator& allocator)
      : broker_(broker), allocator_(allocator) {}

  /// `members` have been checked.
  SetState& set_of(std::span<ResourceState* const> members, ResourceSet::Line line);
  /// Gives the first of the joint requests. `needs` and `request` have been checked.
  queueing::Request& ask(Grant& grant, std::span<const Need> needs, const Request& request);

  /// Null unless it asks for one of a set.
  static SetState* set_of(const queueing::Request& part);

  void release(queueing::Request& request) override;
  void suspend(queueing::Request& /*request*/) override {}
  void resume(queueing::Request& /*request*/) override {}

 private:
  void allot() override;
  void count_renege(const queueing::Request& /*request*/) override {}

  void choose(queueing::Request& lead);
  void enqueue(queueing::Request& lead);
  BulkQueue& bulk_queue_for(const queueing::Request& lead);

  Broker& broker_;
  queueing::Allocator& allocator_;
  std::map<std::pair<std::vector<std::uint32_t>, ResourceSet::Line>, SetState> sets_;
  std::map<std::vector<queueing::Roster*>, std::deque<BulkQueue>> bulk_queues_;  // Only looked up.
  std::vector<queueing::RequestReference> choosing_;
};

}  // namespace saltus::detail
