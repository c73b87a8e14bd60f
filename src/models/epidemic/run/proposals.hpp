#pragma once

#include <vector>

#include "models/epidemic/run/world.hpp"

namespace saltus::epidemic {

/// Possible contacts on their way to the calendar. Most can be ruled out beforehand, as the other
/// person is immune or their errand is at another time. Sifting many together lets the memory that
/// this needs be loaded side by side.
class Proposals {
 public:
  struct Proposal {
    double time;
    Due contact;           ///< Without its `other`.
    const Index* other;    ///< One of a place's members, or of its visitors.
    std::uint64_t errand;  ///< The key of the infectious person's, if they are on one.
  };

  explicit Proposals(World& world) : world_(world) {}

  void add(const Proposal& proposal) {
    fetch(proposal.other);
    waiting_.push_back(proposal);
    earliest_ = std::min(earliest_, proposal.time);
    if (waiting_.size() == batch) sift();
  }

  /// Schedules what it must, for the calendar to be right about what is next.
  void catch_up() {
    if (!waiting_.empty() && earliest_ <= world_.calendar.next_time()) sift();
  }

 private:
  static constexpr std::size_t batch = 64;

  void sift();
  void schedule_if_possible(const Proposal& proposal);
  [[nodiscard]] bool is_latest(Index person, std::uint64_t errand, Index kind, double time) const;

  World& world_;
  std::vector<Proposal> waiting_;
  double earliest_ = forever;
};

}  // namespace saltus::epidemic
