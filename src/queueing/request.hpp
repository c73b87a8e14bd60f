#pragma once

#include <cstdint>

// The rules of queueing, preemption, shifts and breakdowns, which processes and flow models share.
// They know nothing of who is asking: a Client makes claims on stations, and is told their fate.
namespace saltus::queueing {

class Station;
struct Machine;
struct Patience;

/// A request for something, and then the holding of it. It comes from `Allocator::new_claim`.
struct Claim {
  enum class State : std::uint8_t {
    unused,
    at_door,  ///< Kept out of a full queue.
    waiting,
    held,
    evicted,  ///< Back in the queue, to be restored.
  };

  bool is_waiting() const { return state == State::waiting || state == State::at_door; }

  /// Visits this claim and those made jointly with it. `visit` may release them.
  template <class Visit>
  void for_each_joint(Visit visit) {
    for (Claim* other = partner; other != nullptr && other != this;) {
      Claim* const following = other->partner;
      visit(*other);
      other = following;
    }
    visit(*this);
  }

  /// Makes `other`, which is alone, a joint claim with this one: all are granted at once or none.
  void join(Claim& other) {
    other.partner = partner != nullptr ? partner : this;
    partner = &other;
  }

  // Its place in a WaitingLine: by rank, then by tiebreak.
  Claim* next = nullptr;
  Claim* previous = nullptr;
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
  Claim* partner = nullptr;  ///< A ring of joint claims.
  Patience* patience = nullptr;
  Machine* machines = nullptr;

  // The client's own.
  void* owner = nullptr;
  const void* holder = nullptr;  ///< Claims with one holder never evict each other.
  Claim* next_held = nullptr;
};

enum class Refusal { balked, reneged };

/// Told what becomes of its claims. Unless it says otherwise, a notice comes in the middle of an
/// allotment, and may only arm and disarm timers, and suspend and resume claims.
class Client {
 public:
  virtual ~Client() = default;

  /// Once for joint claims. A claim on a stock is spent, and must be released before long.
  virtual void granted(Claim& claim) = 0;
  /// It was evicted, or its server broke down. With `lose_work`, the job is to start afresh.
  virtual void paused(Claim& claim, bool lose_work) = 0;
  /// It has its servers again, and they work.
  virtual void resumed(Claim& claim) = 0;
  /// It, and any joint claims, have come in from the door.
  virtual void admitted(Claim& claim) = 0;
  /// The work given to `Resource::share` is done. The client may do anything.
  virtual void finished(Claim& claim) = 0;
  /// The client must release the claim and its partners, and may do anything else.
  virtual void turned_away(Claim& claim, Refusal why) = 0;
};

/// Something that claims wait for.
class Station {
 public:
  Station() = default;
  Station(const Station&) = delete;
  Station& operator=(const Station&) = delete;
  virtual ~Station() = default;

  /// Withdraws a claim or gives back its units, whichever applies, and recycles it.
  virtual void release(Claim& claim) = 0;
  /// Has a waiting or evicted claim passed over until it is resumed. It keeps its place.
  virtual void suspend(Claim& claim) = 0;
  virtual void resume(Claim& claim) = 0;

 protected:
  /// It is a Resource with none of the rarer features, whose allotment the allocator can inline.
  bool plain_ = false;

 private:
  friend class Allocator;

  /// Grants what can be granted.
  virtual void allot() = 0;
  virtual void count_renege() = 0;

  bool marked_ = false;
  Station* next_marked_ = nullptr;
};

}  // namespace saltus::queueing
