#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "base/rounding.hpp"
#include "queueing/allocator.hpp"
#include "queueing/machines.hpp"
#include "queueing/resource_statistics.hpp"
#include "queueing/rules.hpp"
#include "queueing/sharing.hpp"
#include "queueing/target.hpp"
#include "queueing/terms.hpp"
#include "queueing/waiting_line.hpp"
#include "saltus/random/stream.hpp"

namespace saltus::queueing {

/// Servers and their queue. The head of the queue is never overtaken by a smaller request.
///
/// What most resources do is inline here. One is `simple_` if it serves its own queue in a fixed
/// order and never takes a server back, and `plain_` if it has no shifts, breakdowns or door
/// either. The rest take the longer ways in the source files.
class Resource final : public Station {
 public:
  /// `rules` must outlive it. `stream` serves `Discipline::random`. With breakdowns or setups, the
  /// number of servers must have a limit.
  Resource(Allocator& allocator, const Rules& rules, Stream stream,
           std::vector<Breakdown> breakdowns = {});

  static Resource& of(const Request& request) { return static_cast<Resource&>(*request.station); }

  /// Queues a new request. Smaller `urgency` goes first: it is the priority or the length of the
  /// job, as the discipline has it. Joint requests must all have the serial of the first.
  void enqueue(Request& request, double urgency) {
    request.station = this;
    request.priority = urgency;
    if (plain_) {
      enter_queue(request, allocator_.now(), false);
      if (held_ + request.units <= capacity_) allocator_.mark(*this);
    } else {
      enqueue_specially(request);
    }
    if (may_balk_) note_newcomer(request);
  }

  // Two shortcuts for `enqueue` and the allotment after it, for the newest request, if it has
  // no partners or terms, and waits from now. The allocator must be quiet, and nothing else may
  // come here at this instant. The client is not told that the request has been admitted or
  // granted.

  bool can_start_at_once(double units) const {
    return held_ + units <= capacity_ && has_shortcuts_ && queue_length() <= 0 && door_.empty();
  }

  void start_at_once(Request& request, double urgency) {
    request.station = this;
    request.priority = urgency;
    const double now = request.since;
    take_servers(request, 0);
    if (plain_) statistics_.busy.set(now, held_);
    request.started = true;
    count_no_wait();
  }

  bool can_queue_at_once() const {
    return is_full() && has_shortcuts_ && door_.empty() && queue_length() < waiting_room_;
  }

  /// With no limit to the room, `queue_at_once` then needs no quiet.
  bool is_plain_and_full() const { return is_full() && plain_; }

  void queue_at_once(Request& request, double urgency) {
    request.station = this;
    request.priority = urgency;
    enter_queue(request, request.since, true);
    if (extras_) [[unlikely]] {
      add_to_pool(1);
    }
  }

  /// The same as `enqueue` for a request with terms. If it is to stand in a `line`, this must be
  /// the first member of that line's roster.
  void enqueue_on_terms(Request& request, double urgency, Line* line = nullptr);

  void release(Request& request) override {
    if (plain_ && request.state == Request::State::held) [[likely]] {
      held_ -= request.units;
      // With a queue the units are likely to be taken at once, and the level is left to allotment.
      line_.empty() ? statistics_.busy.set(allocator_.now(), held_) : allocator_.mark(*this);
    } else {
      release_specially(request);
    }
    allocator_.recycle(request);
  }

  /// As `release` of a held request, without the cost of marking where that can be spared. If it
  /// gives true, `Allocator::follow_up` must be called before the event is over.
  [[nodiscard]] bool release_ahead(Request& request) {
    if (!has_shortcuts_) [[unlikely]] {
      release(request);
      return false;
    }
    bool is_ahead = false;
    if (!plain_) {
      // Its turn is reserved even with no queue, for those who may yet come at this instant.
      is_ahead = allocator_.reserve_first_turn(*this);
      return_servers(request);
      if (!is_ahead) wake();
    } else if (held_ -= request.units; line_.empty()) {
      statistics_.busy.set(allocator_.now(), held_);
    } else if (is_ahead = allocator_.reserve_first_turn(*this); !is_ahead) {
      allocator_.mark(*this);
    }
    allocator_.recycle_lone(request);
    return is_ahead;
  }

  /// As `release` of a held request, and then the allotment, if that is all that the instant holds.
  template <class Granted>
  void pass_on(Request& request, double now, Granted granted) {
    if (!has_shortcuts_) [[unlikely]] {
      return release(request);
    }
    const double units = request.units;
    if (!plain_) return_servers(request);
    allocator_.recycle_lone(request);
    if (plain_) {
      Request* const first = line_.first();
      if (first != nullptr && first->units == units && held_ == capacity_) {
        // As many stay busy.
        call_first(*first, now);
        first->state = Request::State::held;
        first->started = true;
        count_wait(statistics_, *first, now);
        return granted(*first);
      }
      held_ -= units;
    } else if (allocator_.unsettled()) {
      return;  // A server has failed on letting go.
    }
    allot_simply<true>(granted);
  }

  void suspend(Request& request) override;
  void resume(Request& request) override;

  /// Sends a held request to the back of the queue, to be granted again: for round robin.
  void requeue(Request& request);

  /// While it is blocked, a held request is measured as such, and is not preempted.
  void set_blocked(Request& request, bool blocked) {
    if (request.blocked == blocked || request.state != Request::State::held) return;
    plain_ = false;
    count_blocking(request, blocked);
    if (!simple_ && preempts()) review_preemptible(request);
    measure_held();
  }

  /// Gives a held request another `holder`, so that those of the one before may preempt it.
  void hand_over(Request& request, const void* holder) {
    request.holder = holder;
    if (!simple_ && rules_.preemption != Preemption::none && backlog() > 0) wake();
  }

  /// So many are on duty until the next shift. With breakdowns or setups it must be a number.
  void set_servers(double servers);
  /// Those already in the queue stay, even if there is no longer room for them.
  void set_waiting_room(double places);

  /// To be called when a request that `is_setting_up` is granted, boarded or resumed. Its work must
  /// wait for `Client::set_up`. The setup stands still while it or a partner lacks its servers.
  void begin_setup(Request& request, double duration);

  /// Keeps its queue and its busy servers in the totals of a family too.
  void add_to(ResourceStatistics& pool) { simple_extras().pool = &pool; }
  /// From now on, waits and their outcomes are also counted in `Client::second_count`.
  void count_twice() { simple_extras().counts_twice = true; }

  /// The best of some free resources for a request: by its costs, and then by needing no setup.
  struct Preference {
    /// True if no later one could be better.
    bool consider(Resource& member, const Request& request);

    Resource* resource = nullptr;
    double cost = 0;
    bool needs_setup = false;
  };

  /// Under processor sharing: the work of the held requests, which ends in `Client::finished`.
  Sharing* sharing() const { return sharing_.get(); }

  /// Null unless it has breakdowns or setups.
  const Machines* machines() const { return machines_.get(); }

  bool is_simple() const { return simple_; }
  const Rules& rules() const { return rules_; }
  ResourceStatistics& statistics() { return statistics_; }
  const ResourceStatistics& statistics() const { return statistics_; }
  double on_duty() const { return shift_.servers(); }
  /// Those of them that are under repair.
  double down() const { return machines_ ? machines_->down_on_duty() : 0; }
  double queue_length() const { return statistics_.queue.level(); }
  double busy() const { return plain_ ? held_ : statistics_.busy.level(); }
  double held() const { return held_; }
  /// The units held, and the requests in the queue.
  double present() const { return held_ + queue_length(); }
  /// Units that could be granted now. It is negative while some work overtime.
  double free() const { return capacity_ - held_; }
  /// The next to be served, or null.
  Request* head() const;
  /// Of two requests that wait for it, the one that goes first. Either may be null.
  Request* earlier(Request* one, Request* other) const;
  /// Those that it serves beside its own queue.
  std::span<Line* const> lines() const {
    return extras_ ? std::span<Line* const>(extras_->lines) : std::span<Line* const>();
  }
  /// Those of them that count in its queue.
  std::span<Line* const> counted_lines() const {
    return extras_ ? std::span<Line* const>(extras_->counted_lines) : std::span<Line* const>();
  }
  double waiting_room() const { return waiting_room_; }
  /// Places in the queue.
  double room() const;
  /// How many requests have yet to be granted, in the queue or at the door.
  double backlog() const { return queue_length() + at_door_; }
  /// The units that they ask for, unless they are suspended or stand in a `Line`.
  double units_wanted() const { return units_wanted_; }

  // For a request that waits for its first start here: see service_level.cpp.

  /// Whether it would miss the target even if it started now.
  bool is_overdue(const Request& request) const;
  /// With a target: whether it will miss it unless it starts now.
  bool is_out_of_time(const Request& request) const;
  /// With a target: whether that passed in the warm-up, so that its miss is not to count.
  bool missed_before_restart(const Request& request) const {
    return target_.is_reached(request.since, statistics_.restarted);
  }

  // What the future holds: see outlook.cpp.

  struct Levels {
    double queue;
    double busy;
    double at_door;
  };
  /// As they will be when those who fit have started, if nothing else happens at this instant.
  Levels levels_once_allotted() const;
  /// Their sums over several resources.
  static Levels levels_once_allotted(std::span<Resource* const> resources);
  /// For those levels to be right, this must be called before a joint request is queued here.
  void expect_joint_requests() {
    has_joint_requests_ = true;
    has_shortcuts_ = false;
  }

  /// Those in its own queue and at its door that are not suspended, in the order of service.
  std::vector<Request*> requests_in_order() const;
  /// The most units that can be held at once, now or later, unless its servers are set anew.
  double max_capacity_ahead() const;
  /// The most of that among the resources that could serve the request.
  static double max_capacity_for(const Request& request);
  /// How many of their units `holders` would keep from `waiting` if they never let go: those that
  /// neither it nor the end of a shift can take.
  double units_kept_from(const Request& waiting, const std::vector<const Request*>& holders) const;
  /// Whether enough servers will ever be on duty together for the request and its partners.
  static bool can_ever_serve(Request& request);
  /// Whether a repair or a shift will let a job go on, even if nothing else happens.
  bool will_progress_by_itself() const;

 private:
  friend class Allocator;
  friend class Line;
  friend class Roster;

  struct ShiftTimer : PreciseTimer {
    Resource* resource = nullptr;
  };

  /// What few resources have. It takes them off the plain path.
  struct Extras {
    struct Seat {
      Roster* roster;
      std::size_t position;
    };

    std::vector<Seat> seats;
    std::vector<Line*> lines;
    std::vector<Line*> counted_lines;
    const Line* held_up_by = nullptr;
    ResourceStatistics* pool = nullptr;
    double setting_up = 0;
    bool counts_twice = false;
  };

  Extras& extras();
  /// For those that only count it elsewhere too, which leave it simple.
  Extras& simple_extras();

  bool is_full() const { return held_ >= capacity_; }

  void enter_queue(Request& request, double now, bool is_newest) {
    request.state = Request::State::waiting;
    request.rank = is_ranked_ ? request.priority : 0;
    is_newest && !is_ranked_ ? line_.append(request) : line_.add(request);
    units_wanted_ += request.units;
    statistics_.queue.add(now, 1);
  }

  void record_start(Request& request, double now) {
    allocator_.end_patience(request);
    if (request.started) return;
    request.started = true;
    count_wait(statistics_, request, now);
  }

  void count_wait(ResourceStatistics& counts, const Request& request, double now) const {
    const double wait = now - request.since;
    counts.waits.add(wait);
    counts.waited += wait > 0 ? 1 : 0;
    if (!has_target_) return;
    const std::uint64_t met = target_.is_met_by(wait, now) ? 1 : 0;
    counts.within_target += met;
    counts.missed += missed_before_restart(request) ? 0 : 1 - met;
  }

  void count_no_wait() {
    statistics_.waits.add(0);
    if (has_target_) ++statistics_.within_target;
  }

  void count_miss(const Request& request);
  void count_refusal(const Request& request, std::uint64_t ResourceStatistics::* count);
  /// For any request that leaves the queue without starting.
  void count_withdrawal(const Request& request);

  /// Without `has_shortcuts`, requests may be joint, or have had a turn already.
  template <bool has_shortcuts, class Granted>
  void allot_simply(Granted granted) {
    const double now = allocator_.now();
    do {
      Request* const request = door_.empty() ? line_.first() : head_once_admitted();
      if (request == nullptr) break;
      const bool is_joint = !has_shortcuts && request->partner != nullptr;
      if (is_joint || request->state == Request::State::at_door) [[unlikely]] {
        return allot_the_rest();
      }
      if (held_ + request->units > capacity_) break;
      call_first(*request, now);
      take_servers(*request, -1);
      if (has_shortcuts || !request->started) count_wait(statistics_, *request, now);
      request->started = true;
      granted(*request);
    } while (!is_full() || !door_.empty() || (!has_shortcuts && has_joint_requests_));
    if (plain_) measure_busy(now);
  }

  void call_first(Request& request, double now) {
    line_.remove_first(request);
    units_wanted_ -= request.units;
    statistics_.queue.add(now, -1);
    allocator_.end_patience(request);
  }

  /// For a simple resource. A plain one's busy servers are left for the caller to measure.
  void take_servers(Request& request, double queue_change) {
    request.state = Request::State::held;
    held_ += request.units;
    if (plain_) return;
    if (extras_) [[unlikely]] {
      count_start_elsewhere(request, queue_change);
    }
    if (machines_) machines_->assign(request);
    measure_held();
  }

  void return_servers(Request& request) {
    held_ -= request.units;
    if (request.blocked) count_blocking(request, false);
    if (machines_) machines_->unassign(request);
    measure_held();
  }

  void count_blocking(Request& request, bool blocked) {
    request.blocked = blocked;
    blocked_ += blocked ? request.units : -request.units;
    if (machines_) machines_->note_blocking(request);
  }

  /// Does for `update_levels` when only the units that are held or blocked have changed.
  void measure_held() {
    if (!are_levels_simple_) return update_levels();
    if (extras_) [[unlikely]] {
      update_extras(held_);
    }
    statistics_.busy.set(allocator_.now(), held_);
    if (blocked_ + statistics_.blocked.level() > 0)
      statistics_.blocked.set(allocator_.now(), blocked_);
  }

  void measure_busy(double now) {
    if (held_ != statistics_.busy.level()) statistics_.busy.set(now, held_);
  }

  Request* head_once_admitted();
  void allot_the_rest();
  void count_start_elsewhere(const Request& request, double queue_change);

  void allot() override;
  void count_renege(const Request& request) override;
  ResourceStatistics* second_count(const Request& request) const;

  void note_newcomer(Request& request);
  void note_crowding();
  bool is_still_crowded();
  // These two are for one that is.
  Request& take_next_to_balk();
  Request& take_least_urgent();
  std::uint64_t newest_serial() const { return newcomers_.back().serial; }

  void enqueue_specially(Request& request);
  void release_specially(Request& request);
  void rank(Request& request) const;
  WaitingLine& waiting_line(const Request& request);
  std::vector<Request*> in_order(const WaitingLine& inside, const WaitingLine& door) const;
  void stand_in_line(Request& request);
  void step_out_of_line(Request& request);
  void note_change_of(const Request& request);
  void add_to_queue(double change);
  void add_to_pool(double queue_change);
  void enter_queue_specially(Request& request);
  void leave_queue(Request& request);
  void admit_from_door();
  void admit(Request& request);
  void draw_next_at_random();
  bool try_to_start(Request& request);
  /// Takes it from the queue where it counts, and ends its wait here.
  void call_up(Request& request);
  void hold(Request& request);
  Levels levels_after(double starting, double units) const;

  // Requests with terms: see placing.cpp.
  /// True if it has started, or one that goes before it has.
  static bool start_on_terms(Request& request);
  /// For one with no partners, which heads the queue here and fits.
  void start_alone(Request& request);
  static bool place_and_start(Request& request);
  static bool place_fixed_parts(const Request& request);
  static bool start_one_before(const Request& part);
  static Resource* best_free_member(const Request& part);
  static Resource* best_member_to_preempt(const Request& part);
  static Request& start_together(Request& first);
  double cost_for(const Request& request);
  bool is_headed_by(const Request& part);
  /// Whether it fits, if need be by preempting `victims_`.
  bool makes_way_for(const Request& part);
  void alight(Request& rider);
  bool would_take(const Request& request) const;
  void take_over(Request& request);
  void change_priority(Request& request, double priority);

  // Setups: see setups.cpp.
  static void review_setups(Request& request);
  void add_to_setups(double units);
  void measure_setups();
  void stop_setup(Request& request);
  void abandon_setup(Request& request);

  void give_back(Request& request);
  void wake();
  void update_levels();
  double share_servers(double busy);
  void update_extras(double busy);
  double capacity_with(double servers) const;

  // Preemption: see preemption.cpp.
  bool preempts() const { return rules_.interrupts || rules_.preemption != Preemption::none; }
  bool could_preempt(const Request& waiting, const Request& held) const;
  void list_as_preemptible(Request& request);
  /// It has become blocked, or ceased to be.
  void review_preemptible(Request& request);
  bool pick_victims(double units, const Request* for_whom);
  void preempt_victims(Preemption how);
  void send_back(Request& victim);

  // Shifts: see shifts.cpp.
  static void change_shift(Timer& timer, void* context);
  void begin_shift();
  void count_on_duty();

  bool could_ever_fit(const Request& request, bool beside_holders, double& units) const;
  static bool ever_on_duty_together(Request& request, bool beside_holders);

  Allocator& allocator_;
  double capacity_ = 0;
  double held_ = 0;
  double units_wanted_ = 0;
  Target target_;

  double at_door_ = 0;
  double waiting_room_;
  double blocked_ = 0;
  std::unique_ptr<Machines> machines_;
  std::unique_ptr<Extras> extras_;

  bool plain_;
  bool has_shortcuts_;
  bool are_levels_simple_ = false;  // None are down or in overtime, and it has no sharing.
  bool has_target_;
  bool is_ranked_;
  bool may_balk_;
  bool crowded_ = false;
  bool has_joint_requests_ = false;
  WaitingLine line_;
  WaitingLine door_;
  ResourceStatistics statistics_;

  const Rules& rules_;
  ShiftCursor shift_;
  ShiftTimer shift_timer_;
  std::vector<RequestReference> newcomers_;  // Those who came at newcomers_time_.
  double newcomers_time_ = 0;
  WaitingLine preemptible_;  // Holders, in the order they would go.
  std::uint64_t starts_ = 0;
  std::vector<Request*> victims_;
  std::vector<Request*> passed_over_;
  Stream stream_;
  std::unique_ptr<Sharing> sharing_;
};

template <class Granted>
bool Allocator::allot(Granted granted) {
  Station* station = next_marked();
  if (station == nullptr) return false;
  do {
    station->simple_ ? static_cast<Resource*>(station)->allot_simply<false>(granted)
                     : station->allot();
  } while ((station = next_marked()) != nullptr);
  unsettled_ = may_turn_away_;
  return true;
}

template <class Granted>
void Allocator::follow_up(Resource& resource, bool at_once, Granted granted) {
  if (!at_once) return mark_reserved(resource);
  resource.marked_ = false;
  resource.allot_simply<true>(granted);
}

}  // namespace saltus::queueing
