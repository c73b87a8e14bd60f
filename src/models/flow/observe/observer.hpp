#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "models/flow/plan/index.hpp"

namespace saltus::queueing {
struct Request;
}

namespace saltus::flow {

struct Token;

/// How a request ended.
enum class Ending {
  served,
  balked,
  reneged,
  abandoned,  ///< Its entity left by another branch.
  dropped,
  outrun,  ///< Another branch of its `first_of` has ended.
};

/// Words for what a token does, which are only put together if someone wants to read them.
class Remark {
 public:
  /// `compose` must outlive this.
  template <class Compose>
  explicit Remark(const Compose& compose)
      : object_(&compose), compose_([](const void* object) -> std::string {
          return (*static_cast<const Compose*>(object))();
        }) {}

  /// A clause without its subject: "sets due to 12".
  std::string text() const { return compose_(object_); }

 private:
  const void* object_;
  std::string (*compose_)(const void*);
};

/// Is told what happens in a replication, as it happens: the log, the charts and the trace are each
/// one of these. It may look at the `World`, and never changes it. Joint requests are told one by
/// one, and so are those for a stock or a condition.
class Observer {
 public:
  using Request = queueing::Request;

  virtual ~Observer() = default;

  /// An entity has come, or begun a lap. Its `step` is the flow's first.
  virtual void arrived(const Token& /*entity*/) {}
  /// It is about to take its `step`.
  virtual void reached(const Token& /*token*/) {}
  /// A step's own account of what it has done.
  virtual void acted(const Token& /*token*/, const Remark& /*remark*/) {}
  virtual void recorded(Index /*record*/, double /*value*/) {}
  virtual void left(const Token& /*entity*/, Index /*outcome*/) {}

  /// It has joined a queue, or stands at its door. It may yet start at this instant.
  virtual void queued(const Request& /*request*/) {}
  /// It has come in from the door.
  virtual void admitted(const Request& /*request*/) {}
  /// Under round robin this comes for each turn.
  virtual void started(const Request& /*request*/) {}
  /// The request that holds the servers for some who have just `started` together. Beyond this, it
  /// is told of only as those of a token with the role `server` are.
  virtual void boarded(const Request& /*job*/) {}
  /// Its servers begin a setup, and its work waits for that.
  virtual void setting_up(const Request& /*request*/, double /*duration*/) {}
  /// The setup is done, or has been cut short by a preemption.
  virtual void set_up(const Request& /*request*/, bool /*is_done*/) {}
  /// It has been preempted, or its server has broken down.
  virtual void paused(const Request& /*request*/) {}
  virtual void resumed(const Request& /*request*/) {}
  /// The entity has done with it. Its servers may stay, blocked or wrapping up.
  virtual void ended(const Request& /*request*/, Ending /*ending*/) {}
  /// It is about to give up its servers or its place, for good or until its next turn.
  virtual void released(const Request& /*request*/) {}
  /// A shift has changed, or a server has failed or been repaired.
  virtual void servers_changed(Index /*resource*/) {}

  /// Nothing more will happen at this instant.
  virtual void settled() {}
  /// The condition of `run.until` holds, and so the run ends.
  virtual void condition_met() {}
  /// The warm-up is over, and the statistics are about to be reset.
  virtual void restart_measuring() {}
  virtual void finish() {}
};

/// All who observe one replication.
class Observers {
 public:
  void add(std::unique_ptr<Observer> observer) { all_.push_back(std::move(observer)); }
  bool empty() const { return all_.empty(); }

  template <class... Parameters, class... Arguments>
  void tell(void (Observer::*event)(Parameters...), const Arguments&... arguments) const {
    for (const auto& observer : all_) ((*observer).*event)(arguments...);
  }

  /// Tells of a request and of those made jointly with it.
  template <class Request, class... Parameters, class... Arguments>
  void tell_jointly(void (Observer::*event)(const Request&, Parameters...), Request& request,
                    const Arguments&... arguments) const {
    if (empty()) return;
    request.for_each_joint([&](const Request& joint) { tell(event, joint, arguments...); });
  }

  /// `compose()` gives the text of a `Remark`.
  template <class Compose>
  void remark(const Token& token, const Compose& compose) const {
    if (!empty()) tell(&Observer::acted, token, Remark(compose));
  }

 private:
  std::vector<std::unique_ptr<Observer>> all_;
};

}  // namespace saltus::flow
