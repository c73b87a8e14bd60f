#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <utility>
#include <vector>

#include "base/rounding.hpp"
#include "queueing/request.hpp"
#include "queueing/terms.hpp"
#include "saltus/kernel/detail/event_calendar.hpp"
#include "saltus/kernel/detail/pool.hpp"

namespace saltus::queueing {

using EventCalendar = detail::EventCalendar<double>;
using detail::LazyTimer;
using detail::PreciseTime;
using detail::PreciseTimer;
using detail::Timer;

class Allocator;
class Resource;

/// Ends the wait of a request and its partners.
struct Patience : PreciseTimer {
  Allocator* allocator = nullptr;
  Request* request = nullptr;
  Patience* next = nullptr;
};

/// Remembers a request that may since have been recycled.
struct RequestReference {
  explicit RequestReference(Request& to) : request(&to), serial(to.serial) {}

  /// The request, if it still waits for its first start.
  Request* if_waiting() const {
    return request->serial == serial && request->is_waiting() && !request->started ? request
                                                                                   : nullptr;
  }

  Request* request;
  std::uint64_t serial;
};

/// Owns the requests of one simulation, and settles each instant as a whole:
///
/// 1. All that is due happens. Requests made and released then only join and leave.
/// 2. `allot()` grants what can be granted. What that sets off goes round again.
/// 3. `turn_away()` has the impatient renege, and then those without room balk.
///
/// Whenever `unsettled()` and nothing is due, its user calls `allot() || turn_away()`.
class Allocator {
 public:
  Allocator(EventCalendar& calendar, Client& client) : calendar_(calendar), client_(client) {}
  Allocator(const Allocator&) = delete;
  Allocator& operator=(const Allocator&) = delete;

  EventCalendar& calendar() const { return calendar_; }
  Client& client() const { return client_; }
  double now() const { return calendar_.now(); }

  /// A request to hand to a station at once. Its wait begins now, unless `since` is changed.
  Request& new_request(void* owner, const void* holder, double units) {
    return new_request(owner, holder, units, now());
  }

  Request& new_request(void* owner, const void* holder, double units, double since) {
    Request& request = *requests_.take();
    request.owner = owner;
    request.holder = holder;
    request.units = units;
    request.since = since;
    request.started = request.suspended = request.blocked = false;
    renumber(request);
    return request;
  }

  /// Gives a new request terms, for `Resource::enqueue_on_terms`. With a `lead`, it becomes the
  /// last of the requests that are made jointly with that one.
  Terms& add_terms(Request& request, Request* lead = nullptr);
  /// For a request that is released without having been queued.
  void drop_terms(Request& request);

  /// The lead and its partners take the priorities in its terms as their times come, until they
  /// start. One whose time has come already is left to the caller.
  void start_promotions(Request& lead);
  /// The request and its partners renege at once.
  void renege(Request& request);

  /// The request and its partners renege after `delay`, unless they have been granted by then.
  void set_patience(Request& request, double delay) {
    Patience& patience = *patiences_.take();
    patience.action = &expire;
    patience.allocator = this;
    patience.request = &request;
    request.patience = &patience;
    calendar_.schedule_after(patience, delay);
  }

  /// Schedules a timer to run for what was left of it. Each stop and start adds some rounding,
  /// which is taken out again where ties are kept.
  void schedule_remainder(PreciseTimer& timer, PreciseTime left, Phase phase = Phase::normal) {
    if (!calendar_.keeps_ties()) return calendar_.schedule_after(timer, left.value, phase);
    const PreciseTime end = calendar_.precise_now() + left;
    const double tidied = tidy(end.value);
    calendar_.schedule_at(timer, tidied == end.value ? end : tidied, phase);
  }

  /// Has `alarm` scheduled in `Phase::allot` whenever there is something to settle.
  void set_alarm(Timer& alarm) { alarm_ = &alarm; }

  bool unsettled() const { return unsettled_; }

  /// The client may keep its own mark here, so that one test does for both.
  void set_client_unsettled(bool is_unsettled) { is_client_unsettled_ = is_unsettled; }
  bool is_client_unsettled() const { return is_client_unsettled_; }
  bool is_all_settled() const { return !unsettled_ && !is_client_unsettled_; }

  /// One round of step 2. False if there was nothing to look at.
  bool allot();

  /// The same, with `granted` standing for `Client::granted` where it can be inlined.
  /// It is defined in resource.hpp.
  template <class Granted>
  bool allot(Granted granted);

  /// Step 2 for a resource that `Resource::release_ahead` has left to its caller. If nothing else
  /// is due or to be settled, it may allot `at_once`. Otherwise it is the first to be marked. It is
  /// defined in resource.hpp.
  template <class Granted>
  void follow_up(Resource& resource, bool at_once, Granted granted);

  /// The start of step 2, in which those who jockey move over: for before newcomers choose a line.
  void allot_foremost() {
    while (marked_first_.first != nullptr && marked_first_.first->is_foremost_)
      marked_first_.pop()->allot();
  }

  /// While it is set, `Resource::levels_once_allotted` gives the present levels.
  bool shows_present_levels = false;

  /// Some of step 3. False if there was nothing left of it: the instant is then settled.
  bool turn_away() {
    unsettled_ = may_turn_away_;
    if (!may_turn_away_) return false;
    expired_.empty() ? balk() : renege_next();
    may_turn_away_ = !expired_.empty() || !crowded_.empty();
    return true;
  }

  /// How many of the calendar's timers are shifts and breakdowns, which go on by themselves.
  std::size_t background_timers() const { return background_timers_; }

  // The rest is for stations.

  /// Has the station allot in this instant. Those that can preempt go `first`.
  void mark(Station& station, bool first = false) {
    if (station.marked_) return;
    station.marked_ = true;
    (first ? marked_first_ : marked_).push(station);
    unsettle();
  }

  /// The same, before all that are marked so far.
  void mark_foremost(Station& station) {
    if (std::exchange(station.marked_, true)) return;
    station.is_foremost_ = true;
    marked_first_.push_front(station);
    unsettle();
  }

  /// Tell the client that a request has lost its servers, or has them again.
  void pause(Request& request, bool lose_work);
  void resume(Request& request);

  /// Takes the first turn in this instant for the station, which `follow_up` must then be given.
  /// False if others are marked already.
  bool reserve_first_turn(Station& station) const {
    if (unsettled_) return false;
    station.marked_ = true;
    return true;
  }

  /// Has the resource checked for overflow at the end of this instant.
  void mark_crowded(Resource& resource) {
    crowded_.push_back(&resource);
    may_turn_away_ = true;
    unsettle();
  }

  /// Makes the request the latest to have asked.
  void renumber(Request& request) { request.tiebreak = request.serial = ++serial_; }

  std::uint64_t next_serial() { return ++serial_; }

  void end_patience(Request& request) {
    if (request.patience == nullptr) return;
    calendar_.cancel(*request.patience);
    patiences_.give_back(std::exchange(request.patience, nullptr));
  }

  void recycle(Request& request) {
    if (request.patience != nullptr || request.partner != nullptr) [[unlikely]] {
      untie(request);
    }
    recycle_lone(request);
  }

  /// The same for one that has no partners, and no patience any longer.
  void recycle_lone(Request& request) {
    request.state = Request::State::unused;
    request.serial = 0;
    requests_.give_back(&request);
  }

  /// A shift or a breakdown has been scheduled.
  void background_scheduled() { ++background_timers_; }
  /// It has fired, or been cancelled.
  void background_ended() { --background_timers_; }

 private:
  struct MarkedStations {
    void push(Station& station) {
      station.next_marked_ = nullptr;
      *std::exchange(end, &station.next_marked_) = &station;
    }

    void push_front(Station& station) {
      if (first == nullptr) end = &station.next_marked_;
      station.next_marked_ = std::exchange(first, &station);
    }

    Station* pop() {
      Station* const station = first;
      if (station == nullptr) return nullptr;
      first = station->next_marked_;
      if (first == nullptr) end = &first;
      station->marked_ = false;
      return station;
    }

    Station* first = nullptr;
    Station** end = &first;
  };

  // Stations that preempt go first, so that the preempted are granted nothing in the same round.
  Station* next_marked() {
    return marked_first_.first != nullptr ? marked_first_.pop() : marked_.pop();
  }

  void unsettle() {
    unsettled_ = true;
    if (alarm_ != nullptr && !alarm_->is_scheduled()) sound_alarm();
  }

  void mark_reserved(Station& station) {
    marked_.push_front(station);
    unsettle();
  }

  void sound_alarm();
  void renege_next();
  void balk();
  /// From its patience and its partners.
  void untie(Request& request);
  static void promote(Timer& timer, void* context);
  static void expire(Timer& timer, void* context);

  EventCalendar& calendar_;
  Client& client_;
  detail::Pool<Request> requests_;
  std::uint64_t serial_ = 0;
  bool unsettled_ = false;
  bool is_client_unsettled_ = false;
  Timer* alarm_ = nullptr;
  bool may_turn_away_ = false;  // Either expired_ or crowded_ has something in it.
  MarkedStations marked_;
  MarkedStations marked_first_;
  std::vector<RequestReference> expired_;
  std::size_t next_expired_ = 0;
  std::vector<Resource*> crowded_;

  detail::Pool<Patience> patiences_;
  std::size_t background_timers_ = 0;
  std::unique_ptr<std::deque<Terms>>
      terms_;  // Made when first needed, as even an empty one allocates.
  Terms* spare_terms_ = nullptr;
};

}  // namespace saltus::queueing
