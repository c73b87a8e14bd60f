#pragma once

#include <cstdint>

// The rules of queueing, preemption, shifts and breakdowns, which processes and flow models share.
// They know nothing of who is asking: a Client makes requests on stations, and is told their fate.
namespace saltus::queueing {

class Station;
struct Machine;
struct Patience;
struct ResourceStatistics;
struct Terms;

/// A request for something, and then the holding of it. It comes from `Allocator::new_request`.
struct Request {
  enum class State : std::uint8_t {
    unused,
    at_door,  ///< Kept out of a full queue.
    waiting,
    held,
    preempted,  ///< Back in the queue, to be restored.
    dropped,    ///< Preempted for good.
    riding,     ///< It is served within a job that holds the units.
  };

  bool is_waiting() const { return state == State::waiting || state == State::at_door; }

  /// Visits this request and those made jointly with it. `visit` may release them.
  template <class Visit>
  void for_each_joint(Visit visit) {
    for (Request* other = partner; other != nullptr && other != this;) {
      Request* const following = other->partner;
      visit(*other);
      other = following;
    }
    visit(*this);
  }

  /// Makes `other`, which is alone, a joint request with this one: all are granted at once or none.
  void join(Request& other) {
    other.partner = partner != nullptr ? partner : this;
    partner = &other;
  }

  // Its place in a WaitingLine: by rank, then by tiebreak.
  Request* next = nullptr;
  Request* previous = nullptr;
  double rank = 0;
  std::uint64_t tiebreak = 0;
  std::uint32_t place = 0;

  State state = State::unused;
  bool started = false;    ///< It has been granted before.
  bool suspended = false;  ///< It counts as waiting, but is passed over.
  bool blocked = false;    ///< It is held only for lack of room further on.

  Station* station = nullptr;
  double units = 0;
  double since = 0;          ///< When its wait began.
  std::uint64_t serial = 0;  ///< In order of asking; 0 when unused.
  double priority = 0;
  Request* partner = nullptr;  ///< A ring of joint requests.
  Patience* patience = nullptr;
  Machine* machines = nullptr;

  // The client's own.
  void* owner = nullptr;
  const void* holder = nullptr;  ///< Requests with one holder never preempt each other.
  Request* next_held = nullptr;

  Terms* terms = nullptr;  ///< Only resources that are off the plain path look at it.
};

enum class Refusal { balked, reneged };

/// Told what becomes of its requests. Unless it says otherwise, a notice comes in the middle of an
/// allotment, and may only schedule and cancel timers, and suspend and resume requests.
class Client {
 public:
  virtual ~Client() = default;

  /// Once for joint requests. A request on a stock is spent, and must be released before long.
  virtual void granted(Request& request) = 0;
  /// It was preempted, or its server broke down. With `lose_work`, the job is to start afresh.
  virtual void paused(Request& request, bool lose_work) = 0;
  /// It has its servers again, and they work.
  virtual void resumed(Request& request) = 0;
  /// It, and any joint requests, have come in from the door.
  virtual void admitted(Request& request) = 0;
  /// The work given to `Resource::share` is done. The client may do anything.
  virtual void finished(Request& request) = 0;
  /// The client must release the request and its partners, and may do anything else.
  virtual void turned_away(Request& request, Refusal why) = 0;
  /// A shift has changed, or a server has failed or been repaired.
  virtual void servers_changed(Station& /*resource*/) {}

  // The rest are for clients that use the features concerned.

  /// It has lost its units under `Preemption::drop`, and must be released before long.
  virtual void dropped(Request& /*request*/) {}
  /// In place of `granted`, for a bulk service. The job is a new request, with the owner of its
  /// first rider, which holds the units until the client releases it.
  virtual void boarded(Request& /*job*/) {}
  /// Its last rider is being released. The client may do anything.
  virtual void emptied(Request& /*job*/) {}
  /// The setup that `Resource::begin_setup` began is over: done, or cut short by a preemption.
  virtual void set_up(Request& /*request*/, bool /*is_done*/) {}
  /// It has jockeyed to its present station.
  virtual void moved(Request& /*request*/, Station& /*from*/) {}
  virtual void promoted(Request& /*request*/) {}
  /// For a request that `has_costs`. It must change nothing.
  virtual double cost(const Request& /*request*/, const Station& /*member*/) { return 0; }
  /// For `Resource::count_twice`: where else its wait and its fate are to be counted, or null.
  virtual ResourceStatistics* second_count(const Request& /*request*/) { return nullptr; }
};

/// Something that requests wait for.
class Station {
 public:
  static constexpr std::uint32_t unnumbered = UINT32_MAX;

  Station() = default;
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;
  virtual ~Station() = default;

  /// Withdraws a request or gives back its units, whichever applies, and recycles it.
  virtual void release(Request& request) = 0;
  /// Has a waiting or preempted request passed over until it is resumed. It keeps its place.
  virtual void suspend(Request& request) = 0;
  virtual void resume(Request& request) = 0;

  std::uint32_t number = unnumbered;  ///< The client's own.

 protected:
  /// It is a simple Resource, whose allotment the allocator can inline.
  bool simple_ = false;

 private:
  friend class Allocator;

  /// Grants what can be granted.
  virtual void allot() = 0;
  virtual void count_renege(const Request& request) = 0;

  bool marked_ = false;
  bool is_foremost_ = false;
  Station* next_marked_ = nullptr;
};

}  // namespace saltus::queueing
