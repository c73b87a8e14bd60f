#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "queueing/allocator.hpp"
#include "queueing/position_set.hpp"
#include "queueing/waiting_line.hpp"

namespace saltus::queueing {

/// Takes its turn in an allotment, but holds no requests in its own name.
class Allotter : public Station {
 private:
  void release(Request& /*request*/) final {}
  void suspend(Request& /*request*/) final {}
  void resume(Request& /*request*/) final {}
  void count_renege(const Request& /*request*/) final {}
};

/// Requests that any member of a roster may serve: a common line, or those who can share a job.
/// They stand in the queue of each member, in their turn among its own, and count in that of the
/// first.
class Line final : public Allotter {
 public:
  Line(Roster& roster, bool is_for_bulk) : roster_(roster), is_for_bulk_(is_for_bulk) {}

  Roster& roster() const { return roster_; }
  /// The next to be served. Null if there is none, or they are too few to share a job.
  Request* head() const {
    if (!door_.empty() || is_for_bulk_) [[unlikely]] {
      return head_if_enough();
    }
    return inside_.first();
  }
  /// Those that are not suspended, in the order of service.
  std::vector<Request*> requests_in_order() const;

 private:
  friend class Resource;

  void allot() override;
  Request* first() const;
  Request* head_if_enough() const;
  /// The member cannot serve others until the head of this line is out of the way.
  void hold_up(Resource& member);
  void note_change();

  Roster& roster_;
  bool is_for_bulk_;
  WaitingLine inside_;
  WaitingLine door_;
  std::vector<Resource*> held_up_;
};

/// Resources among which requests choose, in order of preference. It must outlive them all in use.
class Roster final : public Allotter {
 public:
  Roster(Allocator& allocator, std::vector<Resource*> members);

  std::span<Resource* const> members() const { return members_; }
  /// Those with units that could be granted now.
  const PositionSet& free() const { return free_; }
  /// Those with more than their own queues ask for.
  const PositionSet& spare() {
    if (!follows_queues_) follow_queues();
    return spare_;
  }
  const std::deque<Line>& lines() const { return lines_; }
  bool can_preempt() const { return can_preempt_; }

  // For lines, the members must all be `fifo` or all `priority`, unless there is just one.

  /// A line for some who can share a job.
  Line& add_line() { return add_line(true); }
  /// The one line of all who will take any member, and are served alone. It is added on first use.
  Line& common_line() {
    if (common_ == nullptr) common_ = &add_line(false);
    return *common_;
  }

  /// A shortcut for joining the common line, on the conditions of `Resource::start_at_once`: the
  /// member at which the caller must then start the request, or null if it is to queue after all.
  /// The members must be `fifo` or `priority`, with no door, bumping or preemption.
  Resource* take_at_once(double units);

  /// From now on, when someone leaves a member, a request that `jockeys` in this roster moves there
  /// from the end of the nearest queue with at least two more present. When a member opens, as many
  /// do as can.
  void allow_jockeying() {
    if (!follows_queues_) follow_queues();
    has_jockeys_ = true;
  }
  /// Whether someone will move to this member, now shut and empty, once a shift opens it.
  bool will_jockey_to(const Resource& member) const;

 private:
  friend class Line;
  friend class Resource;

  struct Vacancy {
    std::size_t position;
    bool has_opened;
  };

  void allot() override { jockey(); }
  void jockey();
  Line& add_line(bool is_for_bulk);
  /// Begins to keep `spare_`, `open_` and `queueing_`, for which a common line has no use.
  void follow_queues();
  void note_change(std::size_t position);
  void note_change_in_queue(std::size_t position);
  void note_vacancy(Vacancy vacancy);
  bool jockeys_here(const Request& request) const;
  bool move_one_to(std::size_t position);

  Allocator& allocator_;
  std::vector<Resource*> members_;
  PositionSet free_;
  PositionSet spare_;
  PositionSet open_;
  PositionSet queueing_;
  std::deque<Line> lines_;
  Line* common_ = nullptr;
  bool can_preempt_ = false;
  bool follows_queues_ = false;
  bool has_jockeys_ = false;
  std::vector<Vacancy> vacancies_;
};

}  // namespace saltus::queueing
